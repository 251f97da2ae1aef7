// Linear programs.
#ifndef EIGEN_LSSOL_LP_H
#define EIGEN_LSSOL_LP_H

#include "detail/base.h"

namespace Eigen {

/// Minimizes c'x.
class LSSOL_LP : public LSSOLBase {
public:
    LSSOL_LP() : LSSOLBase(lssol::LP) {}
    LSSOL_LP(Index n, Index rows) : LSSOLBase(lssol::LP) { set_sizes(n, rows); }

    /// Makes room for n variables and up to this many rows of C.
    void resize(Index n, Index rows) { set_sizes(n, rows); }

    /// Subject to xl <= x <= xu and cl <= Cx <= cu. True for either kind of minimum.
    template <class XL, class XU, class Linear, class Rows, class CL, class CU>
    bool solve(const MatrixBase<XL> &xl, const MatrixBase<XU> &xu, const MatrixBase<Linear> &c,
               const MatrixBase<Rows> &C, const MatrixBase<CL> &cl, const MatrixBase<CU> &cu) {
        linear_.take_vector("c", c);
        return solve_as(type_, c.size(), xl, xu, C, cl, cu);
    }
};

} // namespace Eigen

#endif
