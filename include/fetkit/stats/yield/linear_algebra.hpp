#pragma once

// The few products and factorisations that the rare-event methods need.

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <algorithm>
#include <fetkit/stats/yield/dense.hpp>
#include <optional>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rare {

[[nodiscard]] inline Eigen::Map<const Eigen::MatrixXd> to_eigen(const Matrix& matrix) {
    return {matrix.data(), matrix.rows(), matrix.cols()};
}

[[nodiscard]] inline Matrix from_eigen(const Eigen::MatrixXd& matrix) {
    return {Vector(matrix.data(), matrix.size()), matrix.rows(), matrix.cols()};
}

/// Entry (i, j) is the dot product of a's column i and b's column j.
[[nodiscard]] inline Matrix dots(const Matrix& a, const Matrix& b) {
    Matrix product(a.cols(), b.cols());
    if (a.cols() == 0 || b.cols() == 0) return product;
    Eigen::Map<Eigen::MatrixXd>(product.data(), a.cols(), b.cols()).noalias() += to_eigen(a).transpose() * to_eigen(b);
    return product;
}

/// Entry (i, j) is the squared distance from a's column i to b's column j.
[[nodiscard]] inline Matrix squared_distances(const Matrix& a, const Matrix& b) {
    Matrix result = dots(a, b);
    const Vector a_norms = a.squared_norms();
    const Vector b_norms = b.squared_norms();
    for (Index j = 0; j < b.cols(); ++j) {
        double* column = result.data(j);
        for (Index i = 0; i < a.cols(); ++i) column[i] = std::max(0.0, a_norms[i] + b_norms[j] - 2.0 * column[i]);
    }
    return result;
}

/// For each row, the columns whose least entry is in it.
[[nodiscard]] inline std::vector<Indices> group_by_least(const Matrix& costs) {
    std::vector<Indices> members(static_cast<std::size_t>(costs.rows()));
    for (Index j = 0; j < costs.cols() && costs.rows() > 0; ++j) {
        at(members, std::min_element(costs.data(j), costs.data(j + 1)) - costs.data(j)).push_back(j);
    }
    return members;
}

/// For each centre, the points that are nearer to it than to any other.
[[nodiscard]] inline std::vector<Indices> cells(const Matrix& centres, const Matrix& points) {
    return group_by_least(squared_distances(centres, points));
}

/// L with L L' = `matrix`, in the lower triangle; nothing if the matrix is not positive definite.
[[nodiscard]] inline std::optional<Matrix> cholesky(const Matrix& matrix) {
    const Eigen::LLT<Eigen::MatrixXd> factors{Eigen::MatrixXd(to_eigen(matrix))};
    if (factors.info() != Eigen::Success) return std::nullopt;
    return from_eigen(factors.matrixLLT());
}

/// L^-1 B for a lower triangle L.
[[nodiscard]] inline Matrix solve_lower(const Matrix& lower, Matrix right_sides) {
    Eigen::Map<Eigen::MatrixXd> solution(right_sides.data(), right_sides.rows(), right_sides.cols());
    to_eigen(lower).triangularView<Eigen::Lower>().solveInPlace(solution);
    return right_sides;
}

struct Spectrum {
    Vector values;  ///< Rising.
    Matrix vectors;
};

[[nodiscard]] inline Spectrum symmetric_spectrum(const Matrix& matrix) {
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver{Eigen::MatrixXd(to_eigen(matrix))};
    return {Vector(solver.eigenvalues().data(), matrix.rows()), from_eigen(solver.eigenvectors())};
}

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
