// The C interface, and its codes under the names that Eigen's users know.
#ifndef EIGEN_LSSOL_CODES_H
#define EIGEN_LSSOL_CODES_H

#include "../../lssol.h"

#include <type_traits>

static_assert(std::is_same<lssol_real, double>::value, "eigen-lssol needs the double-precision library");

namespace Eigen {
namespace lssol {

/// The objective. Each has the value of its LSSOL_ macro, so lssol_set_objective takes it too.
enum eType {
    FP = LSSOL_FP,
    LP = LSSOL_LP,
    QP1 = LSSOL_QP1,
    QP2 = LSSOL_QP2,
    QP3 = LSSOL_QP3,
    QP4 = LSSOL_QP4,
    LS1 = LSSOL_LS1,
    LS2 = LSSOL_LS2,
    LS3 = LSSOL_LS3,
    LS4 = LSSOL_LS4
};

/// LSSOL's INFORM.
enum eStatus {
    STRONG_MINIMUM = 0,
    WEAK_MINIMUM = 1,
    UNBOUNDED = 2,
    INFEASIBLE = 3,
    ITERATION_LIMIT = 4,
    STALLED = 5,
    INVALID_INPUT = 6
};

namespace detail {

/// The INFORM of what lssol_solve returned.
inline eStatus inform_of(int status) {
    switch (status) {
    case LSSOL_OPTIMAL: return STRONG_MINIMUM;
    case LSSOL_WEAK_MINIMUM: return WEAK_MINIMUM;
    case LSSOL_UNBOUNDED: return UNBOUNDED;
    case LSSOL_INFEASIBLE: return INFEASIBLE;
    case LSSOL_STALLED_FEASIBLE:
    case LSSOL_STALLED_INFEASIBLE: return STALLED;
    default: return status < 0 ? INVALID_INPUT : ITERATION_LIMIT;
    }
}

} // namespace detail
} // namespace lssol
} // namespace Eigen

// These are the names of two classes. The guard of lssol.h keeps a later #include from defining them again.
#undef LSSOL_FP
#undef LSSOL_LP

#endif
