#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <string>
#include <vector>

#include <fetkit/extract/rising_sweep.hpp>
#include <fetkit/extract/triode_fit.hpp>
#include <fetkit/io/iv_curves.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/least_squares.hpp>

namespace fetkit::inline FETKIT_ISA {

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

FETKIT_ENTRY TriodeFit fit_triode(const IvCurve& curve) {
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
