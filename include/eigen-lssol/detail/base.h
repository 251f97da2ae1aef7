// What the four classes share: sizes, the solve, and its answer.
#ifndef EIGEN_LSSOL_BASE_H
#define EIGEN_LSSOL_BASE_H

#include "arguments.h"
#include "options.h"

#include <iostream>
#include <memory>

namespace Eigen {
namespace lssol {
namespace detail {

/// A solver of the C interface. No solve depends on what the last one left in it, so a copy starts without one.
struct Handle {
    struct Destroy {
        void operator()(lssol_solver *solver) const { lssol_destroy(solver); }
    };
    std::unique_ptr<lssol_solver, Destroy> solver;

    Handle() = default;
    Handle(const Handle &) {}
    Handle(Handle &&) = default;
    Handle &operator=(const Handle &) { return solver.reset(), *this; }
    Handle &operator=(Handle &&) = default;
};

class Base : public Options {
public:
    /// The last x.
    const VectorXd &result() const { return x_; }

    /// ISTATE and the multipliers: the n variables, then the rows. Zeros follow, up to the most rows so far.
    const VectorXi &istate() const { return states_; }
    const VectorXd &lambda() const { return multipliers_; }

    /// The objective if x is feasible, and otherwise the sum of infeasibilities.
    double obj() const { return objective_; }
    int iter() const { return iterations_; }
    eStatus inform() const { return inform_of(status_); }

    /// How good the last minimum is, as lssol_get_accuracy tells it. It costs a factorization.
    /// False, with every figure infinite, unless this object's last solve found a minimum: a copy must solve first.
    bool accuracy(double &backward_error, VectorXd &errors) {
        backward_error = std::numeric_limits<double>::infinity();
        errors.setConstant(x_.size(), backward_error);
        return is_minimum() && handle_.solver
               && lssol_get_accuracy(handle_.solver.get(), &backward_error, errors.data()) == LSSOL_OK;
    }

    /// Bounds and rows that cannot all hold, of which none can be left out, as lssol_get_conflict marks them: 1 for a
    /// lower bound, 2 for an upper one, and 0 elsewhere. Empty unless this object's last solve found no feasible point.
    VectorXi conflict() {
        const lssol_solution *answer = status_ == LSSOL_INFEASIBLE ? lssol_get_solution(handle_.solver.get()) : nullptr;
        if (!answer) return VectorXi();
        Matrix<lssol_int, Dynamic, 1> members(answer->n + answer->constraints);
        if (lssol_get_conflict(handle_.solver.get(), members.data()) != LSSOL_OK) return VectorXi();
        return members.cast<int>();
    }

    /// A line that describes the status; for invalid input, what was wrong.
    void inform(std::ostream &out) const {
        const char *fault = message_.empty() ? "Nothing has been solved." : message_.c_str();
        out << "INFORM = " << inform() << ": " << (status_ < 0 ? fault : lssol_status_text(status_)) << '\n';
    }
    void print_inform() const { inform(std::cout); }
    void print_result() const { std::cout << x_.transpose() << '\n'; }

    /// Forgets the last answer, so that the next solve starts cold.
    void reset() {
        x_.setZero();
        states_.setZero();
        multipliers_.setZero();
        objective_ = 0;
        iterations_ = 0;
        kept_ = Kept::NOTHING;
        status_ = LSSOL_ERROR_NO_SOLUTION;
        message_.clear();
    }

protected:
    eType type_;
    Argument matrix_, observations_, linear_;

    explicit Base(eType type) : type_(type) {}

    /// The last answer stays unless the number of variables changes.
    void set_sizes(Index n, Index rows) {
        n = std::max<Index>(n, 0);
        const Index count = n + std::max<Index>(rows, 0);
        if (n != x_.size()) {
            x_.resize(n);
            states_.resize(count);
            multipliers_.resize(count);
            reset();
        } else if (count > states_.size()) {
            states_.conservativeResizeLike(VectorXi::Zero(count));
            multipliers_.conservativeResizeLike(VectorXd::Zero(count));
        } else {
            return;
        }
        has_room_ = false;
        follow_size(count);
    }

    /// Solves with the bounds on x apart from those on the rows. The objective has been taken.
    template <class XL, class XU, class Rows, class CL, class CU>
    bool solve_as(eType type, Index n, const XL &xl, const XU &xu, const Rows &C, const CL &cl, const CU &cu) {
        rows_.take_matrix("C", C, n * most_rows());
        lower_.take_vector("xl", xl);
        upper_.take_vector("xu", xu);
        row_lower_.take_vector("cl", cl, most_rows());
        row_upper_.take_vector("cu", cu, most_rows());
        return is_sized(type, n) && passes(lower_.check_vector(n)) && passes(upper_.check_vector(n))
               && passes(row_lower_.check_vector(C.rows())) && passes(row_upper_.check_vector(C.rows()))
               && run(type, n, row_lower_.data, row_upper_.data);
    }

    /// Solves with those on the rows after those on x, in l and u.
    template <class Rows, class L, class U> bool solve_as(eType type, Index n, const Rows &C, const L &l, const U &u) {
        rows_.take_matrix("C", C, n * most_rows());
        lower_.take_vector("l", l, states_.size());
        upper_.take_vector("u", u, states_.size());
        return is_sized(type, n) && passes(lower_.check_vector(n + C.rows())) && passes(upper_.check_vector(n + C.rows()))
               && run(type, n, lower_.data + n, upper_.data + n);
    }

