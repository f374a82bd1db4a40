#pragma once
/// Velocity saturation in the linearised channel. Gildenblat et al., eqs. (11) to (15).

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::psp {

template <Real T>
struct Saturation {
    T strength;  ///< z = (theta psi)^2
    T divisor;   ///< Gvsat, by which the current falls.
};

/// @param theta  mobility / (saturation velocity * length) [1/V]
/// @param rise   psi, the surface potential at the drain less that at the source [V]; not negative
/// @param holes  holes saturate more softly than electrons
template <Real T, Real Theta>
[[nodiscard]] Saturation<T> saturation_of(const Theta& theta, const T& rise, bool holes) {
    const T field = theta * rise;
    const T strength = holes ? square(field) / (1.0 + field) : square(field);
    return {strength, 0.5 + sqrt(0.25 + 0.5 * strength)};
}

/// H [V]: the potential along the channel is a straight line for psi much below it, and a parabola at psi = 2 H.
/// @param transport  qim + alpha phit, the charge that drift and diffusion move together [V]
template <Real T>
[[nodiscard]] T potential_scale(const Saturation<T>& saturation, const T& transport, const T& slope) {
    return transport * saturation.divisor / (slope * (square(saturation.divisor) + 0.5 * saturation.strength));
}

}  // namespace fetkit::inline FETKIT_ISA::detail::psp
