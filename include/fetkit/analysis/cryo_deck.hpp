#pragma once
/// The cryogenic fit of a deck's transistor, and its result as overrides or as a plain card.
///
///     const CryoDeckFit result = fit_cryo(read_deck("devices.cir", {.temperature = 4.2}), "x1", curves);
///     const Circuit cold(read_deck("mirror.cir", {.temperature = 4.2}), {.overrides = {result.overrides}});

#include <fetkit/circuit/overrides.hpp>
#include <fetkit/extract/cryo/fit.hpp>
#include <fetkit/io/iv_curves.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>
#include <fetkit/spice/write.hpp>

#include <span>
#include <string>

namespace fetkit::inline FETKIT_ISA {

struct CryoDeckFit {
    CryoFit fit{};  ///< Its warnings include the deck's.
    CryoOverrides overrides{};
    /// With `CryoFitOptions::plain`, a BSIM4 `.model` for any simulator, valid at this size and temperature; its
    /// comments give the lines that use it. Otherwise empty.
    std::string plain_card{};
};

/// Fits the M or X instance `name` of a deck at the deck's temperature. The deck needs no sources.
/// @throws InputError if the instance is not one BSIM4 transistor, or the curves cannot be its own.
[[nodiscard]] CryoDeckFit fit_cryo(const Netlist& netlist, const std::string& name, std::span<const IvCurve> curves,
                                   const CryoFitOptions& options = {});

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/analysis/impl/cryo_deck.hpp>
#endif
