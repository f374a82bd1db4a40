#pragma once

// Threshold voltage and subthreshold swing of a transfer curve, measured or computed. Results are magnitudes.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include <fetkit/io/iv_curves.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA {
namespace detail {

/// A sweep with N-type signs, in order of rising voltage, each voltage once.
struct Sweep {
    std::vector<double> voltage{};  ///< Of the swept terminal against the source [V].
    std::vector<double> current{};  ///< [A]

    /// The sign of the drain voltage tells N from P.
    explicit Sweep(const IvCurve& curve) {
        double drain_sum = 0.0;
        for (std::size_t i = 0; i < curve.id.size(); ++i) drain_sum += curve.voltage(Electrode::drain, i);
        const double sign = drain_sum < 0.0 ? -1.0 : 1.0;
        std::vector<std::pair<double, double>> points;
        for (std::size_t i = 0; i < curve.id.size(); ++i) {
            points.emplace_back(sign * curve.voltage(curve.swept, i), sign * curve.id[i]);
        }
        std::sort(points.begin(), points.end());
        for (const auto& [v, i] : points) {
            if (!voltage.empty() && v == voltage.back()) continue;
            voltage.push_back(v);
            current.push_back(i);
        }
    }

    /// The voltage at which the current last rises through `level`, interpolated in its logarithm.
    [[nodiscard]] std::optional<double> crossing(double level) const {
        for (std::size_t i = current.size(); i-- > 1;) {
            if (current[i - 1] >= level) continue;
            if (current[i] < level || current[i - 1] <= 0.0) break;
            const double share = std::log(level / current[i - 1]) / std::log(current[i] / current[i - 1]);
            return voltage[i - 1] + share * (voltage[i] - voltage[i - 1]);
        }
        return std::nullopt;
    }
};

}  // namespace detail

struct Threshold {
    double vth = 0.0;     ///< [V]
    double gm_max = 0.0;  ///< [S]
};

/// Threshold by maximum transconductance: the tangent at the steepest point of Id-Vg meets zero at Vth + Vds / 2.
/// Slopes are unsmoothed central differences. There is none unless the curve is a gate sweep at one drain voltage whose
/// steepest point is in the triode region; at a high drain voltage the rule gives nonsense.
[[nodiscard]] inline std::optional<Threshold> threshold_by_max_gm(const IvCurve& curve) {
    if (curve.swept != Electrode::gate || curve.id.empty()) return std::nullopt;
    const detail::Sweep sweep(curve);
    const double vds = std::abs(curve.voltage(Electrode::drain));
    if (std::abs(std::abs(curve.voltage(Electrode::drain, curve.id.size() - 1)) - vds) > 0.1 * vds) return std::nullopt;
    Threshold best;
    double overdrive = 0.0;
    for (std::size_t i = 1; i + 1 < sweep.voltage.size(); ++i) {
        const double gm = (sweep.current[i + 1] - sweep.current[i - 1]) / (sweep.voltage[i + 1] - sweep.voltage[i - 1]);
        if (gm <= best.gm_max) continue;
        overdrive = sweep.current[i] / gm + 0.5 * vds;
        best = {sweep.voltage[i] - overdrive, gm};
    }
    // Velocity saturation ends the triode region early, so the overdrive alone does not settle it.
    constexpr double highest_vds = 0.5;  // [V]
    return best.gm_max > 0.0 && vds > 0.0 && vds < std::min(overdrive, highest_vds) ? std::optional(best)
                                                                                    : std::nullopt;
}

/// The gate voltage a decade [V] between two currents [A], if the gate sweep passes both.
[[nodiscard]] inline std::optional<double> subthreshold_swing(const IvCurve& curve, double low_current,
                                                              double high_current) {
    if (curve.swept != Electrode::gate) return std::nullopt;
    const detail::Sweep sweep(curve);
    const std::optional<double> low = sweep.crossing(low_current);
    const std::optional<double> high = sweep.crossing(high_current);
    if (!low || !high) return std::nullopt;
    return (*high - *low) / std::log10(high_current / low_current);
}

}  // namespace fetkit::inline FETKIT_ISA
