// Each class gives the same bits however its arguments are stored, and they are the C interface's.
#include <eigen-lssol/LSSOL_FP.h>
#include <eigen-lssol/LSSOL_LP.h>
#include <eigen-lssol/LSSOL_LS.h>
#include <eigen-lssol/LSSOL_QP.h>

#include "check.h"

using namespace Eigen;

using ByColumns = Matrix<double, Dynamic, Dynamic, ColMajor>;
using ByRows = Matrix<double, Dynamic, Dynamic, RowMajor>;

// Each form holds the entries of a matrix, and get() gives them in its own way. What is not an entry is NaN.

template <class Stored> struct Plain {
    Stored stored;
    explicit Plain(const ByColumns &entries) : stored(entries) {}
    const Stored &get() const { return stored; }
};

template <class Stored> struct Inside {
    Stored stored;
    explicit Inside(const ByColumns &entries) : stored(Stored::Constant(entries.rows() + 3, entries.cols() + 2, NAN)) {
        stored.block(2, 1, entries.rows(), entries.cols()) = entries;
    }
    Block<const Stored> get() const { return stored.block(2, 1, stored.rows() - 3, stored.cols() - 2); }
};

template <class Stored> struct Transposed {
    Stored stored;
    explicit Transposed(const ByColumns &entries) : stored(entries.transpose()) {}
    Transpose<const Stored> get() const { return stored.transpose(); }
};

template <class Stored> struct Negated {
    Stored stored;
    explicit Negated(const ByColumns &entries) : stored(-entries) {}
    auto get() const -> decltype(-stored) { return -stored; }
};

template <class Stored> struct Strided {
    Index rows, columns;
    std::vector<double> stored;
    explicit Strided(const ByColumns &entries) : rows(entries.rows()), columns(entries.cols()), stored(200, NAN) {
        get() = entries;
    }
    Map<Stored, 0, Stride<20, 2>> get() { return Map<Stored, 0, Stride<20, 2>>(stored.data(), rows, columns); }
};

struct Problem {
    ByColumns A, b, c, C, l, u;
    Index n;

    // A is not symmetric, so a triangle that is taken for the other shows.
    Problem(Index variables, Index rows)
        : A(ByColumns::Random(variables, variables)), b(9 * ByColumns::Random(variables, 1)),
          c(9 * ByColumns::Random(variables, 1)), C(ByColumns::Random(rows, variables)), n(variables) {
        A.diagonal().array() += 5;
        const VectorXd x = VectorXd::Random(n);
        l.resize(n + rows, 1);
        l.topRows(n) = x.array() - 0.5;
        l.bottomRows(rows) = C.lazyProduct(x).array() - 0.1;
        u = l.array() + 0.6;
    }

    VectorXd answer(lssol::eType type) const {
        const lssol_int size = static_cast<lssol_int>(n), rows = static_cast<lssol_int>(C.rows());
        lssol_solver *s = lssol_create();
        CHECK(!lssol_set_objective(s, type, size, size, A.data(), LSSOL_COLUMN_MAJOR, size, b.data(), c.data(), nullptr, 0));
        CHECK(!lssol_set_constraints(s, rows, C.data(), LSSOL_COLUMN_MAJOR, rows, l.data() + n, u.data() + n));
        CHECK(!lssol_set_bounds(s, l.data(), u.data()) && lssol_solve(s) == LSSOL_OPTIMAL);
        const VectorXd x = Map<const VectorXd>(lssol_get_solution(s)->x, n);
        lssol_destroy(s);
        return x;
    }
};

template <class Form> static void check_form(const Problem &p) {
    const Index n = p.n, rows = p.C.rows();
    Form A(p.A), b(p.b), c(p.c), C(p.C), l(p.l), u(p.u);
    Form xl(p.l.topRows(n)), xu(p.u.topRows(n)), cl(p.l.bottomRows(rows)), cu(p.u.bottomRows(rows));

    for (lssol::eType type : {lssol::QP1, lssol::QP2, lssol::QP3, lssol::QP4}) {
        LSSOL_QP qp(n, rows, type);
        CHECK(qp.solve(A.get(), c.get(), C.get(), l.get(), u.get()) && qp.result() == p.answer(type));
        CHECK(qp.solve(xl.get(), xu.get(), A.get(), c.get(), C.get(), cl.get(), cu.get()) && qp.result() == p.answer(type));
        CHECK(qp.solve(xl.get(), xu.get(), A.get(), C.get(), cl.get(), cu.get()));
        CHECK(qp.result() == p.answer(type < lssol::QP3 ? lssol::QP1 : lssol::QP3));
    }
    for (lssol::eType type : {lssol::LS1, lssol::LS3}) {
        LSSOL_LS ls(n, rows, type);
        CHECK(ls.solve(A.get(), b.get(), C.get(), l.get(), u.get()) && ls.result() == p.answer(type));
    }
    LSSOL_LP lp;
    CHECK(lp.solve(xl.get(), xu.get(), c.get(), C.get(), cl.get(), cu.get()) && lp.result() == p.answer(lssol::LP));
    LSSOL_FP fp;
    CHECK(fp.solve(C.get(), l.get(), u.get()) && fp.result() == p.answer(lssol::FP));
}

template <class Stored> static void check_order(const Problem &p) {
    check_form<Plain<Stored>>(p);
    check_form<Inside<Stored>>(p);
    check_form<Transposed<Stored>>(p);
    check_form<Negated<Stored>>(p);
    check_form<Strided<Stored>>(p);
}

int main() {
    for (Index n : {1, 4})
        for (Index rows : {0, 1, 3}) {
            const Problem p(n, rows);
            check_order<ByColumns>(p);
            check_order<ByRows>(p);
        }
}
