/* Saved problems. The input is the file. */
#include "file.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    lssol_solver *solver = lssol_create();
    int result;

    CHECK(solver);
    fill_file(data, size);
    result = sound(solver, lssol_read_problem(solver, path, 0));
    CHECK(result != LSSOL_ERROR_OPEN_FILE);
    if (result == LSSOL_OK) {
        CHECK(lssol_set_option(solver, "Time Limit 1") == LSSOL_OK);
        /* What was read can be written, and read again. */
        CHECK(lssol_write_problem(solver, path) == LSSOL_OK && lssol_read_problem(solver, path, 0) == LSSOL_OK);
        sound(solver, lssol_solve(solver));
    }
    lssol_destroy(solver);
    return 0;
}