    /// Always false. The last x and working set stay.
    bool refuse(const std::string &message) {
        message_ = message;
        status_ = LSSOL_ERROR_SIZE;
        iterations_ = 0;
        return false;
    }

private:
    Handle handle_;
    /// Whether the handle has storage for the most rows.
    bool has_room_ = false;
    Argument rows_, lower_, upper_, row_lower_, row_upper_;
    std::vector<double> start_;
    std::vector<lssol_int> start_states_;

    VectorXd x_, multipliers_;
    VectorXi states_;
    double objective_ = 0;
    int iterations_ = 0, status_ = LSSOL_ERROR_NO_SOLUTION;
    /// What the last answer offers as a start. Where an unbounded problem was left is no guess.
    enum class Kept { NOTHING, STATES, STATES_AND_X } kept_ = Kept::NOTHING;
    std::string message_;

    Index most_rows() const { return states_.size() - x_.size(); }

    bool is_minimum() const { return status_ == LSSOL_OPTIMAL || status_ == LSSOL_WEAK_MINIMUM; }

    bool passes(const std::string &complaint) { return complaint.empty() || refuse(complaint); }

    /// Checks the objective's arguments and C.
    bool is_sized(eType type, Index n) {
        if (n < 1) return refuse("There are no variables.");
        const Index largest = std::max({n + rows_.rows, matrix_.rows, matrix_.stride, rows_.stride});
        if (largest > std::numeric_limits<lssol_int>::max()) return refuse("A size is beyond the library's integers.");
        const bool is_square = type == QP1 || type == QP2, has_linear = type == LP || type == QP2 || type == QP4;
        return (!is_square || passes(matrix_.check_matrix(n, n))) && (!has_linear || passes(linear_.check_vector(n)))
               && (type < LS1 || passes(observations_.check_vector(matrix_.rows)))
               && passes(rows_.check_matrix(rows_.rows, n));
    }

    bool run(eType type, Index n, const double *row_lower, const double *row_upper) {
        // A factor or a fit with no rows adds nothing to the objective.
        if (type >= QP3 && matrix_.rows == 0) type = type == QP4 ? LP : FP;
        // An argument may point into the last answer, which set_sizes can move. So the library copies them first.
        if (!handle_.solver) open();
        lssol_solver *solver = handle_.solver.get();
        const auto integer = [](Index size) { return static_cast<lssol_int>(size); };
        if (lssol_set_objective(solver, type, integer(matrix_.rows), integer(n), matrix_.data, matrix_.layout,
                                integer(matrix_.stride), observations_.data, linear_.data, nullptr, 0))
            return refuse(lssol_message(solver));
        if (!has_room_ && n == x_.size() && rows_.rows < most_rows()) make_room(solver);
        // The Infinite Bound Size decides which bounds are consistent, and the sizes decide the limits.
        if (!send_to(solver) || lssol_set_bounds(solver, lower_.data, upper_.data)
            || lssol_set_constraints(solver, integer(rows_.rows), rows_.data, rows_.layout, integer(rows_.stride),
                                     row_lower, row_upper))
            return refuse(lssol_message(solver));
        set_sizes(n, rows_.rows);
        has_room_ = true;
        if (!send_to(solver) || set_start(solver) || lssol_solve(solver) < 0) return refuse(lssol_message(solver));
        take_answer(*lssol_get_solution(solver));
        return is_minimum();
    }

    void open() {
        handle_.solver.reset(lssol_create());
        if (!handle_.solver) internal::throw_std_bad_alloc();
        has_room_ = false;
        forget_what_was_sent();
    }

    /// The library keeps the storage of its largest problem, so it is shown the most rows once, with no time to solve.
    void make_room(lssol_solver *solver) {
        const std::vector<double> zeros(static_cast<std::size_t>(most_rows() * x_.size()));
        const lssol_int rows = static_cast<lssol_int>(most_rows());
        lssol_set_option(solver, "Defaults");
        lssol_set_option(solver, "Time Limit 0");
        forget_what_was_sent();
        if (lssol_set_constraints(solver, rows, zeros.data(), LSSOL_COLUMN_MAJOR, rows, nullptr, nullptr) != LSSOL_OK) return;
        lssol_solve(solver);
        lssol_get_solution(solver);
    }

    int set_start(lssol_solver *solver) {
        start_.assign(static_cast<std::size_t>(x_.size()), 0.0);
        if (persistence() && kept_ == Kept::STATES_AND_X) std::copy_n(x_.data(), x_.size(), start_.begin());
        start_states_.assign(states_.data(), states_.data() + states_.size());
        return lssol_set_start(solver, start_.data(), warm() && kept_ != Kept::NOTHING ? start_states_.data() : nullptr);
    }

    void take_answer(const lssol_solution &answer) {
        reset();
        const Index count = answer.n + answer.constraints;
        std::copy_n(answer.x, answer.n, x_.data());
        std::copy_n(answer.multipliers, count, multipliers_.data());
        std::transform(answer.states, answer.states + count, states_.data(), [](lssol_int s) { return int(s); });
        objective_ = answer.objective;
        iterations_ = static_cast<int>(answer.iterations);
        status_ = answer.status;
        kept_ = status_ != LSSOL_UNBOUNDED && x_.allFinite() ? Kept::STATES_AND_X : Kept::STATES;
    }
};

} // namespace detail
} // namespace lssol

/// The base of the four classes, with their options and their answer.
class LSSOLBase : public lssol::detail::Base {
public:
    /// Callers cast a matrix to this before a solve, though none needs to.
    using RefMat = Ref<MatrixXd>;

protected:
    explicit LSSOLBase(lssol::eType type) : Base(type) {}
};

} // namespace Eigen

#endif
