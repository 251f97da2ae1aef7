// Feasible points.
#ifndef EIGEN_LSSOL_FP_H
#define EIGEN_LSSOL_FP_H

#include "detail/base.h"

namespace Eigen {

/// Finds a point that satisfies the constraints.
class LSSOL_FP : public LSSOLBase {
public:
    LSSOL_FP() : LSSOLBase(lssol::FP) {}
    LSSOL_FP(Index n, Index rows) : LSSOLBase(lssol::FP) { set_sizes(n, rows); }

    /// Makes room for n variables and up to this many rows of C.
    void resize(Index n, Index rows) { set_sizes(n, rows); }

    /// True if there is an x with l <= (x, Cx) <= u.
    template <class Rows, class L, class U>
    bool solve(const MatrixBase<Rows> &C, const MatrixBase<L> &l, const MatrixBase<U> &u) {
        return solve_as(type_, C.rows() == 0 && C.cols() == 0 ? l.size() : C.cols(), C, l, u);
    }
};

} // namespace Eigen

#endif
