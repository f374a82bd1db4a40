#pragma once

// Threshold voltage and subthreshold swing of a transfer curve, measured or computed. Results are magnitudes.

#include <fetkit/io/iv_curves.hpp>
#include <fetkit/numeric/config.hpp>

#include <optional>

namespace fetkit::inline FETKIT_ISA {

struct Threshold {
    double vth = 0.0;     ///< [V]
    double gm_max = 0.0;  ///< [S]
};

/// Threshold by maximum transconductance: the tangent at the steepest point of Id-Vg meets zero at Vth + Vds / 2.
/// Slopes are unsmoothed central differences. There is none unless the curve is a gate sweep at one drain voltage whose
/// steepest point is in the triode region; at a high drain voltage the rule gives nonsense.
[[nodiscard]] std::optional<Threshold> threshold_by_max_gm(const IvCurve& curve);

/// The gate voltage a decade [V] between two currents [A], if the gate sweep passes both.
[[nodiscard]] std::optional<double> subthreshold_swing(const IvCurve& curve, double low_current, double high_current);

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/extract/impl/threshold.hpp>
#endif
