#pragma once
/// The voltages and charges from which `.tran uic` starts.

#include <fetkit/circuit/elements/mosfet.hpp>
#include <fetkit/circuit/system/dynamic_circuit.hpp>
#include <fetkit/circuit/system/samples.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// Adds the charges of the term `index` at these node voltages, or at its own `ic=`.
inline void load_initial_charges(DynamicCircuit& circuit, const Samples& samples, std::size_t index,
                                 const std::vector<Pack>& voltages) {
    const Term& term = circuit.equations().terms[index];
    ElementBias bias = circuit.bias_of(term, voltages);
    std::vector<Pack> ports(bias.ports.begin(), bias.ports.end());
    const std::vector<Value>& given = samples.deck().netlist.elements[term.element].initial_condition;
    constexpr std::array<std::size_t, 3> transistor_ports{1, 0, 2};  // Its line gives vds before vgs.
    for (std::size_t k = 0; k < std::min(given.size(), ports.size()) && term.type->layout.branch_currents == 0; ++k) {
        ports[term.type == &mosfet ? transistor_ports.at(k) : k] = samples.value(given[k]);
    }
    bias.ports = ports;
    std::vector<Pack> currents(term.type->layout.load_size());
    std::vector<Pack> charges(currents.size());
    circuit.element(index).load_step(bias, {}, currents, charges);
    circuit.element(index).accept_step(std::vector<Pack>(ports.size(), 0.0), true, 0.0);
    for (std::size_t b = 0; b < term.branches.size(); ++b) {
        LinearisedCircuit::send(charges[b * (ports.size() + 1)], term.branches[b], circuit.charges);
    }
}

/// As in SPICE, the nodes of `.ic` are at their values and all others at 0, and an element's own `ic=` overrides both.
inline void load_initial_conditions(DynamicCircuit& circuit, const Samples& samples) {
    const Equations& equations = circuit.equations();
    const Netlist& netlist = samples.deck().netlist;
    std::vector<Pack> v(circuit.voltages.size(), 0.0);
    for (const NodeValue& given : netlist.initial_voltages) v[given.node] = samples.value(given.value);
    circuit.forget_internal_nodes(true);
    std::fill(circuit.charges.begin(), circuit.charges.end(), Pack(0.0));
    for (std::size_t i = 0; i < equations.terms.size(); ++i) {
        const Term& term = equations.terms[i];
        const Element& element = netlist.elements[term.element];
        const ElementLayout& layout = term.type->layout;
        if (layout.branch_currents > 0 && !element.initial_condition.empty()) {
            v[equations.wiring.parts[term.element].nodes.back()] =
                samples.value(element.initial_condition.front()) / element.multiplier;
        }
    }
    for (std::size_t i = 0; i < equations.terms.size(); ++i) load_initial_charges(circuit, samples, i, v);
    for (std::size_t node = v.size(); node-- > 1;) {
        if (equations.topology.column[node] != no_index)
            circuit.point.unknowns[equations.topology.column[node]] = v[node];
    }
}

}  // namespace fetkit::inline FETKIT_ISA::detail
