/* The clock, and the closed loop that both solvers are timed on. */
#include <time.h>

static inline double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC_RAW, &time);
    return (double)(time.tv_sec % 1000000) + 1e-9 * (double)time.tv_nsec;
}

/* Matrices are by rows. Each of the last five arrays has a row for every step.
   Step 0 is solved before the clock starts. */
struct loop {
    int steps, n, count;
    double *hessian, *rows, *linear, *lower, *upper, *x, *multipliers;
};
