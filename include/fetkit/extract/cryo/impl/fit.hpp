#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <fetkit/devices/bsim/cryo/model.hpp>
#include <fetkit/extract/cryo/checks.hpp>
#include <fetkit/extract/cryo/fit.hpp>
#include <fetkit/extract/cryo/objective.hpp>
#include <fetkit/extract/cryo/result.hpp>
#include <fetkit/extract/cryo/unknowns.hpp>
#include <fetkit/extract/threshold.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/least_squares.hpp>

namespace fetkit::inline FETKIT_ISA {

namespace detail::cryo {

class StagedFit {
public:
    StagedFit(Device<CryoBsim4> device, std::span<const IvCurve> curves, double noise_floor,
              const CryoFitOptions& options)
        : device_(std::move(device)),
          objective_(curves, noise_floor, options.on_current),
          unknowns_(choose_unknowns(device_, curves, options)),
          pull_(options.regularisation),
          x_(Eigen::VectorXd::Zero(static_cast<Eigen::Index>(unknowns_.size()))) {}

    [[nodiscard]] CryoFit run() {
        scan("vth0_shift", -0.6, 0.6);
        solve(Stage::drive, 1e-3);
        solve(Stage::turn_on, 1e-4);
        // With vkink at zero, the two values that place the kink would have no effect to be led by.
        if (const Eigen::Index j = index("vkink"); j < x_.size()) x_[j] = unknown(j).position(0.03);
        const LeastSquaresFit last = solve(Stage::output, 2e-5);
        for (Eigen::Index j = 0; j < x_.size(); ++j) {
            if (std::abs(x_[j]) < 1e-6) x_[j] = 0.0;  // The data did not move it.
        }
        move_to(x_);
        CryoFit fit{.device = device_, .evaluations = evaluations_, .converged = last.status == FitStatus::converged};
        for (Eigen::Index j = 0; j < x_.size(); ++j) {
            const double error = last.standard_errors[j];
            fit.values.push_back({std::string(unknown(j).name), unknown(j).value(x_[j]),
                                  error * unknown(j).slope(x_[j]), error * pull_ < 0.5,
                                  last.on_bound[static_cast<std::size_t>(j)]});
        }
        return fit;
    }

private:
    [[nodiscard]] const Unknown& unknown(Eigen::Index j) const { return unknowns_[static_cast<std::size_t>(j)]; }
    [[nodiscard]] Eigen::Index index(std::string_view name) const {
        return std::find_if(unknowns_.begin(), unknowns_.end(), [&](const Unknown& u) { return u.name == name; }) -
               unknowns_.begin();
    }

    void move_to(const Eigen::VectorXd& x) {
        for (Eigen::Index j = 0; j < x.size(); ++j) device_.set(unknown(j).name, unknown(j).value(x[j]));
    }

    [[nodiscard]] Eigen::VectorXd residuals(const Eigen::VectorXd& x) {
        ++evaluations_;
        move_to(x);
        Eigen::VectorXd all(static_cast<Eigen::Index>(objective_.size()) + x.size());
        objective_.residuals(device_, {all.data(), objective_.size()});
        all.tail(x.size()) = pull_ * x;
        return all;
    }

    /// At 12 mV a decade, a threshold that is far off leaves no slope to follow.
    void scan(std::string_view name, double from, double to) {
        constexpr int steps = 48;
        const Eigen::Index j = index(name);
        Eigen::VectorXd trial = x_;
        double least = std::numeric_limits<double>::infinity();
        for (int step = 0; step <= steps; ++step) {
            trial[j] = unknown(j).position(from + (to - from) * step / steps);
            if (const double cost = residuals(trial).squaredNorm(); cost < least) {
                least = cost;
                x_ = trial;
            }
        }
    }

