/* The example of GALAHAD's manual for BLLSB, a weighted fit with bounds, in each of the five formats. */
#include <lssol.h>
#include <math.h>
#include <stdio.h>

enum { M = 4, N = 3, ENTRIES = 7 };

static int solve(const char *name, int format, const lssol_real *values, const lssol_int *rows,
                 const lssol_int *columns, const lssol_int *pointers) {
    const lssol_real b[M] = {2, 2, 3, 1}, weights[M] = {1, 1, 1, 2};
    const lssol_real lower[N] = {-1, -INFINITY, -INFINITY}, upper[N] = {1, INFINITY, 2};

    lssol_solver *solver = lssol_create();
    int status = lssol_set_sparse_objective(solver, format, M, N, ENTRIES, values, rows, columns, pointers, b, 0);
    if (status == LSSOL_OK) status = lssol_set_weights(solver, weights, 0);
    if (status == LSSOL_OK) status = lssol_set_bounds(solver, lower, upper);
    if (status == LSSOL_OK) status = lssol_solve(solver);

    if (status < 0) {
        fprintf(stderr, "%s\n", lssol_message(solver));
    } else {
        const lssol_solution *s = lssol_get_solution(solver);
        printf("%-18s objective %.5f at x = (%.5g, %.5g, %.5g)\n", name, s->objective, s->x[0], s->x[1], s->x[2]);
    }
    lssol_destroy(solver);
    return status != LSSOL_OPTIMAL;
}

int main(void) {
    const lssol_real by_rows[M * N] = {1, 1, 0, 0, 1, 1, 1, 0, 1, 0, 1, 0};
    const lssol_real by_columns[M * N] = {1, 0, 1, 0, 1, 1, 0, 1, 0, 1, 1, 0};
    const lssol_real ones[ENTRIES] = {1, 1, 1, 1, 1, 1, 1};
    const lssol_int rows[ENTRIES] = {0, 0, 1, 1, 2, 2, 3}, columns[ENTRIES] = {0, 1, 1, 2, 0, 2, 1};
    const lssol_int row_starts[M + 1] = {0, 2, 4, 6, 7};
    const lssol_int rows_by_column[ENTRIES] = {0, 2, 0, 1, 3, 1, 2}, column_starts[N + 1] = {0, 2, 5, 7};

    int failures = solve("dense by rows", LSSOL_ROW_MAJOR, by_rows, NULL, NULL, NULL);
    failures += solve("dense by columns", LSSOL_COLUMN_MAJOR, by_columns, NULL, NULL, NULL);
    failures += solve("coordinate", LSSOL_COORDINATE, ones, rows, columns, NULL);
    failures += solve("sparse by rows", LSSOL_SPARSE_BY_ROWS, ones, NULL, columns, row_starts);
    failures += solve("sparse by columns", LSSOL_SPARSE_BY_COLUMNS, ones, rows_by_column, NULL, column_starts);
    return failures;
}
