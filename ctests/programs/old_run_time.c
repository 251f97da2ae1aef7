/* Prints and reads in a program whose libgfortran has parameter blocks of another layout. */
#include "call.h"

/* The intrinsic FPUTC, which writes through the run time's own buffer. */
int _gfortran_fputc(const int *unit, const char *character, size_t length);

static void fortran_prints(const char *text) {
    const int unit = 6;
    for (; *text; text++) CHECK(_gfortran_fputc(&unit, text, 1) == 0);
}

int main(void) {
    const int unit = 9;
    int inform;
    struct call p = new_call("LS1", 4, 3, 2, 7);

    fortran_prints("before\n");
    lsfile_(&unit, &inform);
    CHECK(inform == 0 && solve(&p) == 0);
    option("Summary file -1");
    option("Print file 90");
    CHECK(solve(&p) == 0);
    fortran_prints("after\n");
    free_call(&p);
    return 0;
}
