#pragma once

#include <fetkit/devices/psp/core.hpp>
#include <fetkit/devices/psp/equation.hpp>
#include <fetkit/devices/psp/reference.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <cstdint>
#include <functional>
#include <limits>

namespace fetkit::inline FETKIT_ISA::detail::psp {

/// P + D. `equilibrium` is delta at Vn = 0, which Pao and Sah's chi needs.
[[nodiscard]] inline double right_side(const Equation<double>& equation, double u, Chi choice, double equilibrium) {
    if (choice == Chi::psp) return depletion_term(u) + inversion_term<Chi::psp>(equation, u);
    const double sum = depletion_term(u) + inversion_term<Chi::zero>(equation, u);
    return choice == Chi::zero ? sum : sum - (equilibrium - equation.minority) * u;
}

/// The root to `tolerance` thermal voltages, or to rounding.
[[nodiscard]] inline double bracketed_root(const Equation<double>& equation, Chi choice = Chi::psp,
                                           double equilibrium = 0.0, double tolerance = 0.0) {
    if (!std::isfinite(equation.drive + equation.body + equation.minority)) {
        return std::numeric_limits<double>::quiet_NaN();
    }
    if (equation.drive == 0.0) return 0.0;
    // The gate's charge caps the exponentials, which keeps the bracket short and free of overflow.
    const double sign = std::copysign(1.0, equation.drive);
    const double cap = std::log1p(square(equation.drive) / equation.body_squared) + 3.0;
    const double far = std::min(std::abs(equation.drive), sign > 0.0 ? cap + std::max(equation.barrier, 0.0) : cap);
    const auto imbalance = [&](double distance) {
        const double charge = std::sqrt(std::max(right_side(equation, sign * distance, choice, equilibrium), 0.0));
        return std::abs(equation.drive) - distance - equation.body * charge;
    };
    const auto close = [&](double a, double b) { return std::abs(a - b) <= std::max(tolerance, 5e-16 * std::abs(a)); };
    std::uintmax_t iterations = 200;
    const auto bracket = boost::math::tools::toms748_solve(imbalance, 0.0, far, close, iterations);
    return sign * 0.5 * (bracket.first + bracket.second);
}

/// Twenty-point Gauss-Legendre on panels at most `panel` wide.
[[nodiscard]] inline double integrate(const std::function<double(double)>& function, double from, double to,
                                      double panel) {
    const int panels = static_cast<int>(std::clamp(std::ceil((to - from) / panel), 1.0, 1e5));
    const double width = (to - from) / panels;
    double sum = 0.0;
    for (int i = 0; i < panels; ++i) {
        sum +=
            boost::math::quadrature::gauss<double, 20>::integrate(function, from + i * width, from + (i + 1) * width);
    }
    return sum;
}

/// The electrons under a surface at u, over Cox and in thermal voltages.
using InversionCharge = double (*)(const Equation<double>& equation, double u);

/// The charge-sheet current over gain phit^2, per thermal voltage of Vn: (qi - d qi / du) du / d xn, which is drift
/// plus diffusion. Integrating over Vn and not over u avoids the cancellation of weak inversion.
[[nodiscard]] inline double sheet_charge(const Equation<double>& equation, double u) {
    const Surface<double> at = surface_at(equation, u);
    const Sheet<double> sheet = sheet_at(equation, at, 1.0, 1.0);
    const double slope = parabola_at(equation, at, chi_series<Chi::psp>(u)).slope;
    return (sheet.inversion + sheet.slope) * equation.body_squared * at.inversion / slope;
}

/// The electron density integrated over depth. Deeper than 45 thermal voltages there is none to speak of.
[[nodiscard]] inline double distributed_charge(const Equation<double>& equation, double u) {
    const auto density = [&](double v) {
        const Surface<double> at = surface_at(equation, v);
        return inversion_slope(equation, at, chi_series<Chi::psp>(v)) / std::sqrt(at.depletion + at.inversion);
    };
    return 0.5 * equation.body * integrate(density, std::max(u - 45.0 - std::log1p(u), 0.0), u, 5.0);
}

/// The drain current [A] as gain times the integral of a charge over the quasi-Fermi potential.
[[nodiscard]] inline double integrated_current(const CorePrepared<double>& core, const Bias<double>& bias,
                                               InversionCharge charge) {
    const Oriented<double> oriented = channel_bias(core, bias);
    const Equation<double> source = source_equation(core, oriented);
    if (std::isnan(source.drive + oriented.vds)) return std::numeric_limits<double>::quiet_NaN();
    if (has_no_channel(source)) return 0.0;
    const auto charge_at = [&](double shift) {
        Equation<double> local = source;
        local.barrier += shift;
        local.minority = std::exp(-local.barrier);
        return charge(local, bracketed_root(local));
    };
    const double thermal = core.substrate.thermal_voltage;
    const double pinched_off = std::max(source.drive - source.barrier, 0.0) + 45.0;
    const double integral = integrate(charge_at, 0.0, std::min(oriented.vds / thermal, pinched_off), 5.0);
    return core.polarity * (oriented.reversed ? -1.0 : 1.0) * core.gain * square(thermal) * integral;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::psp

namespace fetkit::inline FETKIT_ISA::psp {

FETKIT_ENTRY double exact_surface_potential(const Substrate<double>& substrate, double gate_drive, double imref,
                                            Chi chi) {
    const double equilibrium = std::exp(-substrate.bulk_potential / substrate.thermal_voltage);
    return substrate.thermal_voltage *
           detail::psp::bracketed_root(detail::psp::equation_of(substrate, gate_drive, imref), chi, equilibrium);
}

FETKIT_ENTRY double charge_sheet_current(const PreparedDevice<PspCore, double>& device, const Bias<>& bias) {
    return detail::psp::integrated_current(device.prepared, bias, detail::psp::sheet_charge);
}

FETKIT_ENTRY double pao_sah_current(const PreparedDevice<PspCore, double>& device, const Bias<>& bias) {
    return detail::psp::integrated_current(device.prepared, bias, detail::psp::distributed_charge);
}

}  // namespace fetkit::inline FETKIT_ISA::psp
