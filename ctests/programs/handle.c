/* The C handle: the same answers as lssol_, in any thread, and a code for every failure. */
#include "call.h"
#include <math.h>
#include <pthread.h>

static const char *const types[] = {"FP", "LP", "QP1", "QP2", "QP3", "QP4", "LS1", "LS2", "LS3", "LS4"};

static struct call problem(int k) { return new_call(types[k % 10], k % 10 < 6 ? 3 + k : 2 * k, 4 + k, k % 3 * k / 2, (unsigned)k); }

/* The same matrix by rows, with one spare element after each. */
static double *by_rows(const double *columns, int m, int n) {
    double *rows = array((size_t)m * (n + 1), sizeof *rows);
    for (int i = 0; i < m * n; i++) rows[i / n * (n + 1) + i % n] = columns[i / n + i % n * m];
    return rows;
}

static lssol_solver *loaded(const struct call *p, int type, int layout) {
    lssol_solver *s = lssol_create();
    double *a = by_rows(p->a, p->m, p->n), *c = by_rows(p->c, p->nclin, p->n);
    const int is_by_rows = layout == LSSOL_ROW_MAJOR, n = p->n;

    CHECK(!lssol_set_objective(s, type, p->m, n, is_by_rows ? a : p->a, layout, is_by_rows ? n + 1 : p->m, p->b, p->cvec, p->kx, 1));
    CHECK(!lssol_set_bounds(s, p->bl, p->bu) && !lssol_set_start(s, p->x, NULL));
    CHECK(!lssol_set_constraints(s, p->nclin, is_by_rows ? c : p->c, layout, is_by_rows ? n + 1 : p->nclin, p->bl + n, p->bu + n));
    free(a), free(c);
    return s;
}

enum { PROBLEMS = 40, THREADS = 3 };
static struct call solved[PROBLEMS];

static void *same_answers(void *layout) {
    for (int k = 0; k < PROBLEMS; k++) {
        struct call p = problem(k);
        lssol_solver *s = loaded(&p, k % 10, *(int *)layout);
        const lssol_solution *answer = (CHECK(lssol_solve(s) == solved[k].inform), lssol_get_solution(s));
        const size_t count = (size_t)(p.n + p.nclin);
        double primal, dual, complementarity;

        CHECK(answer->objective == solved[k].obj && answer->iterations == solved[k].iter && answer->feasible);
        CHECK(!memcmp(answer->x, solved[k].x, p.n * sizeof(double)) && !memcmp(answer->states, solved[k].istate, count * sizeof(int)));
        CHECK(!memcmp(answer->multipliers, solved[k].clamda, count * sizeof(double)));
        CHECK(!lssol_get_residuals(s, &primal, &dual, &complementarity) && primal + dual + complementarity < 1e-9);
        lssol_destroy(s);
        free_call(&p);
    }
    return NULL;
}

static void agrees_with_the_old_call(void) {
    int layouts[THREADS] = {LSSOL_ROW_MAJOR, LSSOL_COLUMN_MAJOR, LSSOL_ROW_MAJOR};
    pthread_t threads[THREADS];
    char text[32];

    for (int k = 0; k < PROBLEMS; k++) {
        snprintf(text, sizeof text, "Problem type %s", types[k % 10]);
        option("Nolist"), option("Print level 0"), option(text);
        solved[k] = problem(k);
        CHECK(solve(&solved[k]) <= 1);
    }
    /* None of this may reach a handle. */
    option("Nolist"), option("Iteration limit 0"), option("Print level 30");
    for (int t = 0; t < THREADS; t++) CHECK(!pthread_create(&threads[t], NULL, same_answers, &layouts[t]));
    for (int t = 0; t < THREADS; t++) pthread_join(threads[t], NULL);
}

#define FAILS(call, code, text) CHECK((call) == LSSOL_ERROR_##code && strstr(lssol_message(s), text))

