/* A problem for lssol_ whose every array is on the heap, at exactly its documented size. */
#include <lssol.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) \
    ((condition) ? (void)0 : (fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition), exit(1)))

struct call {
    int m, n, nclin, lenw, inform, iter, *istate, *kx, *iw;
    double obj, *a, *b, *c, *bl, *bu, *cvec, *x, *clamda, *w;
};

static inline void option(const char *text) { lsoptn_(text, strlen(text)); }

static inline double draw(unsigned *seed) {
    *seed = *seed * 1664525u + 1013904223u;
    return (*seed >> 8) / 8388608.0 - 1;
}

static inline void *array(size_t count, size_t size) {
    void *memory = count ? malloc(count * size) : NULL;
    CHECK(memory || !count);
    return memory;
}

static inline double *drawn(size_t count, unsigned *seed) {
    double *values = array(count, sizeof *values);
    for (size_t i = 0; i < count; i++) values[i] = draw(seed);
    return values;
}

/* A feasible, bounded problem of a type such as "QP2". What the type does not read is left unset. */
static inline struct call new_call(const char *type, int m, int n, int nclin, unsigned seed) {
    const int linear = type[1] == 'P' && type[0] != 'Q', count = n + nclin;
    const int has_c = !strcmp(type, "LP") || type[2] == '2' || type[2] == '4';
    const int is_ls = type[1] == 'S', is_trapezoid = type[2] >= '3', is_full = is_ls && !is_trapezoid;
    const int side = nclin == 0 ? 0 : linear && nclin < n ? nclin + 1 : n;
    struct call p = {.m = linear ? 0 : m, .n = n, .nclin = nclin};

    p.lenw = 2 * side * side + ((linear ? 6 : 9) + has_c) * n + 6 * nclin;
    p.a = array((size_t)p.m * n, sizeof(double));
    for (int j = 0; j < n; j++)
        for (int i = 0; i < p.m && (is_full || i <= j); i++) p.a[i + (size_t)j * m] = draw(&seed) + (i == j && !is_full ? n : 0);
    p.b = drawn(is_ls ? m : 0, &seed);
    p.c = drawn((size_t)nclin * n, &seed);
    p.cvec = drawn(has_c ? n : 0, &seed);
    p.x = drawn(n, &seed);
    p.bl = drawn(count, &seed);
    p.bu = drawn(count, &seed);
    for (int j = 0; j < count; j++) p.bl[j] = (p.bl[j] - 1.1) / 4, p.bu[j] = (p.bu[j] + 1.1) / 4;
    p.istate = array(count, sizeof(int));
    p.kx = array(n, sizeof(int));
    for (int j = 0; j < n && is_trapezoid; j++) p.kx[j] = n - j;
    p.clamda = array(count, sizeof(double));
    p.iw = array(n, sizeof(int));
    p.w = array(p.lenw, sizeof(double));
    return p;
}

static inline int solve(struct call *p) {
    lssol_(&p->m, &p->n, &p->nclin, &p->nclin, &p->m, p->c, p->bl, p->bu, p->cvec, p->istate, p->kx, p->x, p->a, p->b,
           &p->inform, &p->iter, &p->obj, p->clamda, p->iw, &p->n, p->w, &p->lenw);
    return p->inform;
}

static inline void free_call(struct call *p) {
    void *arrays[] = {p->istate, p->kx, p->iw, p->a, p->b, p->c, p->bl, p->bu, p->cvec, p->x, p->clamda, p->w};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++) free(arrays[i]);
}
