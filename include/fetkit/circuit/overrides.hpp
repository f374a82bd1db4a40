#pragma once
/// Cryogenic overrides on a deck: fitted values that are added to the cards of the transistors they were fitted for.

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>

#include <cstddef>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// The fit of one transistor. It serves every transistor of the same model and type that has no fit nearer in size.
struct CryoOverrides {
    std::string device{};                                  ///< The instance that was fitted; for the reader only.
    std::string model{};                                   ///< Its card's name in lower case, without the bin's number.
    std::string type{};                                    ///< "nmos" or "pmos".
    double w = 0.0;                                        ///< Of one finger [m].
    double l = 0.0;                                        ///< [m]
    double temperature = 4.2;                              ///< [K]
    std::vector<std::pair<std::string, double>> values{};  ///< Parameters that CryoBsim4 adds to BSIM4's.
    SourceLocation where{};
};

namespace detail {

/// Of one finger [m].
[[nodiscard]] std::pair<double, double> width_and_length(const Netlist& netlist, const Element& element);

/// Gives the transistors among elements [first, end) cards with their overrides.
/// @throws InputError if there are overrides and none is for any of them.
void apply_overrides(Netlist& netlist, std::span<const CryoOverrides> fits, std::size_t first, std::size_t end);

}  // namespace detail

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/circuit/impl/overrides.hpp>
#endif
