#pragma once
/// The physical constants that PSP 103 is defined with. They differ from today's in the sixth digit or sooner.

#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA::detail::psp {

inline constexpr double electron_charge = 1.6021918e-19;                     ///< [C]
inline constexpr double volts_per_kelvin = 1.3806505e-23 / electron_charge;  ///< k / q
inline constexpr double electron_mass = 9.1093826e-31;                       ///< [kg]
inline constexpr double reduced_planck = 1.05457168e-34;                     ///< [J s]
inline constexpr double vacuum_permittivity = 8.8541878176e-12;              ///< [F/m]
inline constexpr double silicon_permittivity = 11.8 * vacuum_permittivity;   ///< [F/m]
inline constexpr double micron = 1e-6;                                       ///< The size that scaling rules refer to.

}  // namespace fetkit::inline FETKIT_ISA::detail::psp
