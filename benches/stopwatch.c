/* Times calls of the library without the cost of Python's foreign-call layer. */
#include <lssol.h>
#include <string.h>
#include <time.h>

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC_RAW, &time);
    return (double)(time.tv_sec % 1000000) + 1e-9 * (double)time.tv_nsec;
}

double time_lssol(void **a) {
    const double start = now();
    lssol_(a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7], a[8], a[9], a[10], a[11], a[12], a[13], a[14], a[15], a[16],
           a[17], a[18], a[19], a[20], a[21]);
    return now() - start;
}

/* One step of a controller: new vectors in, x and the multipliers out. */
double time_step(lssol_solver *solver, const double *c, const double *lower, const double *upper, double *x,
                 double *multipliers) {
    const double start = now();
    lssol_set_linear_term(solver, c);
    lssol_set_constraint_bounds(solver, lower, upper);
    lssol_solve(solver);
    const lssol_solution *solution = lssol_get_solution(solver);
    memcpy(x, solution->x, (size_t)solution->n * sizeof *x);
    memcpy(multipliers, solution->multipliers, (size_t)(solution->n + solution->constraints) * sizeof *x);
    return now() - start;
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
