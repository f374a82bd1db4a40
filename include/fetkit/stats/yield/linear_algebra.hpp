#pragma once

// The few matrix products and factorisations that the rare-event methods need.

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <algorithm>
#include <fetkit/stats/yield/points.hpp>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rare {

/// Entry (i, j) is the dot product of a's column i and b's column j.
[[nodiscard]] inline Matrix dots(const Matrix& a, const Matrix& b) {
    Matrix product = Matrix::Zero(a.cols(), b.cols());
    if (product.size() > 0) product.noalias() += a.transpose() * b;
    return product;
}

/// Entry (i, j) is the squared distance from a's column i to b's column j.
[[nodiscard]] inline Matrix squared_distances(const Matrix& a, const Matrix& b) {
    Matrix result = dots(a, b);
    const Vector a_norms = squared_norms(a);
    const Vector b_norms = squared_norms(b);
    for (Index j = 0; j < b.cols(); ++j) {
        for (Index i = 0; i < a.cols(); ++i) result(i, j) = std::max(0.0, a_norms[i] + b_norms[j] - 2.0 * result(i, j));
    }
    return result;
}

/// For each row, the columns whose least entry is in it.
[[nodiscard]] inline std::vector<Indices> group_by_least(const Matrix& costs) {
    std::vector<Indices> members(static_cast<std::size_t>(costs.rows()));
    for (Index j = 0; j < costs.cols() && costs.rows() > 0; ++j) {
        const auto column = entries(costs, j);
        at(members, std::min_element(column.begin(), column.end()) - column.begin()).push_back(j);
    }
    return members;
}

/// For each centre, the points that are nearer to it than to any other.
[[nodiscard]] inline std::vector<Indices> cells(const Matrix& centres, const Matrix& points) {
    return group_by_least(squared_distances(centres, points));
}

/// L^-1 B, where L L' is the factorised matrix.
[[nodiscard]] inline Matrix whiten(const Eigen::LLT<Matrix>& factors, Matrix right_sides) {
    factors.matrixL().solveInPlace(right_sides);
    return right_sides;
}

struct Eigensystem {
    Vector values;  ///< Rising.
    Matrix vectors;
};

/// These are the two steps of SelfAdjointEigenSolver::compute(), which joins them by blocked Householder products.
/// Those take longer to compile than all the other linear algebra here, and gain nothing at our sizes.
[[nodiscard]] inline Eigensystem symmetric_eigensystem(const Matrix& matrix) {
    const Index size = matrix.rows();
    const Eigen::Tridiagonalization<Matrix> reduced(matrix);
    const Matrix& packed = reduced.packedMatrix();
    Eigen::SelfAdjointEigenSolver<Matrix> solver;
    solver.computeFromTridiagonal(tabulate(size, [&](Index i) { return packed(i, i); }),
                                  tabulate(size - 1, [&](Index i) { return packed(i + 1, i); }));
    Matrix vectors = solver.eigenvectors();
    const Vector strengths = reduced.householderCoefficients();
    for (Index k = size - 2; k >= 0; --k) {
        const Vector mirror = tabulate(size, [&](Index i) { return i <= k ? 0.0 : i == k + 1 ? 1.0 : packed(i, k); });
        const Vector parts = along(vectors, mirror);
        for (Index j = 0; j < size; ++j) vectors.col(j) += -strengths[k] * parts[j] * mirror;
    }
    return {solver.eigenvalues(), vectors};
}

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
