/* What the targets share. Each is a C caller that keeps the header's contract and nothing more. */
#define _GNU_SOURCE
#include <lssol.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define CHECK(condition) \
    ((condition) ? (void)0 : (fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition), abort()))

/* Passes on any result but a fault of the library. An error must come with a message. */
static inline int sound(const lssol_solver *solver, int result) {
    if (result == LSSOL_ERROR_INTERNAL) fprintf(stderr, "%s\n", lssol_message(solver));
    CHECK(result != LSSOL_ERROR_INTERNAL);
    CHECK(result >= 0 || *lssol_message(solver));
    return result;
}

/* An option may name any unit to print on. No fort.N can be made in a folder that has been removed. */
static inline void forbid_new_files(void) {
    char folder[] = "removed-XXXXXX";
    char *path = realpath(mkdtemp(folder), NULL);

    CHECK(path && chdir(path) == 0 && rmdir(path) == 0);
    free(path);
}

/* An array that ends where a forbidden page begins, so that the library faults if it goes past
 * the end. Each slot holds one array at a time. */
enum { SLOTS = 12, SLOT_BYTES = 1 << 17, GUARD_BYTES = 1 << 16 };

static inline void *fenced(int slot, size_t count, size_t size) {
    static char *ends[SLOTS];

    CHECK(slot < SLOTS && count * size <= SLOT_BYTES);
    if (!ends[slot]) {
        char *start = mmap(NULL, SLOT_BYTES + GUARD_BYTES, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

        CHECK(start != MAP_FAILED && mprotect(start, SLOT_BYTES, PROT_READ | PROT_WRITE) == 0);
        ends[slot] = start + SLOT_BYTES;
    }
    return ends[slot] - count * size;
}

/* The fuzzer's bytes, taken from the front. Zeros follow the last. */
struct input {
    const uint8_t *next;
    size_t left;
};

static inline int take_byte(struct input *in) { return in->left ? (in->left--, *in->next++) : 0; }

static inline void take_bytes(struct input *in, void *into, size_t count) {
    for (size_t i = 0; i < count; i++) ((uint8_t *)into)[i] = (uint8_t)take_byte(in);
}

/* Mostly from 0 up to but not including `limit`, and sometimes any integer. */
static inline lssol_int take_integer(struct input *in, int limit) {
    const int byte = take_byte(in);
    lssol_int any;

    if (byte < 255) return byte % limit;
    take_bytes(in, &any, sizeof any);
    return any;
}

/* Mostly a small multiple of 1/4, so that ties and dependent columns are common. Sometimes an extreme, or any bits. */
static inline lssol_real take_real(struct input *in) {
    static const double extremes[] = {1e-320, 1e-300, 1e-160, 1e-16, 1e-8, 1e8, 1e19, 1e20, 1e160, 1e308, -1e308, -1e20, INFINITY, -INFINITY, NAN};
    const int byte = take_byte(in);
    lssol_real any;

    if (byte < 240) return (lssol_real)((byte + 8) % 24 - 8) / 4;
    if (byte < 255) return (lssol_real)extremes[byte - 240];
    take_bytes(in, &any, sizeof any);
    return any;
}

static inline lssol_real *take_reals(struct input *in, int slot, size_t count) {
    lssol_real *values = fenced(slot, count, sizeof *values);

    for (size_t i = 0; i < count; i++) values[i] = take_real(in);
    return values;
}

/* Solves, and checks that an answer which is called optimal is made of numbers. */
static inline int solve_to_finite(lssol_solver *solver) {
    const int status = sound(solver, lssol_solve(solver));

    if (status >= 0) {
        const lssol_solution *solution = lssol_get_solution(solver);

        CHECK(solution && solution->status == status);
        for (lssol_int j = 0; j < solution->n && status <= LSSOL_WEAK_MINIMUM; j++) CHECK(isfinite(solution->x[j]));
    }
    return status;
}

/* Puts whatever options a solver has to use, on a fit with a bound and a general constraint. */
static inline void solve_small_fit(lssol_solver *solver) {
    const lssol_real a[] = {1, 2, 3, 4, 5, 7}, b[] = {1, -1, 2}, c[] = {1, 1}, lower[] = {0, 0}, upper[] = {0.1};

    sound(solver, lssol_set_objective(solver, LSSOL_LS1, 3, 2, a, LSSOL_ROW_MAJOR, 2, b, NULL, NULL, 0));
    sound(solver, lssol_set_bounds(solver, lower, NULL));
    sound(solver, lssol_set_constraints(solver, 1, c, LSSOL_ROW_MAJOR, 2, NULL, upper));
    solve_to_finite(solver);
}
