#pragma once
/// What least_squares() gives.

#include <fetkit/numeric/config.hpp>

#include <Eigen/Core>
#include <array>
#include <cstddef>
#include <limits>
#include <string_view>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

enum class FitStatus {
    not_run,
    converged,
    iteration_limit,
    stalled,          ///< No step helps, yet this is no minimum: a kink, a wall of NaN or a wrong Jacobian.
    start_not_finite  ///< The residuals at the start hold NaN or infinity; the values are the start.
};

[[nodiscard]] constexpr std::string_view to_string(FitStatus status) {
    constexpr std::array names{"not_run", "converged", "iteration_limit", "stalled", "start_not_finite"};
    return names[static_cast<std::size_t>(status)];
}

struct LeastSquaresFit {
    Eigen::VectorXd values;
    /// Linearised, one sigma, with values on a bound counted as free. Zero for a fixed value, infinite for one that can
    /// move (alone or with others) without changing the residuals, NaN if no residual is left to estimate the noise.
    Eigen::VectorXd standard_errors;
    Eigen::MatrixXd covariance;      ///< Its diagonal holds the squares of the standard errors.
    std::vector<bool> undetermined;  ///< The standard error exceeds both the value's size and its scale.
    std::vector<bool> on_bound;      ///< False for a fixed value.
    Eigen::VectorXd residuals;
    double sum_of_squares = std::numeric_limits<double>::quiet_NaN();
    double condition_number = std::numeric_limits<double>::quiet_NaN();  ///< Of the Jacobian with unit columns.
    std::size_t iterations = 0;
    std::size_t evaluations = 0;  ///< Calls of the residual function.
    FitStatus status = FitStatus::not_run;
};

}  // namespace fetkit::inline FETKIT_ISA
