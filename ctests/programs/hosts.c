/* Solves in awkward places. The first argument names the place, and the second is the number of variables. */
#define _GNU_SOURCE
#include "call.h"
#include <math.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

enum { KB = 1024, NOBODY = 65534, TYPES = 10, LS1 = 6 };
static const char *const types[TYPES] = {"FP", "LP", "QP1", "QP2", "QP3", "QP4", "LS1", "LS2", "LS3", "LS4"};
static int n;

static struct call problem(int type, int nclin) {
    return new_call(types[type], type < LS1 ? n : n * 3 / 2, n, nclin, 7);
}

static lssol_solver *loaded(const struct call *p, int type) {
    lssol_solver *s = lssol_create();
    CHECK(!lssol_set_objective(s, type, p->m, n, p->a, LSSOL_COLUMN_MAJOR, p->m, p->b, p->cvec, p->kx, 1));
    CHECK(!lssol_set_bounds(s, p->bl, p->bu) && !lssol_set_start(s, p->x, NULL));
    CHECK(!lssol_set_constraints(s, p->nclin, p->c, LSSOL_COLUMN_MAJOR, p->nclin, p->bl + n, p->bu + n));
    return s;
}

/* Solves, checks and destroys; returns the objective. */
static double optimum(lssol_solver *s) {
    double primal, dual, complementarity, objective;
    const int status = lssol_solve(s);
    CHECK(status == 0 || status == 1);
    CHECK(!lssol_get_residuals(s, &primal, &dual, &complementarity) && primal + dual + complementarity < 1e-8);
    objective = lssol_get_solution(s)->objective;
    lssol_destroy(s);
    return objective;
}

static int agree(double a, double b) { return fabs(a - b) <= 1e-9 * (1 + fabs(a)); }

/* One problem through both interfaces. */
static void dense(int type, int nclin, const char *method, const char *printing) {
    struct call p = problem(type, nclin);
    lssol_solver *s = loaded(&p, type);
    char text[32];
    double objective;

    CHECK(!lssol_set_option(s, method) && !lssol_set_option(s, printing) && !lssol_print_to(s, "/dev/null"));
    objective = optimum(s);
    snprintf(text, sizeof text, "Problem type %s", types[type]);
    option("Nolist"), option(printing), option(method), option(text);
    CHECK(solve(&p) <= 1 && agree(p.obj, objective));
    free_call(&p);
}

/* The matrix is full, so that its factor would be one supernode. */
static void sparse(void) {
    struct call p = problem(LS1, 0);
    lssol_solver *s = lssol_create();
    CHECK(!lssol_set_sparse_objective(s, LSSOL_COLUMN_MAJOR, p.m, n, 0, p.a, NULL, NULL, NULL, p.b, 0));
    CHECK(!lssol_set_bounds(s, p.bl, p.bu));
    CHECK(agree(optimum(s), optimum(loaded(&p, LS1))));
    free_call(&p);
}

static void fits(void) {
    dense(LS1, 0, "Method Automatic", "Print level 0");
    dense(LS1, n / 4, "Method Automatic", "Print level 0");
    dense(LS1, n / 4, "Method Classic", "Print level 0");
    sparse();
}

static void everything(const char *printing) {
    for (int type = 0; type < TYPES; type++)
        for (int nclin = 0; nclin < n; nclin += n / 2 + 1) {
            dense(type, nclin, "Method Automatic", printing);
            dense(type, nclin, "Method Classic", printing);
        }
    sparse();
}

static void limit(int resource, rlim_t bytes) {
    struct rlimit limits;
    CHECK(!getrlimit(resource, &limits));
    limits.rlim_cur = bytes;
    CHECK(!setrlimit(resource, &limits));
}

static size_t address_space(void) {
    size_t pages;
    FILE *file = fopen("/proc/self/statm", "r");
    CHECK(file && fscanf(file, "%zu", &pages) == 1 && !fclose(file));
    return pages * (size_t)sysconf(_SC_PAGESIZE);
}

static void fits_at_exit(void) {
    fits();
    puts("solved at the end");
}

static void fits_in_destructor(void *unused) {
    (void)unused;
    fits_at_exit();
}

/* What a C++ compiler calls for a thread_local object. */
extern int __cxa_thread_atexit_impl(void (*destructor)(void *), void *object, void *library);
extern void *__dso_handle;

static void *thread_with_destructors(void *solves_first) {
    pthread_key_t key;
    CHECK(!pthread_key_create(&key, fits_in_destructor) && !pthread_setspecific(key, &n));
    CHECK(!__cxa_thread_atexit_impl(fits_in_destructor, NULL, &__dso_handle));
    if (solves_first) fits();
    return NULL;
}

static void *everything_printed(void *unused) {
    everything("Print level 0");
    everything(n > 64 ? "Print level 10" : "Print level 30");
    return unused;
}

/* Runs everything on a painted stack above a guard page, and reports how much paint has gone. */
static void on_stack(size_t size) {
    enum { PAINT = 0xA5 };
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    unsigned char *guard = mmap(NULL, page + size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    size_t untouched = 0;
    pthread_attr_t attributes;
    pthread_t thread;

    CHECK(guard != MAP_FAILED && !mprotect(guard, page, PROT_NONE));
    memset(guard + page, PAINT, size);
    CHECK(!pthread_attr_init(&attributes) && !pthread_attr_setstack(&attributes, guard + page, size));
    CHECK(!pthread_create(&thread, &attributes, everything_printed, NULL) && !pthread_join(thread, NULL));
    while (guard[page + untouched] == PAINT) untouched++;
    fprintf(stderr, "n = %d: %zu KB of stack\n", n, (size - untouched + KB - 1) / KB);
}

int main(int count, char **arguments) {
    const char *place = (CHECK(count >= 3), arguments[1]);
    const size_t bytes = count > 3 ? (size_t)atoi(arguments[3]) * KB : 0;
    pthread_t thread;

    n = atoi(arguments[2]);
    if (!strcmp(place, "locked")) {
        limit(RLIMIT_MEMLOCK, bytes);
        /* The limit does not bind the superuser. */
        CHECK(geteuid() != 0 || !setuid(NOBODY));
        CHECK(!mlockall(MCL_FUTURE));
        fits();
    } else if (!strcmp(place, "spare")) {
        limit(RLIMIT_AS, address_space() + bytes);
        fits();
    } else if (!strcmp(place, "exit")) {
        CHECK(!atexit(fits_at_exit));
        fits();
    } else if (!strcmp(place, "destructors")) {
        CHECK(!pthread_create(&thread, NULL, thread_with_destructors, &n) && !pthread_join(thread, NULL));
        CHECK(!pthread_create(&thread, NULL, thread_with_destructors, NULL) && !pthread_join(thread, NULL));
    } else if (!strcmp(place, "stack")) {
        on_stack(bytes);
    } else {
        CHECK(!strcmp(place, "anywhere"));
        fits();
    }
    return 0;
}
