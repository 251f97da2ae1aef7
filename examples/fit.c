/* The least-squares example of NAG's manual for e04ncc, from C, with row-major arrays. */
#include <lssol.h>
#include <stdio.h>

enum { M = 10, N = 9, ROWS = 3 };
#define NONE 1e20

int main(void) {
    const double a[M][N] = {
        {1, 1, 1, 1, 1, 1, 1, 1, 1}, {1, 2, 1, 1, 1, 1, 2, 0, 0},  {1, 1, 3, 1, 1, 1, -1, -1, -3},
        {1, 1, 1, 4, 1, 1, 1, 1, 1}, {1, 1, 1, 3, 1, 1, 1, 1, 1},  {1, 1, 2, 1, 1, 0, 0, 0, -1},
        {1, 1, 1, 1, 0, 1, 1, 1, 1}, {1, 1, 1, 0, 1, 1, 1, 1, 1},  {1, 1, 0, 1, 1, 1, 2, 2, 3},
        {1, 0, 1, 1, 1, 1, 0, 2, 2},
    };
    const double b[M] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
    const double lower[N] = {0, 0, -NONE, 0, 0, 0, 0, 0, 0}, upper[N] = {2, 2, 2, 2, 2, 2, 2, 2, 2};
    const double c[ROWS][N] = {{1, 1, 1, 1, 1, 1, 1, 1, 4}, {1, 2, 3, 4, -2, 1, 1, 1, 1}, {1, -1, 1, -1, 1, 1, 1, 1, 1}};
    const double c_lower[ROWS] = {2, -NONE, 1}, c_upper[ROWS] = {NONE, 2, 4};

    lssol_solver *solver = lssol_create();
    int status = lssol_set_objective(solver, LSSOL_LS1, M, N, a[0], LSSOL_ROW_MAJOR, N, b, NULL, NULL, 0);
    if (status == LSSOL_OK) status = lssol_set_bounds(solver, lower, upper);
    if (status == LSSOL_OK) status = lssol_set_constraints(solver, ROWS, c[0], LSSOL_ROW_MAJOR, N, c_lower, c_upper);
    if (status == LSSOL_OK) status = lssol_solve(solver);

    if (status < 0) {
        fprintf(stderr, "%s\n", lssol_message(solver));
    } else {
        const lssol_solution *solution = lssol_get_solution(solver);
        for (int j = 0; j < N; j++) printf("x[%d] = %10.7f  multiplier %7.4f\n", j, solution->x[j], solution->multipliers[j]);
        printf("objective %.7g\n", solution->objective);
    }
    lssol_destroy(solver);
    return status != LSSOL_OPTIMAL;
}
