/* The C handle at the edges of its contract. */
#include "call.h"
#include <math.h>

static void active_bounds_may_become_infinite(void) {
    const double c[] = {2, 1, 0}, row[] = {-1, -1, -2}, lower[] = {-1, -1, -1}, upper[] = {1, 1, 1};
    lssol_solver *s = lssol_create();

    CHECK(!lssol_set_objective(s, LSSOL_LP, 0, 3, NULL, LSSOL_ROW_MAJOR, 3, NULL, c, NULL, 0));
    CHECK(!lssol_set_bounds(s, lower, upper) && !lssol_set_constraints(s, 1, row, LSSOL_ROW_MAJOR, 3, lower, upper));
    CHECK((unsigned)lssol_solve(s) <= LSSOL_WEAK_MINIMUM && lssol_get_solution(s)->objective == -3);
    CHECK(!lssol_set_bounds(s, NULL, NULL) && lssol_solve(s) == LSSOL_UNBOUNDED);
    CHECK(!lssol_set_bounds(s, lower, upper) && (unsigned)lssol_solve(s) <= LSSOL_WEAK_MINIMUM);
    CHECK(!lssol_set_constraint_bounds(s, NULL, NULL) && lssol_solve(s) == LSSOL_WEAK_MINIMUM);
    CHECK(lssol_get_solution(s)->objective == -3);
    lssol_destroy(s);
}

static void a_refused_objective_changes_nothing(void) {
    const double a[] = {1, 0, 0, 1}, b[] = {3, 4}, bad[] = {1, 0, 0, NAN};
    const int twice[] = {0, 0};
    lssol_solver *s = lssol_create();
    int m, n, rows;

    CHECK(!lssol_get_sizes(s, &m, &n, NULL) && m == 0 && n == 0);
    CHECK(!lssol_set_objective(s, LSSOL_LS1, 2, 2, a, LSSOL_ROW_MAJOR, 2, b, NULL, NULL, 0));
    CHECK(lssol_set_objective(s, LSSOL_LS3, 2, 2, a, LSSOL_ROW_MAJOR, 2, a, NULL, twice, 0) == LSSOL_ERROR_ORDER);
    CHECK(lssol_set_objective(s, LSSOL_LS1, 2, 2, a, LSSOL_ROW_MAJOR, 2, bad + 2, NULL, NULL, 0) == LSSOL_ERROR_NOT_FINITE);
    CHECK(lssol_set_objective(s, LSSOL_LS1, 2, 2, bad, LSSOL_ROW_MAJOR, 2, a, NULL, NULL, 0) == LSSOL_ERROR_NOT_FINITE);
    CHECK(!lssol_get_solution(s) && strstr(lssol_message(s), "a[1"));
    CHECK(!lssol_get_sizes(s, &m, &n, &rows) && m == 2 && n == 2 && rows == 0);
    CHECK(lssol_solve(s) == LSSOL_OPTIMAL && lssol_get_solution(s)->x[1] == 4);
    lssol_destroy(s);
}

/* |x|^2 / 2 with x[0] + x[1] >= 2, whatever has been refused since it was set. */
static void check_unchanged(lssol_solver *s) {
    int n, rows;

    CHECK(!lssol_get_sizes(s, NULL, &n, &rows) && n == 2 && rows == 1 && lssol_solve(s) == LSSOL_OPTIMAL);
    CHECK(fabs(lssol_get_solution(s)->x[0] - 1) < 1e-14 && fabs(lssol_get_solution(s)->x[1] - 1) < 1e-14);
}

static void check_refused(lssol_solver *s, int result, int error, const char *words) {
    CHECK(result == error && strstr(lssol_message(s), words));
    check_unchanged(s);
}

