#pragma once

// The triode equation of Ning, Schormans and Demosthenous fitted to one Id-Vd curve. Its four factors enter as three
// numbers only:
//
//     Id = g0 Vds (1 - a Vds) / (1 + b Vds),    g0 = (W / L) mu_eff Q_ch0,    a = 1 / (2 V_b),    b = 1 / (E_sat L)

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <string>
#include <vector>

#include <fetkit/extract/rising_sweep.hpp>
#include <fetkit/io/iv_curves.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/least_squares.hpp>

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

namespace detail {

inline constexpr std::size_t fewest_triode_points = 5;

/// The last point of the triode region: where the slope first falls under a fifth of the steepest before it. A later
/// interval does not count, because near threshold the kink can be the steepest of all.
[[nodiscard]] inline std::size_t triode_window_end(const RisingSweep& sweep) {
    double steepest = 0.0;
    std::size_t last = 0;
    for (; last + 1 < sweep.voltage.size(); ++last) {
        const double slope =
            (sweep.current[last + 1] - sweep.current[last]) / (sweep.voltage[last + 1] - sweep.voltage[last]);
        if (slope < 0.2 * steepest) break;
        steepest = std::max(steepest, slope);
    }
    return last;
}

inline void add_triode_warnings(const IvCurve& curve, TriodeFit& fit) {
    const auto warn = [&](const std::string& cause, const std::string& remedy) {
        fit.warnings.push_back({curve.where, curve.label() + ": " + cause, remedy});
    };
    if (fit.poor) {
        warn("poor fit, the triode equation misses by up to " + format_number(100.0 * fit.max_error, 3) + " %",
             "a curve that is not ohmic near Vds = 0 needs the whole cryogenic model");
    }
    if (fit.shape.peak_vds() < fit.vds_max) {
        warn("the fitted equation peaks at " + format_number(fit.shape.peak_vds(), 3) + " V, inside the window",
             "use it below that voltage only");
    }
}

}  // namespace detail

/// Fits the triode region of an Id-Vd curve by relative least squares, with g0, a and b not negative.
/// @throws InputError if the curve is not a drain sweep with five conducting points in that region.
[[nodiscard]] inline TriodeFit fit_triode(const IvCurve& curve) {
    const detail::RisingSweep sweep(curve);
    const auto first = static_cast<std::size_t>(std::upper_bound(sweep.voltage.begin(), sweep.voltage.end(), 1e-4) -
                                                sweep.voltage.begin());
    const std::size_t last = std::max(detail::triode_window_end(sweep), first + detail::fewest_triode_points - 1);
    bool usable = curve.swept == Electrode::drain && last < sweep.voltage.size();
    for (std::size_t i = first; usable && i <= last; ++i) usable = sweep.current[i] > 0.0;
    if (!usable) {
        throw InputError(curve.where, "this is not an Id-Vd curve with five conducting points in the triode region",
                         "sweep the drain from 0 V in small steps, with the gate above threshold");
    }
    const std::size_t count = last - first + 1;
    const auto errors = [&](const Eigen::VectorXd& x) -> Eigen::VectorXd {
        Eigen::VectorXd error(static_cast<Eigen::Index>(count));
        for (std::size_t i = first; i <= last; ++i) {
            const double v = sweep.voltage[i];
            error[static_cast<Eigen::Index>(i - first)] =
                x[0] * v * (1.0 - x[1] * v) / (1.0 + x[2] * v) / sweep.current[i] - 1.0;
        }
        return error;
    };
    const double bend = 0.3 / sweep.voltage[last];
    const LeastSquaresFit found =
        least_squares({.residuals = errors,
                       .start = Eigen::Vector3d(sweep.current[first] / sweep.voltage[first], bend, bend),
                       .lower = Eigen::Vector3d::Zero()});
    TriodeFit fit{.shape = {found.values[0], found.values[1], found.values[2]},
                  .standard_error = {found.standard_errors[0], found.standard_errors[1], found.standard_errors[2]},
                  .vds_max = sweep.voltage[last],
                  .points = count,
                  .max_error = found.residuals.cwiseAbs().maxCoeff(),
                  .rms_error = std::sqrt(found.sum_of_squares / static_cast<double>(count))};
    fit.poor = !(fit.max_error <= 0.1);
    detail::add_triode_warnings(curve, fit);
    return fit;
}

}  // namespace fetkit::inline FETKIT_ISA
