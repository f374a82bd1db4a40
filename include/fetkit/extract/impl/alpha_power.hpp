#pragma once

#include <fetkit/extract/alpha_power.hpp>
#include <fetkit/model/bias.hpp>
#include <fetkit/model/device.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/least_squares.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <span>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

namespace detail {

/// A curve with N-type signs. The unknowns are ln(beta / 2), vth and alpha.
struct LogCurve {
    double polarity = 1.0;
    std::vector<double> vgs;
    std::vector<double> log_id;

    LogCurve(std::span<const double> voltages, std::span<const double> currents) {
        if (voltages.size() != currents.size()) {
            throw InputError(std::to_string(voltages.size()) + " gate voltages were given for " +
                                 std::to_string(currents.size()) + " currents",
                             "give one current for each voltage");
        }
        polarity = !currents.empty() && currents[0] < 0.0 ? -1.0 : 1.0;
        for (std::size_t i = 0; i < voltages.size(); ++i) {
            vgs.push_back(polarity * voltages[i]);
            log_id.push_back(std::log(polarity * currents[i]));
            if (std::isfinite(vgs.back() + log_id.back())) continue;
            throw InputError("the alpha-power law cannot be fitted to the point Vgs = " + format_number(voltages[i]) +
                                 " V, Id = " + format_number(currents[i]) + " A",
                             "give only points above threshold, whose currents all have one sign");
        }
        std::vector<double> distinct = vgs;
        std::sort(distinct.begin(), distinct.end());
        if (std::unique(distinct.begin(), distinct.end()) - distinct.begin() < 3) {
            throw InputError("an alpha-power fit needs three different gate voltages", "give more points of the curve");
        }
    }

    [[nodiscard]] Eigen::VectorXd residuals(const Eigen::VectorXd& x) const {
        Eigen::VectorXd r(static_cast<Eigen::Index>(vgs.size()));
        for (std::size_t i = 0; i < vgs.size(); ++i) {
            r[static_cast<Eigen::Index>(i)] = x[0] + x[2] * std::log(vgs[i] - x[1]) - log_id[i];
        }
        return r;
    }

    [[nodiscard]] Eigen::MatrixXd jacobian(const Eigen::VectorXd& x) const {
        Eigen::MatrixXd matrix(static_cast<Eigen::Index>(vgs.size()), 3);
        for (Eigen::Index i = 0; i < matrix.rows(); ++i) {
            const double overdrive = vgs[static_cast<std::size_t>(i)] - x[1];
            matrix(i, 0) = 1.0;
            matrix(i, 1) = -x[2] / overdrive;
            matrix(i, 2) = std::log(overdrive);
        }
        return matrix;
    }

    /// Starts from the straight line through the two ends, with the threshold a fifth of the sweep below it.
    [[nodiscard]] LeastSquaresProblem problem() const {
        constexpr double infinity = std::numeric_limits<double>::infinity();
        const auto low = static_cast<std::size_t>(std::min_element(vgs.begin(), vgs.end()) - vgs.begin());
        const auto high = static_cast<std::size_t>(std::max_element(vgs.begin(), vgs.end()) - vgs.begin());
        const double sweep = vgs[high] - vgs[low];
        const double alpha = (log_id[high] - log_id[low]) / std::log(6.0);
        if (!(alpha > 0.0)) {
            throw InputError("the current does not grow with the gate drive",
                             "give currents into the drain: positive for N, and negative for P");
        }
        const auto vector = [](double a, double b, double c) { return Eigen::VectorXd{{a, b, c}}; };
        return {.residuals = [this](const Eigen::VectorXd& x) { return residuals(x); },
                .start = vector(log_id[high] - alpha * std::log(1.2 * sweep), vgs[low] - 0.2 * sweep, alpha),
                .lower = vector(-infinity, -infinity, 0.0),
                .upper = vector(infinity, vgs[low] - 1e-9 * sweep, 20.0),
                .scale = vector(1.0, sweep, 1.0),
                .jacobian = [this](const Eigen::VectorXd& x) { return jacobian(x); }};
    }
};

FETKIT_ENTRY std::vector<std::vector<double>> congruence(const std::vector<std::vector<double>>& rows,
                                                         const std::vector<std::vector<double>>& covariance) {
    std::vector<std::vector<double>> result(rows.size(), std::vector<double>(rows.size(), 0.0));
    for (std::size_t a = 0; a < rows.size(); ++a) {
        for (std::size_t i = 0; i < covariance.size(); ++i) {
            double left = 0.0;
            for (std::size_t j = 0; j < covariance.size(); ++j) left += rows[a][j] * covariance[j][i];
            for (std::size_t b = 0; b < rows.size(); ++b) result[a][b] += left * rows[b][i];
        }
    }
    return result;
}

}  // namespace detail

FETKIT_ENTRY AlphaPowerFit fit_alpha_power(std::span<const double> vgs, std::span<const double> id) {
    const detail::LogCurve curve(vgs, id);
    const LeastSquaresFit solved = least_squares(curve.problem(), {.cost_tolerance = 1e-15});
    AlphaPowerFit fit;
    fit.type = curve.polarity;
    fit.beta = 2.0 * std::exp(solved.values[0]);
    fit.vth = curve.polarity * solved.values[1];
    fit.alpha = solved.values[2];
    fit.standard_errors = {fit.beta * solved.standard_errors[0], solved.standard_errors[1], solved.standard_errors[2]};
    fit.rms_error = std::sqrt(solved.sum_of_squares / static_cast<double>(vgs.size()));
    fit.status = solved.status;
    const std::string remedy = "fit a range in saturation that lies well above threshold";
    if (fit.status != FitStatus::converged)
        fit.warnings.push_back({{}, "the alpha-power fit did not converge", remedy});
    if (solved.undetermined[1] || solved.undetermined[2]) {
        fit.warnings.push_back({{}, "the curve does not determine vth and alpha", "fit a wider range of gate voltage"});
    }
    if (fit.alpha < 0.5 || fit.alpha > 2.5 || fit.rms_error > 0.05) {
        const std::string found = "alpha = " + format_number(fit.alpha, 3) + " with an rms error of " +
                                  format_number(100.0 * fit.rms_error, 2) + " %";
        fit.warnings.push_back({{}, "the curve is not a power law of a transistor: " + found, remedy});
    }
    return fit;
}

}  // namespace fetkit::inline FETKIT_ISA
