#pragma once
/// The constants that BSIM is defined with, and the band structure of silicon.
/// Cards are fitted with these rounded values, so more exact ones would give worse currents.

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

inline constexpr double volts_per_kelvin = 8.617087e-5;      ///< k / q
inline constexpr double electron_charge = 1.60219e-19;       ///< [C]
inline constexpr double vacuum_permittivity = 8.85418e-12;   ///< [F/m]
inline constexpr double silicon_permittivity = 1.03594e-10;  ///< [F/m]
inline constexpr double per_cubic_centimetre = 1e6;          ///< [m^-3]; cards give doping in cm^-3.

/// [eV], eq. (13.62).
template <Real P>
[[nodiscard]] P band_gap(const P& temperature) {
    return 1.16 - 7.02e-4 * square(temperature) / (temperature + 1108.0);
}

/// ln(ni / cm^-3), the logarithm of eq. (13.63). ni itself underflows near 8.6 K.
template <Real P>
[[nodiscard]] P log_intrinsic_density(const P& temperature) {
    constexpr double log_at_room_temperature = 23.397414486372940;  // ln(1.45e10)
    return log_at_room_temperature + 21.5565981 + 1.5 * log(temperature / 300.15) -
           band_gap(temperature) / (2.0 * volts_per_kelvin * temperature);
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
