// Convex quadratic programs.
#ifndef EIGEN_LSSOL_QP_H
#define EIGEN_LSSOL_QP_H

#include "detail/base.h"

namespace Eigen {

/// Minimizes x'Qx / 2 (QP1) or that plus c'x (QP2), and reads only the upper triangle of Q.
/// For QP3 and QP4, Q is an upper-trapezoidal factor of the Hessian. QP1 and QP3 ignore c.
class LSSOL_QP : public LSSOLBase {
public:
    LSSOL_QP() : LSSOLBase(lssol::QP2) {}
    LSSOL_QP(Index n, Index rows, lssol::eType type = lssol::QP2) : LSSOLBase(type) { set_sizes(n, rows); }

    /// Makes room for n variables and up to this many rows of C.
    void resize(Index n, Index rows, lssol::eType type) {
        type_ = type;
        set_sizes(n, rows);
    }
    void resize(Index n, Index rows) { set_sizes(n, rows); }

    /// Subject to xl <= x <= xu and cl <= Cx <= cu. True for either kind of minimum.
    template <class XL, class XU, class Hessian, class Linear, class Rows, class CL, class CU>
    bool solve(const MatrixBase<XL> &xl, const MatrixBase<XU> &xu, const MatrixBase<Hessian> &Q,
               const MatrixBase<Linear> &c, const MatrixBase<Rows> &C, const MatrixBase<CL> &cl, const MatrixBase<CU> &cu) {
        return take_objective(Q, c) && solve_as(type_, Q.cols(), xl, xu, C, cl, cu);
    }

    /// The same with no linear term, so QP2 is QP1 and QP4 is QP3.
    template <class XL, class XU, class Hessian, class Rows, class CL, class CU>
    bool solve(const MatrixBase<XL> &xl, const MatrixBase<XU> &xu, const MatrixBase<Hessian> &Q,
               const MatrixBase<Rows> &C, const MatrixBase<CL> &cl, const MatrixBase<CU> &cu) {
        return take_objective(Q, VectorXd())
               && solve_as(type_ < lssol::QP3 ? lssol::QP1 : lssol::QP3, Q.cols(), xl, xu, C, cl, cu);
    }

    /// Subject to l <= (x, Cx) <= u.
    template <class Hessian, class Linear, class Rows, class L, class U>
    bool solve(const MatrixBase<Hessian> &Q, const MatrixBase<Linear> &c, const MatrixBase<Rows> &C,
               const MatrixBase<L> &l, const MatrixBase<U> &u) {
        return take_objective(Q, c) && solve_as(type_, Q.cols(), C, l, u);
    }

private:
    template <class Hessian, class Linear> bool take_objective(const Hessian &Q, const Linear &c) {
        matrix_.take_matrix("Q", Q);
        linear_.take_vector("c", c);
        return (type_ >= lssol::QP1 && type_ <= lssol::QP4) || refuse("The type of an LSSOL_QP must be QP1 to QP4.");
    }
};

} // namespace Eigen

#endif
