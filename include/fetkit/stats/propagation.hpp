#pragma once
/// Propagation of variance: the spread of a function's outputs from its gradient, without sampling.
///
///     const Propagation result = propagate(variation, [](auto x) { return x[0] * exp(x[1]); });
///     // result.outputs[0].sigma, .contributions, .mean_shift, .linear
///
/// With g the gradient at the means, H the Hessian and C the covariance of the variables,
///     sigma^2 = g' C g,    covariance(a, b) = ga' C gb,    mean shift = trace(H C) / 2.

#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>
#include <fetkit/numeric/random.hpp>
#include <fetkit/stats/make_evaluator.hpp>
#include <fetkit/stats/variation.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <limits>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

struct PropagatedOutput {
    double nominal = std::numeric_limits<double>::quiet_NaN();     ///< At the variables' means.
    double sigma = std::numeric_limits<double>::quiet_NaN();       ///< To first order.
    double mean_shift = std::numeric_limits<double>::quiet_NaN();  ///< Mean less nominal, to second order.
    std::vector<double> gradient;                                  ///< d output / d variable.
    /// Each variable's share g[i] (C g)[i] / sigma^2: its own term and half of its cross terms. The shares sum to 1.
    /// One is negative where a correlation makes a variable cancel the others, and all are 0 if sigma is.
    std::vector<double> contributions;
    /// How far the output is from its tangent, in units of `sigma`: the rms over 128 samples, or a third of the
    /// distance at three sigma along the output's own direction if that is more. Infinite if it moves although sigma is
    /// 0.
    double nonlinearity = std::numeric_limits<double>::quiet_NaN();
    bool linear = false;  ///< `nonlinearity` is at most 0.1. Otherwise there is a warning: use Monte Carlo.
};

struct Propagation {
    std::vector<std::string> variables;
    std::vector<PropagatedOutput> outputs;
    std::vector<std::vector<double>> covariance;  ///< Between the outputs, to first order.
    std::vector<Diagnostic> warnings;
};

namespace detail {

/// A function's outputs at a point, with their slopes along a direction unless that is empty.
using Tangent =
    std::function<std::vector<Dual<double, 1>>(const std::vector<double>& point, const std::vector<double>& direction)>;

[[nodiscard]] inline std::vector<double> moved(std::vector<double> point, double step,
                                               const std::vector<double>& direction) {
    for (std::size_t i = 0; i < point.size(); ++i) point[i] += step * direction[i];
    return point;
}

class Propagator {
public:
    Propagator(const Variation& variation, Tangent tangent)
        : variation_(&variation), tangent_(std::move(tangent)), means_(variation.means()) {
        const Variation deviations = variation.deviations();
        for (std::size_t i = 0; i < means_.size(); ++i) {
            axes_.push_back(deviations.values(unit(i, 1.0)));
            sigmas_.push_back(deviations.marginals_[i].spread);
        }
        for (const Dual<double, 1>& output : tangent_(means_, {}))
            result_.outputs.emplace_back().nominal = output.value;
        check_output_count(result_.outputs.size(), result_.outputs.size());
        result_.variables = variation.names();
    }

    [[nodiscard]] Propagation run() && {
        differentiate();
        bound_rounding();
        std::vector<std::vector<double>> loadings;
        for (PropagatedOutput& output : result_.outputs) loadings.push_back(project(output.gradient));
        for (const std::vector<double>& a : loadings) {
            std::vector<double>& row = result_.covariance.emplace_back();
            for (const std::vector<double>& b : loadings) row.push_back(dot(a, b));
        }
        shift_means();
        const std::vector<double> scatter = rms_departures(1.0);
        // An output with no slope, such as a current below threshold, may still switch on a few sigma away.
        const std::vector<double> wide_scatter = rms_departures(2.0);
        for (std::size_t k = 0; k < loadings.size(); ++k) {
            const double bend = share_out(k, loadings[k]);
            judge(k, result_.outputs[k].sigma == 0.0 ? wide_scatter[k] : std::max(scatter[k], bend));
        }
        return std::move(result_);
    }

private:
    static constexpr double linear_limit = 0.1;

