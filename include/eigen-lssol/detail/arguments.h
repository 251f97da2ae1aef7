// From Eigen's matrices and expressions to the pointers that the C interface takes.
#ifndef EIGEN_LSSOL_ARGUMENTS_H
#define EIGEN_LSSOL_ARGUMENTS_H

#include "codes.h"

#include <Eigen/Core>
#include <algorithm>
#include <string>
#include <vector>

namespace Eigen {
namespace lssol {
namespace detail {

/// One argument of a solve. It points at the caller's entries if the C interface can read them where they
/// are, and otherwise at a copy, in room that only grows.
class Argument {
public:
    const char *name = "";
    const double *data = nullptr;
    Index rows = 0, columns = 0, stride = 1;
    int layout = LSSOL_COLUMN_MAJOR;

    /// `most` is the number of entries to leave room for, should a copy be needed.
    template <class Derived> void take_matrix(const char *its_name, const MatrixBase<Derived> &matrix, Index most = 0) {
        name = its_name;
        rows = matrix.rows();
        columns = matrix.cols();
        const bool has_address = (int(Derived::Flags) & DirectAccessBit) != 0;
        if (!point_at(matrix.derived(), std::integral_constant<bool, has_address>())) copy(matrix, most);
    }

    /// The same for a vector, which must have no gaps.
    template <class Derived> void take_vector(const char *its_name, const MatrixBase<Derived> &vector, Index most = 0) {
        take_matrix(its_name, vector, most);
        if (stride > (layout == LSSOL_ROW_MAJOR ? columns : rows)) copy(vector, most);
    }

    /// Empty if it has that shape, and otherwise what is wrong.
    std::string check_matrix(Index wanted_rows, Index wanted_columns) const {
        if (rows == wanted_rows && (columns == wanted_columns || rows == 0)) return std::string();
        return complaint("be " + std::to_string(wanted_rows) + " by " + std::to_string(wanted_columns));
    }

    /// The same for a vector, which may be a row or a column.
    std::string check_vector(Index length) const {
        if (size() == length && std::min(rows, columns) <= 1) return std::string();
        return complaint("be a vector of " + std::to_string(length));
    }

    Index size() const { return rows * columns; }

private:
    std::vector<double> room_;

    template <class Derived> bool point_at(const Derived &matrix, std::true_type) {
        const bool is_spaced = matrix.outerSize() > 1;
        if (matrix.innerStride() != 1 || (is_spaced && matrix.outerStride() < matrix.innerSize())) return false;
        data = matrix.data();
        layout = Derived::IsRowMajor ? LSSOL_ROW_MAJOR : LSSOL_COLUMN_MAJOR;
        stride = std::max<Index>(is_spaced ? matrix.outerStride() : matrix.innerSize(), 1);
        return true;
    }

    template <class Derived> bool point_at(const Derived &, std::false_type) { return false; }

    template <class Derived> void copy(const MatrixBase<Derived> &matrix, Index most) {
        room_.resize(std::max(room_.size(), static_cast<std::size_t>(std::max(size(), most))));
        // Not MatrixXd, whose order EIGEN_DEFAULT_TO_ROW_MAJOR changes.
        Map<Matrix<double, Dynamic, Dynamic, ColMajor>>(room_.data(), rows, columns).noalias() = matrix;
        data = room_.data();
        layout = LSSOL_COLUMN_MAJOR;
        stride = std::max<Index>(rows, 1);
    }

    std::string complaint(const std::string &wanted) const {
        return name + (" is " + std::to_string(rows)) + " by " + std::to_string(columns) + ", but it must " + wanted + ".";
    }
};

} // namespace detail
} // namespace lssol
} // namespace Eigen

#endif
