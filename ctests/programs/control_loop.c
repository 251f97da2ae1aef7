/* After its first two steps a loop allocates nothing, though every matrix is new and the rows vary. */
#include "call.h"

extern void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t);
extern void *__libc_memalign(size_t, size_t);

static volatile long allocations;

void *malloc(size_t size) { return allocations++, __libc_malloc(size); }
void *calloc(size_t count, size_t size) { return allocations++, __libc_calloc(count, size); }
void *realloc(void *old, size_t size) { return allocations++, __libc_realloc(old, size); }
int posix_memalign(void **place, size_t alignment, size_t size) {
    return allocations++, !(*place = __libc_memalign(alignment, size));
}

static const char *const types[] = {"FP", "LP", "QP1", "QP2", "QP3", "QP4", "LS1", "LS2", "LS3", "LS4"};
static const char *const options[] = {"Feasibility tolerance = 1.0D-8", "Optimality phase iteration limit 5000",
                                      "Hessian No", "Infinite bound size 1.0+10    * a comment"};

static void set_and_solve(lssol_solver *s, int type, const struct call *p, int step, const double *weights) {
    const int n = p->n;
    for (int k = 0; k < 4; k++) CHECK(!lssol_set_option(s, options[k]));
    CHECK(!lssol_set_objective(s, type, p->m, n, p->a, LSSOL_COLUMN_MAJOR, p->m, p->b, p->cvec, p->kx, 1));
    if (type == LSSOL_LS2) CHECK(!lssol_set_weights(s, weights, 0.5));
    CHECK(!lssol_set_bounds(s, p->bl, p->bu));
    CHECK(!lssol_set_constraints(s, p->nclin, p->c, LSSOL_ROW_MAJOR, n, p->bl + n, p->bu + n));
    CHECK(!lssol_set_start(s, p->x, step % 2 ? p->istate : NULL));
    CHECK((unsigned)lssol_solve(s) <= LSSOL_WEAK_MINIMUM && lssol_get_solution(s));
    CHECK(!lssol_set_bounds(s, p->bl, p->bu) && (unsigned)lssol_solve(s) <= LSSOL_WEAK_MINIMUM);
}

static void call_and_solve(const char *type, struct call *p) {
    const int level = 0;
    const double tolerance = 0.01;
    char problem[32];

    snprintf(problem, sizeof problem, "Problem type %s", type);
    option("Nolist"), option(problem);
    for (int k = 0; k < 4; k++) option(options[k]);
    lsopti_("Print level", &level, 11), lsoptr_("Crash tolerance", &tolerance, 15);
    CHECK(solve(p) <= 1);
}

static void loop(int type, int n, int most_rows) {
    lssol_solver *s = lssol_create();
    double weights[200];

    for (int i = 0; i < 200; i++) weights[i] = 1 + i % 3;
    for (int step = 0; step < 12; step++) {
        const int rows = step == 0 ? most_rows : step == 7 ? 0 : step * 7 % (most_rows + 1);
        struct call p = new_call(types[type], type < LSSOL_LS1 ? n : 2 * n - step % 3, n, rows, (unsigned)step);
        memset(p.istate, 0, (size_t)(n + rows) * sizeof *p.istate);

        const long before = allocations;
        set_and_solve(s, type, &p, step, weights);
        const long by_solver = allocations - before;
        call_and_solve(types[type], &p);
        /* The first step shows that the library's allocations are counted. */
        CHECK(step > 0 || by_solver > 0);
        if (step >= 2 && allocations != before) {
            printf("%s, n = %d, step %d: %ld by the solver, %ld in all\n", types[type], n, step, by_solver, allocations - before);
            exit(1);
        }
        free_call(&p);
    }
    lssol_destroy(s);
}

int main(int argc, char **argv) {
    CHECK(argc == 4);
    loop(atoi(argv[1]), atoi(argv[2]), atoi(argv[3]));
    return 0;
}