    /// A zero in `b` hides an infinite slope in `a`: that variable does not move.
    [[nodiscard]] static double dot(const std::vector<double>& a, const std::vector<double>& b) {
        double sum = 0.0;
        for (std::size_t i = 0; i < a.size(); ++i) sum += b[i] == 0.0 ? 0.0 : a[i] * b[i];
        return sum;
    }

    [[nodiscard]] std::vector<double> unit(std::size_t i, double length) const {
        std::vector<double> vector(means_.size(), 0.0);
        vector[i] = length;
        return vector;
    }

    [[nodiscard]] std::vector<Dual<double, 1>> at(const std::vector<double>& point,
                                                  const std::vector<double>& direction = {}) const {
        std::vector<Dual<double, 1>> outputs = tangent_(point, direction);
        check_output_count(outputs.size(), result_.outputs.size());
        return outputs;
    }

    void differentiate() {
        for (std::size_t i = 0; i < means_.size(); ++i) {
            // The length matters only to finite differences. A power of two adds no rounding.
            const double typical = std::max(sigmas_[i], 1e-4 * std::abs(means_[i]));
            const double length = typical > 0.0 ? std::exp2(std::round(std::log2(typical))) : 1e-3;
            const std::vector<Dual<double, 1>> outputs = at(means_, unit(i, length));
            for (std::size_t k = 0; k < outputs.size(); ++k) {
                result_.outputs[k].gradient.push_back(outputs[k].slope[0] / length);
            }
        }
    }

    void bound_rounding() {
        for (const PropagatedOutput& output : result_.outputs) {
            double size = std::abs(output.nominal);
            for (std::size_t i = 0; i < means_.size(); ++i) {
                if (sigmas_[i] > 0.0) size += std::abs(output.gradient[i]) * (std::abs(means_[i]) + sigmas_[i]);
            }
            rounding_.push_back(1e-13 * size);
        }
    }

    /// The output's change along each axis. Sigma is the length of this vector, so it cannot be the root of a negative.
    [[nodiscard]] std::vector<double> project(const std::vector<double>& gradient) const {
        std::vector<double> loading(axes_.size());
        for (std::size_t i = 0; i < axes_.size(); ++i) loading[i] = dot(gradient, axes_[i]);
        return loading;
    }

    /// trace(H C) is the sum of the curvatures along the axes; each is a central difference of exact slopes.
    void shift_means() {
        constexpr double step = 1e-2;
        for (PropagatedOutput& output : result_.outputs) output.mean_shift = 0.0;
        for (const std::vector<double>& axis : axes_) {
            const std::vector<Dual<double, 1>> ahead = at(moved(means_, step, axis), axis);
            const std::vector<Dual<double, 1>> behind = at(moved(means_, -step, axis), axis);
            for (std::size_t k = 0; k < ahead.size(); ++k) {
                result_.outputs[k].mean_shift += 0.25 * (ahead[k].slope[0] - behind[k].slope[0]) / step;
            }
        }
    }

    /// Each output at `point` less its tangent there. What rounding explains is zero, and NaN becomes infinity.
    [[nodiscard]] std::vector<double> departures(const std::vector<double>& point) const {
        const std::vector<Dual<double, 1>> outputs = at(point);
        const std::vector<double> offset = moved(point, -1.0, means_);
        std::vector<double> distances(outputs.size());
        for (std::size_t k = 0; k < outputs.size(); ++k) {
            const PropagatedOutput& output = result_.outputs[k];
            const double distance = std::abs(outputs[k].value - output.nominal - dot(output.gradient, offset));
            distances[k] = std::isnan(distance) ? std::numeric_limits<double>::infinity() : distance;
            if (distance <= rounding_[k]) distances[k] = 0.0;
        }
        return distances;
    }

    [[nodiscard]] std::vector<double> rms_departures(double inflation) const {
        constexpr std::size_t probes = 128;
        std::vector<double> rms(result_.outputs.size(), 0.0);
        std::vector<double> normals(means_.size());
        for (std::size_t probe = 0; probe < probes; ++probe) {
            RandomStream(1).normals(probe / 2, std::span<double>(normals));
            for (double& z : normals) z *= probe % 2 == 0 ? inflation : -inflation;
            const std::vector<double> distances = departures(variation_->values(normals));
            for (std::size_t k = 0; k < rms.size(); ++k) rms[k] += distances[k] * distances[k] / probes;
        }
        for (double& mean_square : rms) mean_square = std::sqrt(mean_square);
        return rms;
    }

