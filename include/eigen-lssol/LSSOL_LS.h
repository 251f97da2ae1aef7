// Least squares.
#ifndef EIGEN_LSSOL_LS_H
#define EIGEN_LSSOL_LS_H

#include "detail/base.h"

namespace Eigen {

/// Minimizes |b - Ax|^2 / 2. For LS3 and LS4, A is upper trapezoidal. There is no linear term, so LS2 is LS1 and
/// LS4 is LS3.
class LSSOL_LS : public LSSOLBase {
public:
    LSSOL_LS() : LSSOLBase(lssol::LS1) {}
    LSSOL_LS(Index n, Index rows, lssol::eType type = lssol::LS1) : LSSOLBase(type) { set_sizes(n, rows); }

    /// Makes room for n variables and up to this many rows of C.
    void resize(Index n, Index rows, lssol::eType type) {
        type_ = type;
        set_sizes(n, rows);
    }
    void resize(Index n, Index rows) { set_sizes(n, rows); }

    /// Subject to l <= (x, Cx) <= u. True for either kind of minimum.
    template <class Design, class Observations, class Rows, class L, class U>
    bool solve(const MatrixBase<Design> &A, const MatrixBase<Observations> &b, const MatrixBase<Rows> &C,
               const MatrixBase<L> &l, const MatrixBase<U> &u) {
        if (type_ < lssol::LS1 || type_ > lssol::LS4) return refuse("The type of an LSSOL_LS must be LS1 to LS4.");
        matrix_.take_matrix("A", A);
        observations_.take_vector("b", b);
        return solve_as(type_ < lssol::LS3 ? lssol::LS1 : lssol::LS3, A.cols(), C, l, u);
    }
};

} // namespace Eigen

#endif
