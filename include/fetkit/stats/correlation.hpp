#pragma once
/// Checks and square roots of correlation matrices.

#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// What rounding may do to an entry of a correlation matrix that was computed.
inline constexpr double correlation_tolerance = 1e-10;

/// "(a, b, c)", shortened if long.
[[nodiscard]] inline std::string listed(const std::vector<std::string>& names) {
    constexpr std::size_t shown = 8;
    std::string text = "(";
    for (std::size_t i = 0; i < std::min(names.size(), shown); ++i) text.append(i == 0 ? "" : ", ").append(names[i]);
    return text + (names.size() > shown ? ", ...)" : ")");
}

inline void check_square(const std::vector<std::vector<double>>& matrix, std::size_t size, const std::string& kind) {
    const auto fits = [size](const std::vector<double>& row) { return row.size() == size; };
    if (matrix.size() == size && std::all_of(matrix.begin(), matrix.end(), fits)) return;
    throw InputError("the " + kind + " matrix is not " + std::to_string(size) + " by " + std::to_string(size),
                     "give one row and one column for each variable");
}

/// Turns a square covariance matrix into correlations and returns the standard deviations.
inline std::vector<double> scale_to_correlation(std::vector<std::vector<double>>& matrix,
                                                const std::vector<std::string>& names) {
    std::vector<double> sigmas(matrix.size());
    for (std::size_t i = 0; i < matrix.size(); ++i) {
        sigmas[i] = std::sqrt(matrix[i][i]);
        if (!std::isfinite(sigmas[i])) {
            throw InputError("the variance of '" + names[i] + "' is " + format_number(matrix[i][i]),
                             "put sigma squared on the diagonal of the covariance matrix");
        }
    }
    for (std::size_t i = 0; i < matrix.size(); ++i) {
        for (std::size_t j = 0; j < matrix.size(); ++j) {
            if (matrix[i][j] != 0.0) matrix[i][j] = matrix[i][j] / sigmas[i] / sigmas[j];
        }
        matrix[i][i] = 1.0;
    }
    return sigmas;
}

inline void check_correlations(const std::vector<std::vector<double>>& matrix, const std::vector<std::string>& names) {
    check_square(matrix, names.size(), "correlation");
    for (std::size_t i = 0; i < matrix.size(); ++i) {
        for (std::size_t j = 0; j < matrix.size(); ++j) {
            const double rho = matrix[i][j];
            const bool possible = (i == j ? std::abs(rho - 1.0) : std::abs(rho) - 1.0) <= correlation_tolerance;
            if (possible && std::abs(rho - matrix[j][i]) <= correlation_tolerance) continue;
            const std::string fact =
                "the correlation of '" + names[i] + "' with '" + names[j] + "' is " + format_number(rho, 12);
            if (possible) {
                throw InputError(fact + ", but the reverse is " + format_number(matrix[j][i], 12),
                                 "make the matrix symmetric");
            }
            throw InputError(fact + ", so the matrix is not positive semidefinite with a unit diagonal",
                             "keep correlations between -1 and 1, and 1 on the diagonal");
        }
    }
}

/// The symmetric S with S S = `matrix`, row by row. Of all the factors it keeps each variable closest to its own
/// normal, it does not depend on the order of the variables, and it exists for a singular matrix.
[[nodiscard]] inline std::vector<double> correlation_root(const std::vector<std::vector<double>>& matrix,
                                                          const std::vector<std::string>& names) {
    check_correlations(matrix, names);
    const std::size_t size = matrix.size();
    if (size == 0) return {};
    const auto n = static_cast<Eigen::Index>(size);
    Eigen::MatrixXd dense(n, n);
    for (std::size_t i = 0; i < size; ++i) std::copy(matrix[i].begin(), matrix[i].end(), dense.data() + i * size);
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(dense);
    if (solver.eigenvalues()[0] < -correlation_tolerance * static_cast<double>(size)) {
        throw InputError(
            "the correlations of " + listed(names) +
                " contradict each other: their matrix is not positive semidefinite (it has the eigenvalue " +
                format_number(solver.eigenvalues()[0], 3) + ")",
            "weaken them, or estimate them all from the same samples and keep more digits");
    }
    std::vector<double> root(size * size, 0.0);
    for (Eigen::Index k = 0; k < n; ++k) {
        const double eigenvalue = solver.eigenvalues()[k];
        if (eigenvalue < 1e-14 * static_cast<double>(size)) continue;  // The root of a rounding error is not small.
        const double* const vector = solver.eigenvectors().col(k).data();
        for (std::size_t i = 0; i < size; ++i) {
            const double weight = std::sqrt(eigenvalue) * vector[i];
            for (std::size_t j = 0; j < size; ++j) root[i * size + j] += weight * vector[j];
        }
    }
    return root;
}

}  // namespace fetkit::inline FETKIT_ISA::detail
