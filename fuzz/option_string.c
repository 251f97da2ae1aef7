/* Option strings, through both interfaces. The input is the string. */
#include "fuzz.h"

int LLVMFuzzerInitialize(int *count, char ***arguments) {
    (void)count, (void)arguments;
    forbid_new_files();
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *terminated = memcpy(fenced(0, size + 1, 1), data, size);
    const char *counted = memcpy(fenced(1, size, 1), data, size);
    struct input in = {data, size};
    const lssol_int integer = take_integer(&in, 100);
    const lssol_real real = take_real(&in);
    lssol_solver *solver = lssol_create();

    CHECK(solver);
    terminated[size] = 0;
    if (sound(solver, lssol_set_option(solver, terminated)) == LSSOL_OK) solve_small_fit(solver);
    lssol_destroy(solver);

    /* These have no result. The hook of a panic prints to standard error, where fuzz/run looks for it. */
    lsoptn_(counted, size);
    lsopti_(counted, &integer, size);
    lsoptr_(counted, &real, size);
    lsoptn_("Defaults", 8);
    lsoptn_("List", 4);
    return 0;
}
