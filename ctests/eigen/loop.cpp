// A warm-started loop whose number of rows changes agrees with cold solves, and allocates nothing.
#include <eigen-lssol/LSSOL_FP.h>
#include <eigen-lssol/LSSOL_LP.h>
#include <eigen-lssol/LSSOL_LS.h>
#include <eigen-lssol/LSSOL_QP.h>

#include <lssol.h>

#include "check.h"

using namespace Eigen;

static volatile long allocations;

// The sanitizer has its own allocator.
#ifdef __SANITIZE_ADDRESS__
static const bool are_counted = false;
#else
static const bool are_counted = true;
extern "C" {
void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t);
void *__libc_memalign(size_t, size_t);
void *malloc(size_t size) noexcept { return allocations++, __libc_malloc(size); }
void *calloc(size_t count, size_t size) noexcept { return allocations++, __libc_calloc(count, size); }
void *realloc(void *old, size_t size) noexcept { return allocations++, __libc_realloc(old, size); }
int posix_memalign(void **place, size_t alignment, size_t size) noexcept {
    return allocations++, !(*place = __libc_memalign(alignment, size));
}
}
#endif

struct Step {
    MatrixXd A, Q, C;
    VectorXd b, c, l, u;
    Index n, rows;
};

static bool solve(LSSOL_QP &qp, const Step &s) {
    return qp.solve(s.l.head(s.n), s.u.head(s.n), s.Q, s.c, s.C.topRows(s.rows), s.l.segment(s.n, s.rows),
                    s.u.segment(s.n, s.rows));
}
static bool solve(LSSOL_LS &ls, const Step &s) {
    return ls.solve(s.A, s.b, -s.C.topRows(s.rows), s.l.head(s.n + s.rows), s.u.head(s.n + s.rows));
}
static bool solve(LSSOL_LP &lp, const Step &s) {
    return lp.solve(s.l.head(s.n), s.u.head(s.n), s.c, s.C.topRows(s.rows), s.l.segment(s.n, s.rows),
                    s.u.segment(s.n, s.rows));
}
static bool solve(LSSOL_FP &fp, const Step &s) {
    return fp.solve(s.C.topRows(s.rows), s.l.head(s.n + s.rows), s.u.head(s.n + s.rows));
}

template <class Solver> static void run(Index n, Index most_rows) {
    Step s{MatrixXd::Random(2 * n, n), MatrixXd(), MatrixXd::Random(most_rows, n), 3 * VectorXd::Random(2 * n),
           VectorXd(), VectorXd::Constant(n + most_rows, -1), VectorXd::Constant(n + most_rows, 1), n, 0};
    // The origin is not feasible, and nor is the nearest point within the bounds on x.
    s.l.head(n / 4).setConstant(0.01);
    s.l(n) = 0.3;
    Solver warm;
    warm.warm(true);
    warm.persistence(true);
    long warm_iterations = 0, cold_iterations = 0;
    for (int step = 0; step < 120; step++) {
        s.A += 0.002 * MatrixXd::Random(2 * n, n);
        s.Q = s.A.transpose() * s.A;
        s.c = -s.A.transpose() * s.b;
        s.rows = std::lround(most_rows * std::pow(std::sin(0.04 * step), 2));

        const long before = allocations;
        warm.resize(n, most_rows);
        warm.feasibilityTol(step % 2 ? 1e-8 : 2e-8);
        CHECK(solve(warm, s));
        CHECK(step < 2 || allocations == before);
        CHECK(step > 0 || !are_counted || allocations > before);

        Solver cold;
        CHECK(solve(cold, s) && std::abs(warm.obj() - cold.obj()) <= 1e-10 * std::abs(cold.obj()));
        CHECK(s.rows == 0 || (s.C.topRows(s.rows) * warm.result()).cwiseAbs().maxCoeff() <= 1 + 2e-8);
        CHECK(warm.istate().tail(most_rows - s.rows).isZero());
        warm_iterations += warm.iter();
        cold_iterations += cold.iter();
    }
    CHECK(0 < cold_iterations && warm_iterations <= cold_iterations);
}

int main() {
    for (Index n : {6, 30, 70}) {
        run<LSSOL_QP>(n, n + 10);
        run<LSSOL_LS>(n, n + 10);
        run<LSSOL_LP>(n, n + 10);
        run<LSSOL_FP>(n, n + 10);
    }
}