static void refused_sparse_matrices_change_nothing(void) {
    const double ones[] = {1, 1}, twos[] = {2, 2}, crossed[] = {3, 1}, bad[] = {1, NAN};
    const double indefinite[] = {1, 2, 2, 1}, asymmetric[] = {2, 1, 0.5, 2};
    const int zeros[] = {0, 0}, each[] = {0, 1}, beyond[] = {0, 2}, falling[] = {0, 3, 2};
    const int rows[] = {0, 0, 1, 1}, columns[] = {0, 1, 0, 1}, listed = LSSOL_COORDINATE;
    lssol_solver *s = lssol_create();

    CHECK(lssol_set_sparse_constraints(s, listed, 1, 2, ones, zeros, each, NULL, twos, NULL, 0) == LSSOL_ERROR_NO_PROBLEM);
    CHECK(!lssol_set_sparse_hessian(s, listed, 2, 2, ones, each, each, NULL, NULL, 0));
    CHECK(!lssol_set_sparse_constraints(s, listed, 1, 2, ones, zeros, each, NULL, twos, NULL, 0));
    check_unchanged(s);

    check_refused(s, lssol_set_sparse_constraints(s, listed, 2, 2, ones, each, beyond, NULL, NULL, NULL, 0),
                  LSSOL_ERROR_INDEX, "position 1");
    check_refused(s, lssol_set_sparse_constraints(s, LSSOL_SPARSE_BY_ROWS, 2, 2, ones, NULL, each, falling, NULL, NULL, 0),
                  LSSOL_ERROR_POINTER, "position");
    check_refused(s, lssol_set_sparse_constraints(s, listed, 2, 2, bad, each, each, NULL, NULL, NULL, 0),
                  LSSOL_ERROR_NOT_FINITE, "1");
    check_refused(s, lssol_set_sparse_constraints(s, listed, 2, 2, ones, each, each, NULL, twos, crossed, 0),
                  LSSOL_ERROR_CONSTRAINT_BOUNDS, "1");
    check_refused(s, lssol_set_sparse_hessian(s, listed, 2, 2, ones, beyond, each, NULL, twos, 0),
                  LSSOL_ERROR_INDEX, "position 1");
    /* Of another order, which would have cleared the constraints. */
    check_refused(s, lssol_set_sparse_hessian(s, listed, 3, 4, indefinite, rows, columns, NULL, NULL, 0),
                  LSSOL_ERROR_INDEFINITE, "definite");
    check_refused(s, lssol_set_sparse_hessian(s, listed, 2, 4, asymmetric, rows, columns, NULL, twos, 0),
                  LSSOL_ERROR_INDEFINITE, "row 1 and column 0");
    lssol_destroy(s);
}

static void accumulated_states_are_checked(void) {
    const double a[] = {1, 1}, b[] = {2, 4}, equal[] = {2, 2}, unequal[] = {1, 2};
    double state[7], *cut = array(6, sizeof *cut);
    lssol_solver *s = lssol_create();

    CHECK(!lssol_accumulator_init(state, 1) && !lssol_accumulator_add(state, 2, a, LSSOL_ROW_MAJOR, 1, b, NULL, 0));
    memcpy(cut, state, 6 * sizeof *cut);
    CHECK(!lssol_accumulator_check(state, 7) && lssol_accumulator_check(cut, 6) == LSSOL_ERROR_SIZE);
    CHECK(strstr(lssol_message(NULL), "is 6, but it must be 7"));
    CHECK(lssol_accumulator_check(cut + 4, 2) == LSSOL_ERROR_ACCUMULATOR && lssol_accumulator_check(NULL, 0) < 0);

    CHECK(!lssol_set_accumulated_objective(s, state, NULL, 0) && lssol_set_weights(s, unequal, 0) == LSSOL_ERROR_WEIGHT);
    CHECK(!lssol_set_weights(s, equal, 2) && lssol_solve(s) == LSSOL_OPTIMAL && fabs(lssol_get_solution(s)->x[0] - 2) < 1e-14);
    state[6] = INFINITY;
    CHECK(lssol_accumulator_check(state, 7) == LSSOL_ERROR_ACCUMULATOR);
    free(cut), lssol_destroy(s);
}

static void overflow_is_no_answer(void) {
    const double tiny_pivot[] = {1, 2, 2, 1e-300, 0, 0, 0.75, 2, 0, 0, 1e19, 0}, zeros[] = {0, 0, 0};
    const double huge_fit[] = {1, 3, 0, -0.25, 0, 0, 0, 0, 1e160, 0, 0, 2.5, 2, 1, 0, 1, 1, 1e308, 0};
    double counted[] = {1, 1, 1e308, 1, 0, 1, 0}, same[7];
    lssol_solver *s = lssol_create();

    CHECK(!lssol_set_accumulated_objective(s, tiny_pivot, NULL, 0) && lssol_solve(s) >= 0);
    CHECK(!lssol_set_accumulated_objective(s, huge_fit, NULL, 0) && !lssol_set_bounds(s, zeros, NULL));
    CHECK(lssol_solve(s) >= LSSOL_STALLED_FEASIBLE);
    memcpy(same, counted, sizeof same);
    CHECK(lssol_accumulator_merge(counted, same) == LSSOL_ERROR_NOT_FINITE && !memcmp(same, counted, sizeof same));
    lssol_destroy(s);
}

int main(void) {
    overflow_is_no_answer();
    active_bounds_may_become_infinite();
    a_refused_objective_changes_nothing();
    refused_sparse_matrices_change_nothing();
    accumulated_states_are_checked();
    for (int status = LSSOL_ERROR_NULL_SOLVER; status <= LSSOL_STALLED_INFEASIBLE + 1; status++) puts(lssol_status_text(status));
    printf("version %s\n", lssol_version());
    return 0;
}
