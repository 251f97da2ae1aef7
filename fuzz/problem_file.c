/* Saved problems. The input is the file. */
#include "fuzz.h"

static int file;
static char path[32];

int LLVMFuzzerInitialize(int *count, char ***arguments) {
    (void)count, (void)arguments;
    forbid_new_files();
    file = memfd_create("problem", 0);
    CHECK(file >= 0);
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    lssol_solver *solver = lssol_create();
    int result;

    CHECK(solver && pwrite(file, data, size, 0) == (ssize_t)size && ftruncate(file, (off_t)size) == 0);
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
