/* Options files. The input is the file. */
#include "fuzz.h"

static int file;
static char path[32];

int LLVMFuzzerInitialize(int *count, char ***arguments) {
    (void)count, (void)arguments;
    forbid_new_files();
    file = memfd_create("options", 0);
    CHECK(file >= 0);
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    lssol_solver *solver = lssol_create();
    int result;

    CHECK(solver && pwrite(file, data, size, 0) == (ssize_t)size && ftruncate(file, (off_t)size) == 0);
    result = sound(solver, lssol_read_options(solver, path));
    CHECK(result != LSSOL_ERROR_OPEN_FILE);
    if (result == LSSOL_OK) solve_small_fit(solver);
    lssol_destroy(solver);
    return 0;
}
