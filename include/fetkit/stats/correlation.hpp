#pragma once
/// Checks and square roots of correlation matrices.

#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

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
[[nodiscard]] std::vector<double> correlation_root(const std::vector<std::vector<double>>& matrix,
                                                   const std::vector<std::string>& names);

}  // namespace fetkit::inline FETKIT_ISA::detail

#ifndef FETKIT_COMPILED
#include <fetkit/stats/impl/correlation.hpp>
#endif
