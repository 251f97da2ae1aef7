// The options of one object.
#ifndef EIGEN_LSSOL_OPTIONS_H
#define EIGEN_LSSOL_OPTIONS_H

#include "codes.h"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <limits>

namespace Eigen {
namespace lssol {
namespace detail {

/// Each option is a pair: name() reads it, and name(value) sets it. A value out of range is reported by the
/// next solve.
class Options {
public:
    double feasibilityTol() const { return feasibility_tolerance_; }
    void feasibilityTol(double value) { change(feasibility_tolerance_, value); }

    double crashTol() const { return crash_tolerance_; }
    void crashTol(double value) { change(crash_tolerance_, value); }

    /// Until it is set, only rounding error counts as zero, and this reads the guide's default.
    double rankTol() const { return rank_tolerance_; }
    void rankTol(double value) {
        change(rank_tolerance_, value);
        change(has_rank_tolerance_, true);
    }

    double infiniteBnd() const { return infinite_bound_; }
    void infiniteBnd(double value) { change(infinite_bound_, value); }

    double infiniteStep() const { return has_infinite_step_ ? infinite_step_ : std::max(infinite_step_, infinite_bound_); }
    void infiniteStep(double value) {
        change(infinite_step_, value);
        change(has_infinite_step_, true);
    }

    int printLevel() const { return print_level_; }
    void printLevel(int value) { change(print_level_, value); }

    /// A limit set at or above the default of that moment never falls below the default of a later, larger problem.
    int feasibilityMaxIter() const { return in_force(feasibility_limit_); }
    void feasibilityMaxIter(int value) { set(feasibility_limit_, value); }

    int optimalityMaxIter() const { return in_force(optimality_limit_); }
    void optimalityMaxIter(int value) { set(optimality_limit_, value); }

    /// Whether a solve starts from the last working set, if there is one.
    bool warm() const { return is_warm_; }
    void warm(bool value) { is_warm_ = value; }

    /// Whether a solve starts from the last x, if there is one.
    bool persistence() const { return is_persistent_; }
    void persistence(bool value) { is_persistent_ = value; }
    bool persistance() const { return persistence(); }
    void persistance(bool value) { persistence(value); }

    /// Has no effect: storage only grows.
    bool forceMinSize() const { return forces_min_size_; }
    void forceMinSize(bool value) { forces_min_size_ = value; }

protected:
    /// Sets the guide's default limit, for this many variables and rows together.
    void follow_size(long long constraints) {
        const long long most = std::numeric_limits<int>::max();
        change(default_limit_, static_cast<int>(std::min(std::max(50LL, 5 * constraints), most)));
    }

    /// Has the next call of send_to send everything.
    void forget_what_was_sent() { are_sent_ = false; }

    /// False if the solver refuses a value.
    bool send_to(lssol_solver *solver) {
        are_sent_ = are_sent_
                    || (lssol_set_option(solver, "Defaults") == LSSOL_OK
                        && send(solver, "Feasibility Tolerance", feasibilityTol())
                        && send(solver, "Crash Tolerance", crashTol())
                        && (!has_rank_tolerance_ || send(solver, "Rank Tolerance", rankTol()))
                        && send(solver, "Infinite Bound Size", infiniteBnd())
                        && send(solver, "Infinite Step Size", infiniteStep())
                        && send(solver, "Print Level", printLevel())
                        && send(solver, "Feasibility Phase Iteration Limit", feasibilityMaxIter())
                        && send(solver, "Optimality Phase Iteration Limit", optimalityMaxIter()));
        return are_sent_;
    }

private:
    struct Limit {
        int value = 0;
        bool is_below_default = false;
    };

    // The defaults are those of section 4.2 of the guide, but for the Print Level.
    double feasibility_tolerance_ = std::sqrt(std::numeric_limits<double>::epsilon());
    double rank_tolerance_ = feasibility_tolerance_;
    double crash_tolerance_ = 0.01;
    double infinite_bound_ = 1e10, infinite_step_ = 1e10;
    int print_level_ = 0, default_limit_ = 50;
    Limit feasibility_limit_, optimality_limit_;
    bool has_rank_tolerance_ = false, has_infinite_step_ = false;
    bool is_warm_ = false, is_persistent_ = false, forces_min_size_ = false;
    bool are_sent_ = false;

    template <class T> void change(T &option, T value) {
        are_sent_ = are_sent_ && option == value;
        option = value;
    }

    int in_force(Limit limit) const { return limit.is_below_default ? limit.value : std::max(limit.value, default_limit_); }

    void set(Limit &limit, int value) {
        change(limit.value, value);
        change(limit.is_below_default, value < default_limit_);
    }

    static bool send(lssol_solver *solver, const char *keywords, double value) {
        char text[80] = "";
        std::snprintf(text, sizeof text, "%s = %.17g", keywords, value);
        // The host's locale may write a decimal comma.
        std::replace(text, text + sizeof text, ',', '.');
        return lssol_set_option(solver, text) == LSSOL_OK;
    }
};

} // namespace detail
} // namespace lssol
} // namespace Eigen

#endif
