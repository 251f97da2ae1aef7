/* A sparse objective in any format, valid or not, and then a solve with bounds and weights. */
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

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    struct input in = {data, size};
    const int format = (int)take_integer(&in, 5), base = take_byte(&in) % 2, extras = take_byte(&in);
    const int m = take_byte(&in) % (MOST_ROWS + 1), n = take_byte(&in) % (MOST_COLUMNS + 1);
    const bool is_dense = format == LSSOL_ROW_MAJOR || format == LSSOL_COLUMN_MAJOR;
    const bool by_rows = format == LSSOL_SPARSE_BY_ROWS, by_columns = format == LSSOL_SPARSE_BY_COLUMNS;
    const int entries = is_dense ? m * n : take_byte(&in) % (MOST_ENTRIES + 1);
    /* What a format does not use is null, since it must not be read. */
    const lssol_int *pointers = by_rows || by_columns ? take_pointers(&in, 0, by_rows ? m : n, entries, base) : NULL;
    const lssol_int *rows = is_dense || by_rows ? NULL : take_indices(&in, 1, entries, m, base);
    const lssol_int *columns = is_dense || by_columns ? NULL : take_indices(&in, 2, entries, n, base);
    const lssol_real *values = take_reals(&in, 3, entries);
    const lssol_real *b = take_reals(&in, 4, m);
    lssol_solver *solver = lssol_create();

    CHECK(solver);
    if (sound(solver, lssol_set_sparse_objective(solver, format, m, n, entries, values, rows, columns, pointers, b, base)) == LSSOL_OK) {
        const lssol_real *lower = extras & 1 ? take_reals(&in, 5, n) : NULL;
        const lssol_real *upper = extras & 2 ? take_reals(&in, 6, n) : NULL;
        const lssol_real *weights = extras & 4 ? take_reals(&in, 7, m) : NULL;

        sound(solver, lssol_set_bounds(solver, lower, upper));
        sound(solver, lssol_set_weights(solver, weights, extras & 8 ? take_real(&in) : 0));
        if (solve_to_finite(solver) >= 0) sound(solver, lssol_get_misfit(solver, fenced(8, m, sizeof *b)));
        if (extras & 16) {
            sound(solver, lssol_set_observations(solver, take_reals(&in, 4, m)));
            solve_to_finite(solver);
        }
    }
    lssol_destroy(solver);
    return 0;
}
