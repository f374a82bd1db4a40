#pragma once
/// The voltage across the oxide of an accumulated and of a depleted surface, which tunnelling and the charges share.

#include <fetkit/devices/bsim/effects/limits.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

/// Of an accumulated surface [V], from how far the gate is below the flat band: Vfbzb - VFBeff of eqs. (4.1) and (4.4).
template <Real P, Holds<P> T>
[[nodiscard]] T accumulation_voltage(const P& flat_band, const T& below_flat_band) {
    constexpr double rounding = 0.02;  // [V]
    return smooth_ramp(below_flat_band - rounding, 4.0 * rounding * abs(flat_band));
}

/// What the depletion charge takes [V] of a positive `drive`, the gate voltage left for it and the silicon together:
/// k1ox sqrt(psi) where psi + k1ox sqrt(psi) = drive, which is eq. (7.37) with k1ox / 2 taken under the root.
template <Real P, Holds<P> T>
[[nodiscard]] T depletion_voltage(const P& k1ox, const T& drive) {
    const P half = 0.5 * k1ox;
    return k1ox * (sqrt(square(half) + max(drive, tiny)) - half);
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
