#pragma once
/// Figures of merit of a two-port. Each takes S-parameters, at any one real reference. Gains are ratios, not decibels.

#include <fetkit/devices/rf/complex.hpp>
#include <fetkit/devices/rf/two_port.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA::detail::multicell {

/// 2 K |S12 S21|, which stays finite for a unilateral device.
template <Real T>
[[nodiscard]] T stability_numerator(const TwoPort<T>& s) {
    return 1.0 - squared_magnitude(s.m11) - squared_magnitude(s.m22) + squared_magnitude(determinant(s));
}

}  // namespace fetkit::inline FETKIT_ISA::detail::multicell

namespace fetkit::inline FETKIT_ISA::rf {

/// Rollett's K. With K > 1 and |det S| < 1 no passive source or load makes the two-port oscillate.
template <Real T>
[[nodiscard]] T stability_factor(const TwoPort<T>& s) {
    return detail::multicell::stability_numerator(s) / (2.0 * magnitude(s.m12 * s.m21));
}

/// The maximum available power gain where the two-port is unconditionally stable, else the maximum stable gain.
template <Real T>
[[nodiscard]] T maximum_gain(const TwoPort<T>& s) {
    const T numerator = detail::multicell::stability_numerator(s);
    const T forward = squared_magnitude(s.m21);
    const T reverse = squared_magnitude(s.m12);
    const T discriminant = numerator * numerator - 4.0 * forward * reverse;
    const T margin = min(min(numerator, discriminant), 1.0 - squared_magnitude(determinant(s)));
    return select(primal(margin) > 0.0, 2.0 * forward / (numerator + sqrt(discriminant)), sqrt(forward / reverse));
}

/// Mason's unilateral power gain U. It is negative where the output resistance of the unilateralised device is.
template <Real T>
[[nodiscard]] T mason_gain(const TwoPort<T>& s) {
    const T in_phase = s.m21.re * s.m12.re + s.m21.im * s.m12.im;
    return squared_magnitude(s.m21 - s.m12) / (detail::multicell::stability_numerator(s) - 2.0 * in_phase);
}

/// fT [Hz]: |h21| extrapolated to one at -20 dB a decade from `frequency` [Hz], at which `s` holds.
template <Real T, Real F>
[[nodiscard]] Common<T, F> transit_frequency(const TwoPort<T>& s, const F& frequency) {
    return frequency * magnitude(s_to_h(s).m21);
}

/// fmax [Hz]: U extrapolated likewise. NaN where U is negative.
template <Real T, Real F>
[[nodiscard]] Common<T, F> max_oscillation_frequency(const TwoPort<T>& s, const F& frequency) {
    return frequency * sqrt(mason_gain(s));
}

}  // namespace fetkit::inline FETKIT_ISA::rf
