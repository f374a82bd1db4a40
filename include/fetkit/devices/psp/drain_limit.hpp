#pragma once
/// Drain-voltage limiting. With velocity saturation the linearised current peaks and then falls, so the channel must
/// not see a drain voltage beyond the peak. The estimate of that voltage is PSP 103's.
/// PSP 103.6 manual, section 4.2.6.

#include <fetkit/devices/psp/equation.hpp>
#include <fetkit/devices/psp/linearisation.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

#include <numbers>

namespace fetkit::inline FETKIT_ISA::detail::psp {

/// Vdsat / phit in weak inversion: ln 50, where the current is within 2 % of its limit.
inline constexpr double weak_saturation_bias = 3.912023005;

/// The potential rise at which the current peaks [V].
/// @param pinch_off  that rise without velocity saturation [V]
template <Real T, Real Theta>
[[nodiscard]] T peak_rise(const T& pinch_off, const Theta& theta, bool holes) {
    T field = theta * pinch_off * (0.5 * std::numbers::sqrt2);
    if (holes) field /= sqrt(1.0 + field);
    const T share = 1.0 / (0.5 + sqrt(0.25 + field));
    const T reduced = share * field;
    const T product = reduced * share;
    return pinch_off * share * (1.0 + 0.86 * reduced * (1.0 - product) / (1.0 + 4.0 * reduced * product));
}

/// Vdsat [V]: the drain voltage at which the rise meets the peak or 98 % of the inversion charge is gone, whichever
/// comes first. Rises are carried as multiples of G^2 D, which underflows in a cold device that is off.
template <Real T, Real Thermal, Real Theta>
[[nodiscard]] T saturation_voltage(const Equation<T>& equation, const Surface<T>& source, const Sheet<T>& sheet,
                                   const Thermal& thermal_voltage, const Theta& theta, bool holes) {
    const Thermal per_volt = 1.0 / thermal_voltage;
    const T peak = peak_rise(sheet.inversion / sheet.slope + thermal_voltage, theta, holes) * per_volt;
    const T electrons = equation.body_squared * source.inversion;
    const T half_slope = sheet.oxide * per_volt + 0.5 * equation.body_squared;
    const T emptied_ratio = 0.98 / (half_slope + sqrt(square(half_slope) - 0.98 * electrons));
    const T emptied = emptied_ratio * electrons;
    const T sum = peak + emptied;
    const T ratio = 2.0 * peak * emptied_ratio / (sum + sqrt(square(sum) - 3.96 * peak * emptied));
    const T rise = ratio * electrons;
    return thermal_voltage * (rise - log(1.0 + ratio * (rise - 2.0 * half_slope)));
}

/// Vds / (1 + (Vds / Vdsat)^sharpness)^(1 / sharpness) for Vds >= 0.
template <Real T, Real P>
[[nodiscard]] T limited_drain_voltage(const T& vds, const T& vdsat, const P& sharpness) {
    // The offset keeps the logarithm and its derivatives finite at Vds = 0, and changes no digit of the result.
    const T exponent = sharpness * log((vds + 1e-20) / vdsat);
    return vds * exp(softplus(exponent) * (-1.0 / sharpness));
}

}  // namespace fetkit::inline FETKIT_ISA::detail::psp
