// The four classes on problems with known answers, and on arguments that are wrong.
namespace Eigen {
class LSSOL_QP;
}

#include <lssol.h>

#include <eigen-lssol/LSSOL_FP.h>
#include <eigen-lssol/LSSOL_LP.h>
#include <eigen-lssol/LSSOL_LS.h>
#include <eigen-lssol/LSSOL_QP.h>

#include "check.h"

#include <cmath>
#include <sstream>

using namespace Eigen;

static const double inf = INFINITY;

static VectorXd of(std::initializer_list<double> entries) {
    return Map<const VectorXd>(entries.begin(), static_cast<Index>(entries.size()));
}

static bool is_near(const VectorXd &found, const VectorXd &expected) {
    return found.size() == expected.size() && (found - expected).norm() < 1e-12;
}

template <class Solver> static bool says(const Solver &solver, int inform, const char *text) {
    std::ostringstream out;
    solver.inform(out);
    return solver.inform() == inform && out.str().find(text) != std::string::npos;
}

// The nearest point to (2, 3) with x1 + x2 <= 2 and x1 >= 1 is (1, 1).
static const MatrixXd I = MatrixXd::Identity(2, 2), sum = MatrixXd::Ones(1, 2);
static const VectorXd target = of({2, 3}), c = -target, l = of({1, -inf, -1e20}), u = of({inf, 1e30, 2});

static void each_class_solves() {
    LSSOL_QP qp(2, 1, lssol::QP2);
    CHECK(qp.solve(I, c, sum, l, u) && qp.inform() == lssol::STRONG_MINIMUM && is_near(qp.result(), of({1, 1})));
    CHECK(qp.istate() == Vector3i(1, 0, 2) && is_near(qp.lambda(), of({1, 0, -2})) && std::abs(qp.obj() + 4) < 1e-12);
    CHECK(qp.solve(l.head(2), u.head(2), I, c, sum, l.tail(1), u.tail(1)) && is_near(qp.result(), of({1, 1})));
    qp.resize(2, 1, lssol::QP1);
    CHECK(qp.solve(I, VectorXd(), sum, l, u) && is_near(qp.result(), of({1, 0})));
    qp.resize(2, 1, lssol::QP4);
    CHECK(qp.solve(2 * I, 4 * c, sum, l, u) && is_near(qp.result(), of({1, 1})));

    LSSOL_LS ls;
    CHECK(ls.solve(I, target, sum, l, u) && is_near(ls.result(), of({1, 1})));
    ls.resize(2, 1, lssol::eType::LS3);
    CHECK(ls.solve(I, target, MatrixXd(), l.head(2), u.head(2)) && is_near(ls.result(), target));
    CHECK(ls.solve(sum, of({5}), MatrixXd(0, 2), l.head(2), u.head(2)) && ls.inform() == lssol::WEAK_MINIMUM);
    CHECK(ls.solve(MatrixXd(0, 2), VectorXd(), sum, of({1, 1, -inf}), u) && is_near(ls.result(), of({1, 1})));

    LSSOL_LP lp(2, 1);
    CHECK(lp.solve(l.head(2), u.head(2), c, sum, l.tail(1), u.tail(1)) && is_near(lp.result(), of({1, 1})));
    CHECK(!lp.solve(l.head(2), u.head(2), -c, sum, l.tail(1), u.tail(1)) && says(lp, 2, "unbounded"));

    LSSOL_FP fp;
    fp.resize(2, 1);
    CHECK(fp.solve(sum, of({1, 1, -inf}), u) && is_near(fp.result(), of({1, 1})));
    CHECK(!fp.solve(sum, of({1, 2, -inf}), u) && fp.inform() == lssol::INFEASIBLE && std::abs(fp.obj() - 1) < 1e-12);
    CHECK(fp.solve(MatrixXd(), of({4}), of({4})) && is_near(fp.result(), of({4})));
}

static void a_qp_needs_no_linear_term() {
    // As a Hessian this has its minimum on x1 + x2 = 5 at (4, 1), and as a factor at (80, 5) / 17.
    const MatrixXd Q = of({1, 4}).asDiagonal();
    for (lssol::eType type : {lssol::QP1, lssol::QP2, lssol::QP3, lssol::QP4}) {
        LSSOL_QP qp(2, 1, type);
        CHECK(qp.solve(I, c, sum, l, u) && qp.solve(l.head(2), u.head(2), Q, sum, of({5}), of({5})));
        CHECK(is_near(qp.result(), type < lssol::QP3 ? of({4, 1}) : of({80. / 17, 5. / 17})));
    }
    LSSOL_QP wrong(2, 1, lssol::LP);
    CHECK(!wrong.solve(l.head(2), u.head(2), Q, sum, of({5}), of({5})) && says(wrong, 6, "QP1 to QP4"));
}

