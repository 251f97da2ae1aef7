/* Options files. The input is the file. */
#include "file.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    lssol_solver *solver = lssol_create();
    int result;

    CHECK(solver);
    fill_file(data, size);
    result = sound(solver, lssol_read_options(solver, path));
    CHECK(result != LSSOL_ERROR_OPEN_FILE);
    if (result == LSSOL_OK) solve_small_fit(solver);
    lssol_destroy(solver);
    return 0;
}
