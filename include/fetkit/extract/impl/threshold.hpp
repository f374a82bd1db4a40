#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>

#include <fetkit/extract/rising_sweep.hpp>
#include <fetkit/extract/threshold.hpp>
#include <fetkit/io/iv_curves.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA {

FETKIT_ENTRY std::optional<Threshold> threshold_by_max_gm(const IvCurve& curve) {
    if (curve.swept != Electrode::gate || curve.id.empty()) return std::nullopt;
    const detail::RisingSweep sweep(curve);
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

FETKIT_ENTRY std::optional<double> subthreshold_swing(const IvCurve& curve, double low_current, double high_current) {
    if (curve.swept != Electrode::gate) return std::nullopt;
    const detail::RisingSweep sweep(curve);
    const std::optional<double> low = sweep.crossing(low_current);
    const std::optional<double> high = sweep.crossing(high_current);
    if (!low || !high) return std::nullopt;
    return (*high - *low) / std::log10(high_current / low_current);
}

}  // namespace fetkit::inline FETKIT_ISA
