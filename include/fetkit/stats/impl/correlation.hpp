#pragma once

#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/stats/correlation.hpp>

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

FETKIT_ENTRY std::vector<double> correlation_root(const std::vector<std::vector<double>>& matrix,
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
