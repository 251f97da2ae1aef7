/* The median and the worst step of a closed loop, beside a cold solve. See docs/realtime.md. */
#define _POSIX_C_SOURCE 200809L
#include <lssol.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { MOST = 100, STEPS = 5000, REPEATS = 5 };

static double draw(void) { return 2.0 * rand() / RAND_MAX - 1; }

static double microseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return 1e6 * (double)now.tv_sec + 1e-3 * (double)now.tv_nsec;
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Lowers each step's time to that of this run, and returns the most iterations of a step after the first. */
static int run(int n, const char *start, double *times) {
    static double a[2 * MOST * MOST], rows[2 * MOST * MOST], b[2 * MOST], lower[2 * MOST], upper[2 * MOST];
    double phase[2 * MOST];
    const int m = 3 * n / 2;
    lssol_solver *solver = lssol_create();
    int most = 0;

    srand(1);
    for (int k = 0; k < m * n; k++) a[k] = draw() * pow(0.01, (double)(k % n) / n), rows[k] = draw();
    for (int i = 0; i < m; i++) phase[i] = 4 * draw(), b[i] = 0, lower[i] = -1, upper[i] = 1;
    lssol_set_objective(solver, LSSOL_LS1, m, n, a, LSSOL_ROW_MAJOR, n, b, NULL, NULL, 0);
    lssol_set_bounds(solver, lower, upper);
    lssol_set_constraints(solver, m, rows, LSSOL_ROW_MAJOR, n, lower, upper);
    lssol_set_option(solver, start);
    for (int step = 0; step < STEPS; step++) {
        for (int i = 0; i < m; i++) {
            b[i] = 3 * sin(0.0126 * (1 + i % 5) * step + phase[i]);
            upper[i] = 1.1 - sin(0.0126 * (1 + i % 3) * step - phase[i]);
            lower[i] = upper[i] - 2.2;
        }
        const double began = microseconds();
        if (lssol_set_observations(solver, b) || lssol_set_constraint_bounds(solver, lower, upper) || lssol_solve(solver))
            fprintf(stderr, "step %d was not solved\n", step), exit(1);
        times[step] = fmin(times[step], microseconds() - began);
        if (step > 0 && lssol_get_solution(solver)->iterations > most) most = (int)lssol_get_solution(solver)->iterations;
    }
    lssol_destroy(solver);
    return most;
}

int main(void) {
    static const int sizes[] = {10, 40, MOST};
    static double times[STEPS];

    puts("| variables | start | median, µs | worst, µs | most iterations |\n|--:|---|--:|--:|--:|");
    for (int k = 0; k < 6; k++) {
        const int n = sizes[k / 2], is_cold = k % 2;
        int most = 0;
        for (int step = 0; step < STEPS; step++) times[step] = INFINITY;
        for (int repeat = 0; repeat < REPEATS; repeat++) most = run(n, is_cold ? "Cold start" : "", times);
        qsort(times + 1, STEPS - 1, sizeof *times, ascending);
        printf("| %d | %s | %.1f | %.1f | %d |\n", n, is_cold ? "cold" : "hot", times[STEPS / 2], times[STEPS - 1], most);
    }
    return 0;
}
