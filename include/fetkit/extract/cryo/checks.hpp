#pragma once

// What makes a cryogenic fit impossible, and what makes its result doubtful.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>

#include <fetkit/devices/bsim/cryo/model.hpp>
#include <fetkit/extract/cryo/objective.hpp>
#include <fetkit/extract/cryo/result.hpp>
#include <fetkit/io/iv_curves.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA::detail::cryo {

/// Judged at the largest current, where the transistor is surely on.
inline void check_signs(const IvCurve& curve, double polarity) {
    const auto by_magnitude = [](double a, double b) { return std::abs(a) < std::abs(b); };
    const auto peak =
        static_cast<std::size_t>(std::max_element(curve.id.begin(), curve.id.end(), by_magnitude) - curve.id.begin());
    const double vds = curve.voltage(Electrode::drain, peak);
    const double gate = curve.voltage(Electrode::gate, peak);
    if (curve.id[peak] * vds < 0.0) {
        throw InputError(curve.where, curve.label() + ": the current opposes the drain voltage",
                         "give the current into the drain with its sign, negative for a P device");
    }
    if (polarity * vds < 0.0 && polarity * gate < 0.0) {
        throw InputError(
            curve.where,
            curve.label() + ": these are the voltages of " +
                (polarity > 0.0 ? "a P device, but the transistor is N" : "an N device, but the transistor is P"),
            "name the transistor that was measured, and give voltages with their signs");
    }
}

inline void check_fit_input(const Device<Bsim4>& foundry, std::span<const IvCurve> curves,
                            const CryoFitOptions& options) {
    const double temperature = foundry.temperature;
    if (!(temperature >= 1.0 && temperature <= warmest_fit)) {
        throw InputError("the temperature is " + format_number(temperature) + " K, but the fit is for 1 K to 200 K",
                         "give that of the measurement; a bare number is Celsius, so write kelvin as in --temp 4.2K");
    }
    if (!(options.noise_floor.value_or(1.0) > 0.0 && options.on_current > 0.0 && options.regularisation > 0.0)) {
        throw InputError("the noise floor, the on current and the regularisation must be positive",
                         "correct the option");
    }
    bool conducts = false;
    for (const IvCurve& curve : curves) {
        if (curve.id.empty() || curve.id.size() != curve.bias.size()) {
            throw InputError(curve.where, "a curve has no points, or not one bias a current", "fill both alike");
        }
        if (curve.temperature && std::abs(*curve.temperature - temperature) > 1.0 + 0.2 * temperature) {
            throw InputError(curve.where,
                             "this curve was measured at " + format_number(*curve.temperature) +
                                 " K, but the fit is at " + format_number(temperature) + " K",
                             "fit each temperature on its own");
        }
        if (!exceeds(curve, options.on_current)) continue;
        check_signs(curve, foundry.get("type"));
        conducts = true;
    }
    if (conducts) return;
    throw InputError("no curve exceeds " + format_number(options.on_current) + " A",
                     "add curves of the transistor when it is on, or lower that limit (--on-current)");
}

inline void add_fit_warnings(std::span<const IvCurve> curves, CryoFit& fit) {
    constexpr double poor_rrms = 0.15;
    bool has_swing = false;
    for (std::size_t i = 0; i < curves.size(); ++i) {
        has_swing = has_swing || fit.curves[i].swing.has_value();
        const double rrms = fit.curves[i].rrms.value_or(0.0);
        if (rrms <= poor_rrms) continue;
        fit.warnings.push_back({curves[i].where,
                                curves[i].label() + ": poor fit, " + format_number(100.0 * rrms, 3) + " % RRMS",
                                "check the curve's biases and units, and that it is of this transistor"});
    }
    if (!has_swing) {
        fit.warnings.push_back({{},
                                "no transfer curve at a low drain voltage reaches weak inversion, so threshold "
                                "and swing are only loosely determined",
                                "add an Id-Vg sweep at about 0.1 V"});
    }
    for (const FittedOverride& value : fit.values) {
        if (!value.on_bound || (value.name != "vth0_shift" && !value.name.ends_with("_factor"))) continue;
        fit.warnings.push_back({{},
                                value.name + " stopped at its physical bound of " + format_number(value.value),
                                "check that the deck has the size and kind of the measured transistor"});
    }
}

}  // namespace fetkit::inline FETKIT_ISA::detail::cryo
