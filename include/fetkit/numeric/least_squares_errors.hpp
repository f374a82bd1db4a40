#pragma once
/// The standard errors of a least-squares fit.

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/least_squares_fit.hpp>
#include <fetkit/numeric/least_squares_problem.hpp>
#include <fetkit/numeric/qr.hpp>

#include <Eigen/Core>
#include <Eigen/SVD>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>

namespace fetkit::inline FETKIT_ISA {
namespace detail {

/// Scales each column to unit length and returns the lengths. A column that is only rounding noise becomes zero.
inline Eigen::VectorXd normalise_columns(Eigen::MatrixXd& jacobian, const ResidualFunction& function,
                                         const Eigen::VectorXd& values) {
    Eigen::VectorXd norms(values.size());
    double reach = 0.0;
    for (Eigen::Index j = 0; j < norms.size(); ++j) {
        norms[j] = jacobian.col(j).norm();
        reach = std::max(reach, norms[j] * function.size(values, j));
    }
    for (Eigen::Index j = 0; j < norms.size(); ++j) {
        if (norms[j] * function.size(values, j) <= 1e-10 * reach) norms[j] = std::numeric_limits<double>::infinity();
        jacobian.col(j) /= norms[j];
    }
    return norms;
}

/// Fills in the covariance, variance * inverse(J' J), from the singular values of J, and what follows from it.
inline void estimate_errors(ResidualFunction& function, bool unit_variance, LeastSquaresFit& fit) {
    constexpr double rank_tolerance = 1e-8;  // a hundred times the error of second-order differences
    const Eigen::Index n = fit.values.size();
    Eigen::MatrixXd jacobian = function.jacobian(fit.values, fit.residuals, true);
    const Eigen::VectorXd norms = normalise_columns(jacobian, function, fit.values);
    const Eigen::JacobiSVD<Eigen::MatrixXd, Eigen::NoQRPreconditioner> svd(square_factor(PivotedQr(jacobian)),
                                                                           Eigen::ComputeFullV);
    const Eigen::VectorXd& singular = svd.singularValues();
    const Eigen::MatrixXd& directions = svd.matrixV();
    Eigen::Index rank = 0;
    while (rank < n && singular[rank] > rank_tolerance * singular[0]) ++rank;
    const auto spare = static_cast<double>(fit.residuals.size() - rank);
    const double estimated = spare > 0.0 ? fit.sum_of_squares / spare : std::numeric_limits<double>::quiet_NaN();
    const double variance = unit_variance ? 1.0 : estimated;

    fit.covariance.setZero();
    Eigen::Index free_count = 0;
    for (Eigen::Index i = 0; i < n; ++i) {
        if (function.fixed(i)) continue;
        ++free_count;
        for (Eigen::Index j = 0; j < n; ++j) {
            if (function.fixed(j)) continue;
            double sum = 0.0;
            for (Eigen::Index k = 0; k < rank; ++k) {
                sum += directions(i, k) * directions(j, k) / (singular[k] * singular[k]);
            }
            fit.covariance(i, j) = variance * sum / (norms[i] * norms[j]);
        }
        double null_share = 0.0;
        for (Eigen::Index k = rank; k < n; ++k) null_share += directions(i, k) * directions(i, k);
        if (null_share > 1e-8) fit.covariance(i, i) = std::numeric_limits<double>::infinity();
    }
    for (Eigen::Index j = 0; j < n; ++j) {
        const auto slot = static_cast<std::size_t>(j);
        const double value = fit.values[j];
        fit.standard_errors[j] = std::sqrt(fit.covariance(j, j));
        fit.undetermined[slot] = fit.standard_errors[j] > function.size(fit.values, j);
        fit.on_bound[slot] = !function.fixed(j) && (value == function.lower()[j] || value == function.upper()[j]);
    }
    if (free_count > 0) fit.condition_number = singular[0] / singular[free_count - 1];
}

}  // namespace detail

}  // namespace fetkit::inline FETKIT_ISA
