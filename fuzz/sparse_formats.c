/* A sparse fit or Hessian and sparse constraints, in any format, valid or not, and then solves with bounds and weights. */
#include "fuzz.h"

enum { MOST_ROWS = 12, MOST_COLUMNS = 8, MOST_ENTRIES = 40 };

static lssol_int *take_indices(struct input *in, int slot, int count, int extent, int base) {
    lssol_int *indices = fenced(slot, count, sizeof *indices);

    for (int k = 0; k < count; k++) {
        const lssol_int index = take_integer(in, extent > 0 ? extent : 1);

        indices[k] = index >= 0 && index < extent ? index + base : index;
    }
    return indices;
}

/* They rise from the first entry to the end, unless the input puts any integer among them. */
static lssol_int *take_pointers(struct input *in, int slot, int extent, int entries, int base) {
    lssol_int *pointers = fenced(slot, extent + 1, sizeof *pointers);
    int reached = 0;

    for (int k = 0; k <= extent; k++) {
        const lssol_int step = take_integer(in, 6);

        if (step < 0 || step >= 6) {
            pointers[k] = step;
            continue;
        }
        if (k > 0) reached = k == extent || reached + step > entries ? entries : reached + (int)step;
        pointers[k] = reached + base;
    }
    return pointers;
}

struct matrix {
    int format, base, entries;
    const lssol_int *pointers, *rows, *columns;
    lssol_real *values;
};

/* It fills slots 0 to 3. */
static struct matrix take_matrix(struct input *in, int m, int n) {
    struct matrix a = {.format = (int)take_integer(in, 5)};
    const bool is_dense = a.format == LSSOL_ROW_MAJOR || a.format == LSSOL_COLUMN_MAJOR;
    const bool by_rows = a.format == LSSOL_SPARSE_BY_ROWS, by_columns = a.format == LSSOL_SPARSE_BY_COLUMNS;

    a.base = take_byte(in) % 2;
    a.entries = is_dense ? m * n : take_byte(in) % (MOST_ENTRIES + 1);
    /* What a format does not use is null, since it must not be read. */
    if (by_rows || by_columns) a.pointers = take_pointers(in, 0, by_rows ? m : n, a.entries, a.base);
    if (!is_dense && !by_rows) a.rows = take_indices(in, 1, a.entries, m, a.base);
    if (!is_dense && !by_columns) a.columns = take_indices(in, 2, a.entries, n, a.base);
    a.values = take_reals(in, 3, a.entries);
    return a;
}

static int set_fit(lssol_solver *solver, struct input *in, int m, int n) {
    const struct matrix a = take_matrix(in, m, n);
    const lssol_real *b = take_reals(in, 4, m);

    return lssol_set_sparse_objective(solver, a.format, m, n, a.entries, a.values, a.rows, a.columns, a.pointers, b, a.base);
}

/* Few matrices are symmetric and semi-definite by chance, so the input may ask for F'F, whole or as a triangle. */
static struct matrix take_square(struct input *in, int n) {
    const int rank = take_byte(in) % (n + 1), is_whole = take_byte(in) % 2;
    const lssol_real *f = take_reals(in, 4, rank * n);
    const struct matrix a = {.format = LSSOL_ROW_MAJOR, .values = fenced(3, n * n, sizeof *f)};

    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++) {
            a.values[i * n + j] = 0;
            for (int k = 0; k < rank && (is_whole || i <= j); k++) a.values[i * n + j] += f[k * n + i] * f[k * n + j];
        }
    }
    return a;
}

static int set_hessian(lssol_solver *solver, struct input *in, int n) {
    const int extras = take_byte(in);
    const struct matrix a = extras & 1 ? take_square(in, n) : take_matrix(in, n, n);
    const lssol_real *c = extras & 2 ? take_reals(in, 4, n) : NULL;

    return lssol_set_sparse_hessian(solver, a.format, n, a.entries, a.values, a.rows, a.columns, a.pointers, c, a.base);
}

/* A refusal must leave the earlier rows. */
static void set_constraints(lssol_solver *solver, struct input *in, int n) {
    const int extras = take_byte(in), m = take_byte(in) % (MOST_ROWS + 1);
    const struct matrix a = take_matrix(in, m, n);
    const lssol_real *lower = extras & 1 ? take_reals(in, 5, m) : NULL;
    const lssol_real *upper = extras & 2 ? take_reals(in, 6, m) : extras & 4 ? lower : NULL;
    lssol_int before, after;

    CHECK(lssol_get_sizes(solver, NULL, NULL, &before) == LSSOL_OK);
    const int result = sound(solver, lssol_set_sparse_constraints(solver, a.format, m, a.entries, a.values, a.rows, a.columns,
                                                                  a.pointers, lower, upper, a.base));
    CHECK(lssol_get_sizes(solver, NULL, NULL, &after) == LSSOL_OK && after == (result == LSSOL_OK ? m : before));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    struct input in = {data, size};
    const int extras = take_byte(&in), choices = take_byte(&in);
    const int m = take_byte(&in) % (MOST_ROWS + 1), n = take_byte(&in) % (MOST_COLUMNS + 1);
    const bool is_fit = !(choices & 1);
    lssol_solver *solver = lssol_create();

    CHECK(solver);
    /* Problems this small would otherwise take the dense methods. */
    if (choices & 2) CHECK(lssol_set_option(solver, "Method Sparse") == LSSOL_OK);
    if (choices & 4) CHECK(lssol_set_option(solver, "Minimum Sum of Infeasibilities No") == LSSOL_OK);
    if (sound(solver, is_fit ? set_fit(solver, &in, m, n) : set_hessian(solver, &in, n)) == LSSOL_OK) {
        const lssol_real *lower = extras & 1 ? take_reals(&in, 5, n) : NULL;
        const lssol_real *upper = extras & 2 ? take_reals(&in, 6, n) : NULL;
        const lssol_real *weights = extras & 4 ? take_reals(&in, 7, m) : NULL;

        sound(solver, lssol_set_bounds(solver, lower, upper));
        if (is_fit) sound(solver, lssol_set_weights(solver, weights, extras & 8 ? take_real(&in) : 0));
        if (choices & 8) set_constraints(solver, &in, n);
        if (solve_to_finite(solver) >= 0 && is_fit) sound(solver, lssol_get_misfit(solver, fenced(8, m, sizeof *lower)));
        if (extras & 16) {
            sound(solver, is_fit ? lssol_set_observations(solver, take_reals(&in, 4, m))
                                 : lssol_set_linear_term(solver, take_reals(&in, 4, n)));
            solve_to_finite(solver);
        }
        if (extras & 32) {
            set_constraints(solver, &in, n);
            solve_to_finite(solver);
        }
    }
    lssol_destroy(solver);
    return 0;
}
