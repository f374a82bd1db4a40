#pragma once

#include <fetkit/circuit/bound_deck.hpp>
#include <fetkit/circuit/pelgrom.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/impl/variation.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <unordered_set>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

FETKIT_ENTRY void add_pelgrom_mismatch(BoundDeck& deck, const Pelgrom& nmos, const Pelgrom& pmos) {
    for (const Pelgrom& law : {nmos, pmos}) {
        if (law.a_vt >= 0.0 && law.a_beta >= 0.0 && std::isfinite(law.a_vt + law.a_beta)) continue;
        throw InputError("a Pelgrom coefficient is negative or not finite", "give A_vt and A_beta as positive numbers");
    }
    Netlist& netlist = deck.netlist;
    const std::size_t own_variables = netlist.variables.size();
    const bool has_mismatch = std::any_of(netlist.variables.begin(), netlist.variables.end(),
                                          [](const DeckVariable& v) { return v.kind == VariableKind::local; });
    const std::vector<std::string> own_names = variable_names(netlist);
    const std::unordered_set<std::string> taken(own_names.begin(), own_names.end());
    // add_variable() searches all variables for the name, which would take quadratic time here.
    const auto add = [&](const std::string& name, double mean, double sigma) {
        return spice::append_variable(netlist, name, VariableKind::local, mean, sigma,
                                      [&](const std::string& candidate) { return taken.contains(candidate); });
    };
    for (std::size_t i = 0; i < netlist.elements.size(); ++i) {
        if (netlist.elements[i].kind != ElementKind::mosfet) continue;
        const Transistor& transistor = deck.transistors[i];
        const Pelgrom& law = transistor.polarity > 0.0 ? nmos : pmos;
        const std::string name = netlist.elements[i].name;
        const double root_area = std::sqrt(transistor.area);
        if (law.a_vt > 0.0) {
            add_to_parameter(netlist, i, "delvto", add(name + ".delvto", 0.0, law.a_vt / root_area));
        }
        if (law.a_beta > 0.0) {
            const std::string gain(transistor.gain_parameter);
            multiply_parameter(netlist, i, gain, add(name + '.' + gain, 1.0, law.a_beta / root_area));
        }
    }
    if (has_mismatch && netlist.variables.size() > own_variables) {
        netlist.warnings.push_back({{},
                                    "the deck has mismatch of its own, and Pelgrom's is added to it",
                                    "use one of the two unless both are meant"});
    }
}

}  // namespace fetkit::inline FETKIT_ISA::detail
