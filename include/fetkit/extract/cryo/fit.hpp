#pragma once

// Fits the cryogenic model of one transistor to its measured curves.
//
//     nmos.temperature = 4.2;  // a Device<Bsim4> with the foundry's card
//     const CryoFit fit = fit_cryo(nmos, read_iv_curves("idvd.mdm").curves);
//     fit.device.evaluate(Bias<>{.vg = 1.0, .vd = 1.8}).id;

#include <fetkit/devices/bsim/cryo/model.hpp>
#include <fetkit/extract/cryo/result.hpp>
#include <fetkit/io/iv_curves.hpp>
#include <fetkit/numeric/config.hpp>

#include <span>

namespace fetkit::inline FETKIT_ISA {

/// A device against a measured curve, fitted or not. Of the options it reads `noise_floor` and `on_current`.
[[nodiscard]] CurveComparison compare_with_curve(const Device<CryoBsim4>& device, const IvCurve& curve,
                                                 const CryoFitOptions& options = {});

/// Fits at the device's temperature, in stages from the drive current to the kink. Every value is bounded and pulled
/// towards the foundry card, so what the curves do not show stays as the card has it.
/// @throws InputError if the curves cannot be those of this device at this temperature.
[[nodiscard]] CryoFit fit_cryo(const Device<Bsim4>& foundry, std::span<const IvCurve> curves,
                               CryoFitOptions options = {});

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/extract/cryo/impl/fit.hpp>
#endif