static void names_each_failure(void) {
    const double a[] = {1, 2, 2, 1}, v[] = {1, 2}, w[] = {2, 1}, bad[] = {0, NAN};
    const int repeated[] = {1, 1}, states[] = {0, 9};
    const int row = LSSOL_ROW_MAJOR;
    lssol_solver *s = lssol_create();
    double covariance[4];

    CHECK(lssol_solve(NULL) == LSSOL_ERROR_NULL_SOLVER && !lssol_get_solution(s));
    FAILS(lssol_solve(s), NO_PROBLEM, "objective");
    FAILS(lssol_set_objective(s, 10, 2, 2, a, row, 2, v, v, NULL, 0), CODE, "kind = 10");
    FAILS(lssol_set_objective(s, LSSOL_LS2, 2, 2, a, 7, 2, v, v, NULL, 0), CODE, "layout = 7");
    FAILS(lssol_set_objective(s, LSSOL_LS2, 2, 0, a, row, 2, v, v, NULL, 0), SIZE, "n = 0");
    FAILS(lssol_set_objective(s, LSSOL_LS2, 2, 2, a, row, 1, v, v, NULL, 0), STRIDE, "at least 2");
    FAILS(lssol_set_objective(s, LSSOL_LS2, 2, 2, NULL, row, 2, v, v, NULL, 0), NULL_MATRIX, " a ");
    FAILS(lssol_set_objective(s, LSSOL_LS2, 2, 2, a, row, 2, NULL, v, NULL, 0), NULL_OBSERVATIONS, " b ");
    FAILS(lssol_set_objective(s, LSSOL_LS2, 2, 2, a, row, 2, v, NULL, NULL, 0), NULL_LINEAR_TERM, " c ");
    FAILS(lssol_set_objective(s, LSSOL_LS2, 2, 2, a, row, 2, bad, v, NULL, 0), NOT_FINITE, "b[1] = NaN");
    FAILS(lssol_set_objective(s, LSSOL_LS4, 2, 2, a, row, 2, v, v, repeated, 0), ORDER, "order[1] = 1");
    CHECK(!lssol_set_objective(s, LSSOL_QP1, 2, 2, a, row, 2, NULL, NULL, NULL, 0));
    FAILS(lssol_solve(s), INDEFINITE, "negative curvature");
    FAILS(lssol_set_observations(s, v), NOT_APPLICABLE, "QP1");
    CHECK(!lssol_set_objective(s, LSSOL_LS1, 2, 2, a, row, 2, v, NULL, NULL, 0));
    FAILS(lssol_set_bounds(s, v, w), VARIABLE_BOUNDS, "lower[1]");
    FAILS(lssol_set_constraints(s, 2, a, row, 2, w, v), CONSTRAINT_BOUNDS, "lower[0]");
    FAILS(lssol_set_constraints(s, -1, a, row, 2, v, v), SIZE, "count = -1");
    FAILS(lssol_set_start(s, v, states), STATE, "State 1 is 9");
    FAILS(lssol_set_start(s, NULL, NULL), NULL_ARGUMENT, " x ");
    FAILS(lssol_set_option(s, "Itres 5"), OPTION, "Itres");
    FAILS(lssol_set_option(s, "Crash tolerance 2"), OPTION_RANGE, "from 0 to 1");
    FAILS(lssol_read_options(s, "absent/options"), OPEN_FILE, "absent/options");
    FAILS(lssol_print_to(s, "absent/printout"), OPEN_FILE, "absent/printout");
    FAILS(lssol_get_covariance(s, 1, covariance), NO_SOLUTION, "solved");
    CHECK(!lssol_set_option(s, "Warm start"));
    FAILS(lssol_solve(s), NO_WARM_START, "no states");
    CHECK(!lssol_set_option(s, "Defaults") && !lssol_set_option(s, "Print level 1") && !lssol_print_to(s, "/dev/full"));
    FAILS(lssol_solve(s), WRITE, "could not be written");
    CHECK(fabs(lssol_get_solution(s)->x[0] - 1) < 1e-14);
    FAILS(lssol_get_covariance(s, -1, covariance), NOT_APPLICABLE, "cannot be estimated");
    lssol_destroy(s);
}

static int stop_when_feasible(const lssol_progress *progress, void *calls) {
    CHECK(progress->iteration == (*(int *)calls)++);
    CHECK(progress->working_bounds + progress->working_rows + progress->artificial + progress->subspace_dimension == progress->n);
    CHECK(progress->added < 0 || progress->states[progress->added - 1] > 0);
    return progress->violated == 0;
}

static void stops_and_prints(void) {
    struct call p = problem(17);
    lssol_solver *s = loaded(&p, LSSOL_LS2, LSSOL_COLUMN_MAJOR);
    double r[21 * 22];
    int calls = 0, rank, order[21];

    CHECK(!lssol_set_option(s, "Time limit 0") && !lssol_set_option(s, "Print level 1"));
    CHECK(lssol_solve(s) == LSSOL_TIME_LIMIT_INFEASIBLE);
    CHECK(!lssol_read_options(s, "handle.opt") && !lssol_set_callback(s, stop_when_feasible, &calls));
    CHECK(lssol_solve(s) == LSSOL_STOPPED_FEASIBLE && calls > 1);
    CHECK(!lssol_set_callback(s, NULL, NULL) && !lssol_print_to(s, "printout") && lssol_solve(s) == LSSOL_OPTIMAL);
    CHECK(fabs(lssol_get_solution(s)->objective - solved[17].obj) < 1e-12);
    CHECK(!lssol_get_factor(s, &rank, order, r, LSSOL_ROW_MAJOR, 22) && rank == 21 && r[22] == 0 && r[23] > 0);
    lssol_destroy(s);
    free_call(&p);
}

int main(void) {
    agrees_with_the_old_call();
    names_each_failure();
    stops_and_prints();
    return 0;
}
