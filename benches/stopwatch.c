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