static void the_base_has_its_name() {
    MatrixXd Q = I;
    LSSOL_QP qp;
    const LSSOLBase &base = qp;
    CHECK(qp.solve(static_cast<LSSOLBase::RefMat>(Q), c, sum, l, u) && is_near(base.result(), of({1, 1})) && Q == I);
}

static void any_storage_gives_the_same_bits() {
    MatrixXd whole = MatrixXd::Random(9, 8);
    const MatrixXd A = whole.block(1, 2, 6, 3), C = whole.block(7, 1, 2, 3);
    const VectorXd b = whole.row(0).head(6), upper = VectorXd::Constant(5, 0.1);
    const Matrix<double, Dynamic, Dynamic, RowMajor> by_rows = whole;
    const MatrixXd before = whole, transposed = A.transpose();
    LSSOL_LS ls;
    CHECK(ls.solve(A, b, C, -upper, upper));
    const VectorXd x = ls.result();
    const Ref<MatrixXd> reference = whole.block(1, 2, 6, 3);
    CHECK(ls.solve(reference, whole.row(0).head(6), whole.block(7, 1, 2, 3), -upper, upper) && ls.result() == x);
    CHECK(ls.solve(by_rows.block(1, 2, 6, 3), by_rows.row(0).head(6), by_rows.block(7, 1, 2, 3), -upper, upper));
    CHECK(ls.result() == x);
    CHECK(ls.solve(transposed.transpose(), whole.block(0, 0, 1, 6), C + 0 * C, -upper, upper) && ls.result() == x);
    CHECK(whole == before);
    // The last answer as an argument, while the rows outgrow its storage.
    LSSOL_QP qp;
    CHECK(qp.solve(I, c, MatrixXd(), l.head(2), u.head(2)));
    CHECK(qp.solve(I, qp.lambda(), sum, l, u) && is_near(qp.result(), of({1, 0})));
}

static void wrong_input_is_refused() {
    LSSOL_QP qp(2, 1);
    CHECK(says(qp, 6, "Nothing has been solved"));
    CHECK(!qp.solve(I, of({1}), sum, l, u) && says(qp, 6, "c is 1 by 1, but it must be a vector of 2."));
    CHECK(!qp.solve(sum, c, sum, l, u) && says(qp, 6, "Q is 1 by 2, but it must be 2 by 2."));
    CHECK(!qp.solve(I, c, MatrixXd::Ones(1, 3), l, u) && says(qp, 6, "C is 1 by 3, but it must be 1 by 2."));
    CHECK(!qp.solve(I, c, sum, c, u) && says(qp, 6, "l is 2 by 1"));
    CHECK(!qp.solve(I, c, I, I, I) && says(qp, 6, "l is 2 by 2"));
    CHECK(!qp.solve(c, c, I, c, sum, l.tail(1), VectorXd()) && says(qp, 6, "cu is 0 by 1"));
    CHECK(!qp.solve(MatrixXd(), c, sum, l, u) && says(qp, 6, "no variables"));
    CHECK(!qp.solve(I, c, sum, u, l) && says(qp, 6, "bound"));
    CHECK(!qp.solve(I, of({1, NAN}), sum, l, u) && says(qp, 6, "NaN"));
    CHECK(!qp.solve(-I, c, sum, l, u) && says(qp, 6, "definite"));
    qp.crashTol(2);
    CHECK(!qp.solve(I, c, sum, l, u) && says(qp, 6, "Crash Tolerance"));
    qp.crashTol(0.5);
    CHECK(qp.solve(I, c, sum, l, u) && says(qp, 0, "optimal"));
    qp.resize(2, 1, lssol::LS1);
    CHECK(!qp.solve(I, c, sum, l, u) && says(qp, 6, "QP1 to QP4"));
    LSSOL_LS ls;
    CHECK(!ls.solve(I, l, sum, l, u) && says(ls, 6, "b is 3 by 1"));
    LSSOL_LP lp;
    CHECK(!lp.solve(l, u, c, sum, l.tail(1), u.tail(1)) && says(lp, 6, "xl is 3 by 1"));
    LSSOL_FP fp;
    CHECK(!fp.solve(sum, l, c) && says(fp, 6, "u is 2 by 1"));
}

