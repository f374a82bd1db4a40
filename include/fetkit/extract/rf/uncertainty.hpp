#pragma once
/// Fitted values with standard errors that allow for what real residuals are like.

#include <fetkit/extract/rf/fit_values.hpp>
#include <fetkit/extract/rf/sweep.hpp>
#include <fetkit/model/schema.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/least_squares.hpp>

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rf_fit {

[[nodiscard]] inline rf::FittedValue judged(const ParameterInfo& row, double value, double error, bool fixed,
                                            bool on_bound) {
    rf::FittedValue result{std::string(row.name), std::string(row.unit), value, error};
    if (error <= 0.2 * std::abs(value)) result.status = rf::ValueStatus::determined;
    if (on_bound) result.status = rf::ValueStatus::on_bound;
    if (fixed) result.status = rf::ValueStatus::fixed;
    return result;
}

/// The correlation of each residual with the same one at the next frequency: 0 for noise, near 1 for misfit.
[[nodiscard]] inline double serial_correlation(const Eigen::VectorXd& residuals) {
    const Eigen::Index pairs = residuals.size() - rows_per_sample;
    const double total = residuals.squaredNorm();
    return total > 0.0 ? residuals.head(pairs).dot(residuals.tail(pairs)) / total : 0.0;
}

/// The factor on the variance for residuals that are not independent, as for a first-order autoregression.
[[nodiscard]] inline double misfit_inflation(const Eigen::VectorXd& residuals) {
    const double correlation = serial_correlation(residuals);
    return correlation > 0.2 ? (1.0 + correlation) / (1.0 - correlation) : 1.0;
}

/// The variance of the residuals, widened for misfit. Times the covariance of a `unit_variance` fit it gives that
/// of the values.
[[nodiscard]] inline double residual_variance(const LeastSquaresFit& fit) {
    const auto fitted = (fit.standard_errors.array() != 0.0).count();
    const auto spare = static_cast<double>(std::max<Eigen::Index>(fit.residuals.size() - fitted, 1));
    return misfit_inflation(fit.residuals) * fit.sum_of_squares / spare;
}

/// How value j of a `unit_variance` fit moves with each residual, up to sign: row j of (J' J)^-1 J'.
/// Zero for a value that is fixed or that the data do not determine at all.
[[nodiscard]] inline Eigen::VectorXd influence(const LeastSquaresFit& fit, const Eigen::MatrixXd& jacobian,
                                               Eigen::Index j) {
    if (!Range::positive().contains(fit.standard_errors[j])) return Eigen::VectorXd::Zero(jacobian.rows());
    const Eigen::VectorXd covariances = fit.covariance.col(j);
    return jacobian * covariances;
}

/// The covariance of a `unit_variance` fit from the residuals themselves (the sandwich estimate), so that they need
/// not be equally noisy. Those at one frequency count as one draw: the noise of the dummies is common to them.
[[nodiscard]] inline Eigen::MatrixXd sandwich_covariance(const LeastSquaresFit& fit, const Eigen::MatrixXd& jacobian,
                                                         std::span<const Sweep> sweeps) {
    const Eigen::Index size = fit.values.size();
    std::vector<std::map<double, double>> shifts(static_cast<std::size_t>(size));  // Of each value, by frequency.
    for (std::size_t j = 0; j < shifts.size(); ++j) {
        const Eigen::VectorXd pull = influence(fit, jacobian, static_cast<Eigen::Index>(j));
        Eigen::Index row = 0;
        for (const Sweep& sweep : sweeps) {
            for (const Sample& sample : sweep.samples) {
                double& shift = shifts[j][sample.frequency];
                for (Eigen::Index i = 0; i < rows_per_sample; ++i, ++row) shift += pull[row] * fit.residuals[row];
            }
        }
    }
    Eigen::MatrixXd covariance(size, size);
    for (Eigen::Index a = 0; a < size; ++a) {
        for (Eigen::Index b = 0; b <= a; ++b) {
            auto other = shifts[static_cast<std::size_t>(b)].begin();
            double sum = 0.0;
            for (const auto& shift : shifts[static_cast<std::size_t>(a)]) sum += shift.second * (other++)->second;
            covariance(a, b) = covariance(b, a) = sum;
        }
        if (!std::isfinite(fit.standard_errors[a])) covariance(a, a) = std::numeric_limits<double>::infinity();
    }
    return covariance;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::rf_fit
