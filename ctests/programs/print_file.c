/* Prints to units that nobody opened, and renames the printout as soon as each solve returns. */
#include "call.h"

int main(void) {
    const char *names[] = {"first.out", "second.out"};
    for (int i = 0; i < 2; i++) {
        struct call p = new_call("LS1", 4, 3 + i, 2, 7);
        option("Nolist");
        option("Print file 90");
        option("Summary file 6");
        CHECK(solve(&p) == 0 && rename("fort.90", names[i]) == 0);
        free_call(&p);
    }
    return 0;
}
