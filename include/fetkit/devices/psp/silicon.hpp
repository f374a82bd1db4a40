#pragma once
/// Silicon and its oxide, for the core and its references. PSP 103 is defined with constants of its own.

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::psp::silicon {

inline constexpr double charge = 1.602176634e-19;                     ///< [C]
inline constexpr double volts_per_kelvin = 1.380649e-23 / charge;     ///< k / q
inline constexpr double permittivity = 11.7 * 8.8541878128e-12;       ///< [F/m]
inline constexpr double oxide_permittivity = 3.9 * 8.8541878128e-12;  ///< [F/m]

/// The band gap in thermal voltages, by Varshni's law.
template <Real T>
[[nodiscard]] T reduced_gap(const T& kelvin) {
    return (1.17 - 4.73e-4 * square(kelvin) / (kelvin + 636.0)) / (volts_per_kelvin * kelvin);
}

/// ln(ni / m^-3), with ni = 1e16 m^-3 at 300 K. ni itself underflows at 4 K.
template <Real T>
[[nodiscard]] T log_intrinsic_density(const T& kelvin) {
    return log(1e16) + 1.5 * log(kelvin / 300.0) + 0.5 * (reduced_gap(300.0) - reduced_gap(kelvin));
}

}  // namespace fetkit::inline FETKIT_ISA::detail::psp::silicon
