#pragma once
/// Slow references for the core: the surface potential by a root finder, and the charge-sheet and Pao-Sah currents by
/// quadrature.

#include <fetkit/devices/psp/core.hpp>
#include <fetkit/devices/psp/equation.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA::psp {

/// The surface potential [V] to rounding, for any chi, by Boost's TOMS 748. The arguments are surface_potential's.
/// Where Pao and Sah's right side is negative, the semiconductor's charge is taken as zero.
[[nodiscard]] double exact_surface_potential(const Substrate<double>& substrate, double gate_drive, double imref,
                                             Chi chi = Chi::psp);

/// The drain current [A] of Brews's charge-sheet model, without linearisation and without velocity saturation.
[[nodiscard]] double charge_sheet_current(const PreparedDevice<PspCore, double>& device, const Bias<>& bias);

/// The drain current [A] of Pao and Sah's double integral, without velocity saturation.
[[nodiscard]] double pao_sah_current(const PreparedDevice<PspCore, double>& device, const Bias<>& bias);

}  // namespace fetkit::inline FETKIT_ISA::psp

#ifndef FETKIT_COMPILED
#include <fetkit/devices/psp/impl/reference.hpp>
#endif
