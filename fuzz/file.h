/* For a target whose input is a file. The file is in memory, and `path` names it. */
#include "fuzz.h"

static int file;
static char path[32];

int LLVMFuzzerInitialize(int *count, char ***arguments) {
    (void)count, (void)arguments;
    forbid_new_files();
    file = memfd_create("input", 0);
    CHECK(file >= 0);
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    return 0;
}

static inline void fill_file(const uint8_t *data, size_t size) {
    CHECK(pwrite(file, data, size, 0) == (ssize_t)size && ftruncate(file, (off_t)size) == 0);
}
