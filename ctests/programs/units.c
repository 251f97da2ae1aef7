/* Without Fortran, units are C's own streams and the files fort.N. */
#include "call.h"

int main(void) {
    char text[32];
    int unit = 5, inform;

    printf("first: %s", fgets(text, sizeof text, stdin));
    lsfile_(&unit, &inform);
    printf("unit 5: %d then %s", inform, fgets(text, sizeof text, stdin));
    unit = 9;
    for (int i = 0; i < 3; i++) {
        lsfile_(&unit, &inform);
        printf("unit 9: %d\n", inform);
    }
    return 0;
}