    /// Sets sigma and the shares, and returns a third of the larger departure at three sigma along the loading.
    double share_out(std::size_t k, const std::vector<double>& loading) {
        PropagatedOutput& output = result_.outputs[k];
        const double variance = result_.covariance[k][k];
        output.sigma = std::sqrt(variance);
        output.contributions.assign(means_.size(), std::isfinite(variance) ? 0.0 : std::nan(""));
        if (!std::isfinite(variance) || output.sigma <= rounding_[k]) return 0.0;
        for (std::size_t j = 0; j < axes_.size(); ++j) {
            for (std::size_t i = 0; i < means_.size(); ++i) {
                if (axes_[j][i] != 0.0)
                    output.contributions[i] += output.gradient[i] * axes_[j][i] * loading[j] / variance;
            }
        }
        double worst = 0.0;
        for (const double sigmas : {-3.0, 3.0}) {
            const std::vector<double> normals =
                moved(std::vector<double>(loading.size()), sigmas / output.sigma, loading);
            worst = std::max(worst, departures(variation_->values(normals))[k] / 3.0);
        }
        return worst;
    }

    void judge(std::size_t k, double departure) {
        PropagatedOutput& output = result_.outputs[k];
        output.nonlinearity = departure == 0.0 ? 0.0 : departure / output.sigma;
        output.linear = output.nonlinearity <= linear_limit && std::isfinite(output.sigma + output.nominal);
        if (output.linear) return;
        std::string cause = "linearisation is poor";
        if (result_.outputs.size() > 1) cause += " for output " + std::to_string(k);
        if (!std::isfinite(output.sigma + output.nominal)) {
            cause += ": the output or its gradient is not finite at the means";
        } else if (std::isinf(departure)) {
            cause += ": the output is not finite for some likely values";
        } else if (output.sigma <= rounding_[k]) {
            cause += ": the first-order sigma is 0, yet the output changes within a few sigma of the variables";
        } else {
            cause += ": the output departs from its tangent by " + format_number(output.nonlinearity, 2) + " sigma";
        }
        result_.warnings.push_back({{}, cause, "use Monte Carlo for this spread, above all for its tails"});
    }

    const Variation* variation_;
    Tangent tangent_;
    std::vector<double> means_;
    std::vector<double> sigmas_;
    std::vector<std::vector<double>> axes_;  // Columns of a square root of C: independent one-sigma moves.
    std::vector<double> rounding_;           // For each output, a change that rounding errors could make.
    Propagation result_;
};

template <class Function>
[[nodiscard]] std::vector<Dual<double, 1>> tangent_of(Function& function, const std::vector<double>& point,
                                                      const std::vector<double>& direction) {
    std::vector<Dual<double, 1>> outputs;
    if constexpr (RunsOn<Function, Dual<double, 1>>) {
        std::vector<Dual<double, 1>> values(point.begin(), point.end());
        for (std::size_t i = 0; i < direction.size(); ++i) values[i].slope[0] = direction[i];
        call_function(function, values, outputs);
    } else {
        constexpr double step = 1e-3;
        std::vector<double> values;
        call_function(function, point, values);
        outputs.assign(values.begin(), values.end());
        if (direction.empty()) return outputs;
        for (const double side : {step, -step}) {
            call_function(function, moved(point, side, direction), values);
            check_output_count(values.size(), outputs.size());
            for (std::size_t k = 0; k < values.size(); ++k) {
                outputs[k].slope[0] += 0.5 * (values[k] - outputs[k].value) / side;
            }
        }
    }
    return outputs;
}

}  // namespace detail

/// `function` is as for make_evaluator(). A generic one is differentiated exactly, by dual numbers; one for doubles
/// only, by central differences. It is called about 3 n + 260 times for n variables.
template <VariedFunction Function>
[[nodiscard]] Propagation propagate(const Variation& variation, Function function) {
    Function by_name = detail::joined(variation, std::move(function));
    const auto tangent = [&by_name](const std::vector<double>& point, const std::vector<double>& direction) {
        return detail::tangent_of(by_name, point, direction);
    };
    return detail::Propagator(variation, tangent).run();
}

}  // namespace fetkit::inline FETKIT_ISA
