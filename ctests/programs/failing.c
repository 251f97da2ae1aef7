/* Without an argument, thirty calls of which all but the second are infeasible. With one, solves that saved problem. */
#include "call.h"

int main(int argc, char **argv) {
    if (argc > 1) {
        lssol_solver *solver = lssol_create();
        CHECK(lssol_read_problem(solver, argv[1], 0) == LSSOL_OK && lssol_solve(solver) >= 0);
        printf("%d %.9f\n", lssol_get_solution(solver)->status, lssol_get_solution(solver)->objective);
        lssol_destroy(solver);
    }
    for (int k = 0; k < 30 && argc == 1; k++) {
        struct call p = new_call("LS3", 4, 3, 2, 7);
        option("Nolist");
        option("Print level 0");
        option("Problem type LS3");
        if (k != 1) p.bl[3] = p.bu[3] = 100 + k;
        solve(&p);
        printf("%d %.9f\n", p.inform, p.obj);
        free_call(&p);
    }
    return 0;
}
