#pragma once

// The triode equation of Ning, Schormans and Demosthenous fitted to one Id-Vd curve. Its four factors enter as three
// numbers only:
//
//     Id = g0 Vds (1 - a Vds) / (1 + b Vds),    g0 = (W / L) mu_eff Q_ch0,    a = 1 / (2 V_b),    b = 1 / (E_sat L)

#include <fetkit/io/iv_curves.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#include <cmath>
#include <cstddef>
#include <limits>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// The three numbers that a triode curve determines, for magnitudes of voltage and current.
struct TriodeShape {
    double g0 = 0.0;  ///< [S]
    double a = 0.0;   ///< [1/V]
    double b = 0.0;   ///< [1/V]; often 0, an infinite E_sat.

    /// Where the equation turns over [V]; it is invalid beyond.
    [[nodiscard]] double peak_vds() const { return 1.0 / (a + std::sqrt(a * (a + b))); }

    /// [A] @throws InputError past the peak.
    [[nodiscard]] double current(double vds) const {
        if (!(vds >= 0.0 && vds <= peak_vds())) {
            throw InputError("Vds = " + format_number(vds) + " V is outside the triode equation's range of 0 to " +
                                 format_number(peak_vds()) + " V",
                             "use the whole cryogenic model for saturation");
        }
        return g0 * vds * (1.0 - a * vds) / (1.0 + b * vds);
    }

    /// mu_eff Q_ch0 [S]. Currents determine only this product; splitting it takes a C-V measurement or a card.
    [[nodiscard]] double mobility_times_charge(double weff, double leff) const { return g0 * leff / weff; }
};

struct TriodeFit {
    TriodeShape shape{};
    TriodeShape standard_error{};
    double vds_max = 0.0;  ///< End of the fitted window [V].
    std::size_t points = 0;
    double max_error = std::numeric_limits<double>::quiet_NaN();  ///< Of model / measured - 1.
    double rms_error = std::numeric_limits<double>::quiet_NaN();
    bool poor = true;  ///< The equation does not describe this curve: it misses a point by more than 10 %.
    std::vector<Diagnostic> warnings{};
};

/// Fits the triode region of an Id-Vd curve by relative least squares, with g0, a and b not negative.
/// @throws InputError if the curve is not a drain sweep with five conducting points in that region.
[[nodiscard]] TriodeFit fit_triode(const IvCurve& curve);

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/extract/impl/triode_fit.hpp>
#endif
