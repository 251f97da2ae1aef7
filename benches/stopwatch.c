/* Times calls of the library without the cost of Python's foreign-call layer. */
#include "stopwatch.h"
#include <lssol.h>
#include <string.h>

double time_lssol(void **a) {
    const double start = now();
    lssol_(a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7], a[8], a[9], a[10], a[11], a[12], a[13], a[14], a[15], a[16],
           a[17], a[18], a[19], a[20], a[21]);
    return now() - start;
}

/* A step of a program whose matrices change: all of the problem is set, by columns, and then solved.
   The result is negative unless a minimum was found. */
double time_handle(lssol_solver *solver, int kind, int m, int n, int count, const double *a, const double *b,
                   const double *c, const double *rows, const double *lower, const double *upper, const double *x,
                   const int *states) {
    const double start = now();
    const int failed =
        lssol_set_objective(solver, kind, m, n, a, LSSOL_COLUMN_MAJOR, m, b, c, NULL, 0) ||
        lssol_set_bounds(solver, lower, upper) ||
        (count && lssol_set_constraints(solver, count, rows, LSSOL_COLUMN_MAJOR, count, lower + n, upper + n)) ||
        (states && lssol_set_start(solver, x, states));
    const int status = failed ? -1 : lssol_solve(solver);
    return status == LSSOL_OPTIMAL || status == LSSOL_WEAK_MINIMUM ? now() - start : -1;
}

void copy_answer(lssol_solver *solver, double *x, double *multipliers) {
    const lssol_solution *solution = lssol_get_solution(solver);
    memcpy(x, solution->x, (size_t)solution->n * sizeof *x);
    memcpy(multipliers, solution->multipliers, (size_t)(solution->n + solution->constraints) * sizeof *x);
}

/* A controller's steps: new vectors in, x and the multipliers out. The result is negative if one failed. */
double time_lssol_loop(const struct loop *p) {
    const int n = p->n, all = n + p->count;
    lssol_solver *solver = lssol_create();
    int failed = lssol_set_objective(solver, LSSOL_QP2, n, n, p->hessian, LSSOL_ROW_MAJOR, n, NULL, p->linear, NULL, 0) ||
                 lssol_set_bounds(solver, p->lower, p->upper) ||
                 lssol_set_constraints(solver, p->count, p->rows, LSSOL_ROW_MAJOR, n, p->lower + n, p->upper + n) ||
                 lssol_solve(solver);

    const double start = now();
    for (int step = 1; step < p->steps && !failed; step++) {
        failed = lssol_set_linear_term(solver, p->linear + step * n) ||
                 lssol_set_constraint_bounds(solver, p->lower + step * all + n, p->upper + step * all + n) ||
                 lssol_solve(solver);
        if (!failed) copy_answer(solver, p->x + step * n, p->multipliers + step * all);
    }
    const double seconds = now() - start;
    lssol_destroy(solver);
    return failed ? -1 : seconds;
}

/* A bounded fit with A stored by columns, from a new solver to x, which is set only if it is optimal. */
double time_sparse(int m, int n, const double *values, const int *rows, const int *pointers, const double *b,
                   const double *lower, const double *upper, double *x) {
    const double start = now();
    lssol_solver *solver = lssol_create();
    lssol_set_sparse_objective(solver, LSSOL_SPARSE_BY_COLUMNS, m, n, pointers[n], values, rows, NULL, pointers, b, 0);
    lssol_set_bounds(solver, lower, upper);
    const int status = lssol_solve(solver);
    if (status == LSSOL_OPTIMAL || status == LSSOL_WEAK_MINIMUM) {
        memcpy(x, lssol_get_solution(solver)->x, (size_t)n * sizeof *x);
    }
    lssol_destroy(solver);
    return now() - start;
}
