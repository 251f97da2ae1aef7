/* A stored accumulator state that may be damaged or cut short. One that passes the check is put to every use. */
#include "fuzz.h"

enum { MOST_VARIABLES = 7, MOST_ROWS = 6, HEADER = 3 };

/* The state starts out well formed, so that the input reaches beyond the check. Then the input damages it. */
static lssol_real *take_state(struct input *in, size_t *length) {
    const int n = 1 + take_byte(in) % MOST_VARIABLES, damage = take_byte(in);
    const size_t whole = lssol_accumulator_length(n);
    lssol_real *state = fenced(0, whole + 1, sizeof *state);

    CHECK(lssol_accumulator_init(state, n) == LSSOL_OK);
    state[whole] = 0;
    state[2] = 4 * take_real(in);
    for (int j = 0; j <= n; j++)
        for (int i = 0; i <= j; i++) state[HEADER + i + j * (n + 1)] = take_real(in);
    for (int k = 0; k < damage % 4; k++) {
        const size_t place = take_byte(in) % whole;

        state[place] = take_real(in);
    }
    *length = damage & 4 ? take_byte(in) % (whole + 2) : whole;
    return memcpy(fenced(1, *length, sizeof *state), state, *length * sizeof *state);
}

/* Rows go in, directly or by a merge. An error must change nothing, and a success must leave a valid state. */
static void take_in_rows(struct input *in, lssol_real *state, size_t length, int n) {
    const size_t bytes = length * sizeof *state;
    const int count = take_byte(in) % (MOST_ROWS + 1), choices = take_byte(in);
    const lssol_real *a = take_reals(in, 2, count * n);
    const lssol_real *b = take_reals(in, 3, count);
    const lssol_real *weights = choices & 1 ? take_reals(in, 4, count) : NULL;
    lssol_real *before = memcpy(fenced(5, length, sizeof *state), state, bytes);
    const int result = choices & 2 ? lssol_accumulator_merge(state, before)
                                   : lssol_accumulator_add(state, count, a, LSSOL_ROW_MAJOR, n, b, weights, 0);

    if (sound(NULL, result) != LSSOL_OK) CHECK(memcmp(state, before, bytes) == 0);
    CHECK(lssol_accumulator_check(state, length) == LSSOL_OK);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    struct input in = {data, size};
    size_t length;
    lssol_real *state = take_state(&in, &length);
    lssol_solver *solver;
    int n, extras;

    if (sound(NULL, lssol_accumulator_check(state, length)) != LSSOL_OK) return 0;
    n = (int)state[1];
    CHECK(lssol_accumulator_length(n) <= length);
    extras = take_byte(&in);
    for (int k = 0; k < extras % 4; k++)
        take_in_rows(&in, state, length, n);

    solver = lssol_create();
    CHECK(solver);
    if (sound(solver, lssol_set_accumulated_objective(solver, state, extras & 4 ? take_reals(&in, 6, n) : NULL, 0)) == LSSOL_OK) {
        if (extras & 8) sound(solver, lssol_set_bounds(solver, take_reals(&in, 7, n), NULL));
        const int status = sound(solver, lssol_solve(solver));

        for (int j = 0; j < n && status >= LSSOL_OPTIMAL && status <= LSSOL_INFEASIBLE; j++) CHECK(isfinite(lssol_get_solution(solver)->x[j]));
        if (status >= 0) sound(solver, lssol_get_covariance(solver, -1, fenced(8, n * n, sizeof *state)));
    }
    lssol_destroy(solver);
    return 0;
}