    LeastSquaresFit solve(Stage stage, double tolerance) {
        LeastSquaresProblem problem{.residuals = [this](const Eigen::VectorXd& x) { return residuals(x); },
                                    .start = x_,
                                    .lower = x_,
                                    .upper = x_,
                                    .scale = Eigen::VectorXd::Ones(x_.size())};
        for (Eigen::Index j = 0; j < x_.size(); ++j) {
            if (unknown(j).stage > stage) continue;
            problem.lower[j] = unknown(j).position(unknown(j).lower);
            problem.upper[j] = unknown(j).position(unknown(j).upper);
        }
        LeastSquaresFit found =
            least_squares(problem, {.max_iterations = 300, .cost_tolerance = tolerance, .unit_variance = true});
        x_ = found.values;
        return found;
    }

    Device<CryoBsim4> device_;
    Objective objective_;
    std::vector<Unknown> unknowns_;
    double pull_;
    Eigen::VectorXd x_;
    std::size_t evaluations_ = 0;
};

inline void compare_turn_on(const IvCurve& measured, double noise_floor, CurveComparison& result) {
    const std::optional<Threshold> threshold = threshold_by_max_gm(measured);
    if (!threshold) return;
    IvCurve model = measured;
    model.id = result.id;
    result.threshold = {threshold->vth};
    if (const auto found = threshold_by_max_gm(model)) result.threshold->model = found->vth;
    const double low = std::max(1e-10, std::pow(10.0, std::ceil(std::log10(3.0 * noise_floor))));
    const std::optional<double> swing = subthreshold_swing(measured, low, 100.0 * low);
    if (!swing) return;
    result.swing = {*swing};
    if (const auto found = subthreshold_swing(model, low, 100.0 * low)) result.swing->model = *found;
}

}  // namespace detail::cryo

FETKIT_ENTRY CurveComparison compare_with_curve(const Device<CryoBsim4>& device, const IvCurve& curve,
                                                const CryoFitOptions& options) {
    namespace cryo = detail::cryo;
    const double floor = options.noise_floor ? *options.noise_floor : cryo::estimate_noise_floor({&curve, 1});
    const PreparedDevice<CryoBsim4, double> prepared = device.prepare();
    CurveComparison result;
    double squares = 0.0;
    double log_squares = 0.0;
    double above_noise = 0.0;
    for (std::size_t i = 0; i < curve.id.size(); ++i) {
        const double id = result.id.emplace_back(prepared.evaluate(curve.bias[i]).id);
        squares += square(id - curve.id[i]);
        if (!cryo::drain_is_driven(curve.bias[i]) || std::max(std::abs(id), std::abs(curve.id[i])) < 10.0 * floor)
            continue;
        log_squares += square(cryo::compressed(id, floor) - cryo::compressed(curve.id[i], floor));
        above_noise += 1.0;
    }
    if (cryo::exceeds(curve, options.on_current)) {
        result.rrms = std::sqrt(squares / static_cast<double>(curve.id.size())) / cryo::mean_magnitude(curve.id);
    }
    result.log_error = std::sqrt(log_squares / std::max(above_noise, 1.0)) / std::log(10.0);
    cryo::compare_turn_on(curve, floor, result);
    return result;
}

FETKIT_ENTRY CryoFit fit_cryo(const Device<Bsim4>& foundry, std::span<const IvCurve> curves, CryoFitOptions options) {
    namespace cryo = detail::cryo;
    cryo::check_fit_input(foundry, curves, options);
    Device<CryoBsim4> start = on_card<CryoBsim4>(foundry);
    start.set("tcold", foundry.temperature).set("plain", options.plain ? 1.0 : 0.0);
    static_cast<void>(start.prepare());
    const double noise_floor = options.noise_floor ? *options.noise_floor : cryo::estimate_noise_floor(curves);
    options.noise_floor = noise_floor;
    CryoFit fit = cryo::StagedFit(start, curves, noise_floor, options).run();
    fit.noise_floor = noise_floor;
    std::vector<double> errors;
    for (const IvCurve& curve : curves) {
        const CurveComparison& comparison = fit.curves.emplace_back(compare_with_curve(fit.device, curve, options));
        if (comparison.rrms) errors.push_back(*comparison.rrms);
    }
    fit.mean_rrms = cryo::mean_magnitude(errors);
    fit.converged = fit.converged && std::isfinite(fit.mean_rrms);
    cryo::add_fit_warnings(curves, fit);
    return fit;
}

}  // namespace fetkit::inline FETKIT_ISA