static void options_belong_to_their_object() {
    LSSOL_FP strict, loose;
    loose.feasibilityTol(0.5);
    const VectorXd lower = of({1, 1.25, -inf});
    CHECK(loose.solve(sum, lower, u) && !strict.solve(sum, lower, u) && loose.feasibilityTol() == 0.5);

    LSSOL_LP lp;
    CHECK(!lp.solve(of({0}), of({1e12}), of({-1}), MatrixXd(), VectorXd(), VectorXd()));
    lp.infiniteBnd(inf);
    CHECK(lp.solve(of({0}), of({1e12}), of({-1}), MatrixXd(), VectorXd(), VectorXd()) && lp.result()(0) == 1e12);

    const int n = 300;
    const VectorXd ones = VectorXd::Ones(n), none;
    lp.optimalityMaxIter(4 * lp.optimalityMaxIter());
    lp.feasibilityMaxIter(4 * lp.feasibilityMaxIter());
    CHECK(lp.optimalityMaxIter() == 200 && lp.solve(-ones, ones, ones, MatrixXd(), none, none));
    CHECK(lp.optimalityMaxIter() == 5 * n && lp.result() == -ones);

    // Each row takes an iteration to reach its bound. The fast method and then the primal one use up the limit.
    const VectorXd few = VectorXd::Ones(40);
    MatrixXd chain = MatrixXd::Identity(40, 40);
    chain.diagonal(1).setConstant(-0.5);
    const auto is_cut_short = [&] { return !lp.solve(-9 * few, 9 * few, few, chain, -few, 99 * few) && lp.inform() == 4; };
    lp.optimalityMaxIter(15);
    CHECK(is_cut_short() && lp.iter() == 30 && lp.obj() < 0);
    const double reached = lp.obj();
    lp.warm(true);
    lp.persistance(true);
    CHECK(is_cut_short() && lp.iter() == 15 && lp.obj() < reached);
    lp.reset();
    CHECK(is_cut_short() && lp.obj() == reached);
}

static void copies_and_moves_go_their_own_ways() {
    LSSOL_QP first;
    first.warm(true);
    first.feasibilityTol(1e-6);
    CHECK(first.solve(I, c, sum, l, u) && first.iter() > 0);
    std::vector<LSSOL_QP> others(3, first);
    others[1] = first;
    others[2] = std::move(first);
    others.push_back(std::move(others[0]));
    others[0] = others[1];
    CHECK(first.solve(I, -c, sum, l, u) && is_near(first.result(), of({1, -3})));
    for (LSSOL_QP &other : others) {
        CHECK(other.feasibilityTol() == 1e-6 && is_near(other.result(), of({1, 1})));
        other.resize(2, 1, lssol::QP2);
        CHECK(other.solve(I, c, sum, l, u) && other.iter() == 0);
    }
}

static void a_minimum_tells_its_accuracy() {
    double backward = 0;
    VectorXd errors;
    const auto knows_nothing = [&](LSSOLBase &solver) {
        return !solver.accuracy(backward, errors) && backward == inf && errors == VectorXd::Constant(2, inf);
    };
    const VectorXd lower = of({0, 0, -inf}), upper = of({1, 1, inf});
    LSSOL_LS fit(2, 4);
    CHECK(knows_nothing(fit));

    // The minimizer is (1/3, 2/3), and fma gives three times the error exactly.
    CHECK(fit.solve(3 * I, of({1, 2}), sum, lower, upper) && fit.accuracy(backward, errors));
    CHECK(backward > 0 && backward < 1e-12 && errors.size() == 2 && errors.maxCoeff() < 1e-14);
    for (int j = 0; j < 2; j++) CHECK(3 * errors(j) >= std::abs(std::fma(3.0, fit.result()(j), -1.0 - j)));
    LSSOL_LS copy = fit, moved = std::move(fit);
    CHECK(knows_nothing(copy) && moved.accuracy(backward, errors));
    CHECK(!moved.solve(I, of({1}), sum, lower, upper) && knows_nothing(moved));

    CHECK(copy.solve(sum, of({1}), sum, lower, upper) && copy.inform() == lssol::WEAK_MINIMUM);
    CHECK(copy.accuracy(backward, errors) && backward < 1e-12 && errors == VectorXd::Constant(2, inf));
    copy.reset();
    CHECK(knows_nothing(copy));
    CHECK(!copy.solve(I, of({1, 2}), sum, of({0, 0, 3}), upper) && copy.inform() == lssol::INFEASIBLE && knows_nothing(copy));
}

static void an_infeasible_problem_tells_its_conflict() {
    LSSOL_LS fit(2, 4);
    CHECK(!fit.solve(I, of({1, 2}), sum, of({0, 0, 3}), of({1, 1, inf})) && fit.conflict() == Vector3i(2, 2, 1));
    CHECK(LSSOL_LS(fit).conflict().size() == 0);
    CHECK(fit.solve(I, of({1, 2}), sum, of({0, 0, 1}), of({1, 1, inf})) && fit.conflict().size() == 0);
}

int main() {
    each_class_solves();
    a_qp_needs_no_linear_term();
    the_base_has_its_name();
    any_storage_gives_the_same_bits();
    wrong_input_is_refused();
    options_belong_to_their_object();
    copies_and_moves_go_their_own_ways();
    a_minimum_tells_its_accuracy();
    an_infeasible_problem_tells_its_conflict();
}
