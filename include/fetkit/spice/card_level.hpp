#pragma once

// The level of a MOS card. Simulators number BSIM3 differently, and give the same numbers to other models.

#include <algorithm>
#include <string_view>

#include <fetkit/model/names.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>

namespace fetkit::inline FETKIT_ISA::detail {

/// Whether a card gives any of the names, which have a blank on either side.
[[nodiscard]] inline bool gives_any(const Card& card, std::string_view names) {
    return std::any_of(card.parameters.begin(), card.parameters.end(),
                       [&](const NamedValue& given) { return lists(names, given.name); });
}

/// Whether a card has names that mark BSIM3 or BSIM4, and none that marks SPICE's levels 1 to 3 and their kin.
[[nodiscard]] inline bool reads_as_bsim(const Card& card) {
    return gives_any(card, " version vth0 vtho nch ndep toxe dvt0 vsat rdsw mobmod capmod ") &&
           !gives_any(card, " vto vt0 kp gamma phi theta kappa vmax nfs ");
}

/// The number by which ngspice knows the model of an nmos or pmos card. BSIM3 is 53 in HSPICE, 7 in PSpice and 9 in
/// Xyce; but HSPICE's 7 and ngspice's 9 are other models, so for those two the card's names decide.
[[nodiscard]] inline double ngspice_level(const Card& card) {
    constexpr double bsim3 = 49.0;
    const NamedValue* const given = find_value(card.parameters, "level");
    const double level = given != nullptr ? given->value.nominal : 1.0;
    if (card.type != "nmos" && card.type != "pmos") return level;
    return level == 53.0 || ((level == 7.0 || level == 9.0) && reads_as_bsim(card)) ? bsim3 : level;
}

}  // namespace fetkit::inline FETKIT_ISA::detail
