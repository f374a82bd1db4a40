#pragma once
/// Where a deck says that its circuit starts: `.ic`, `.nodeset` and `off`, as voltages at which to hold nodes.

#include <fetkit/circuit/system/newton.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>

#include <cstddef>
#include <map>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// At most one voltage for each unknown: that of `.ic`, or else of `.nodeset`, or else the gate of a transistor that is
/// `off` lies at its bulk's rail. Nodes whose voltage a source sets are left out.
[[nodiscard]] inline std::vector<NodeValue> stated_start(DcSolver& solver) {
    const BoundDeck& deck = solver.samples().deck();
    const std::vector<std::size_t>& column = solver.equations().topology.column;
    std::map<std::size_t, NodeValue> by_unknown;
    const auto state = [&](const NodeValue& given) {
        const std::size_t unknown = column[given.node];
        if (unknown != no_index && solver.equations().is_current_law[unknown] != 0) by_unknown[unknown] = given;
    };
    const std::vector<Pack>& v = solver.voltages();
    Rails rails;
    for (std::size_t node = 0; node < v.size(); ++node) {
        if (column[node] == no_index) rails.include(v[node][0]);
    }
    for (std::size_t i = 0; i < deck.netlist.elements.size(); ++i) {
        const Element& element = deck.netlist.elements[i];
        if (!element.off || element.kind != ElementKind::mosfet) continue;
        const std::size_t bulk = element.nodes[bulk_terminal];
        const double rail = deck.transistors[i].polarity > 0.0 ? rails.low : rails.high;
        state({element.nodes[gate_terminal], Value{column[bulk] == no_index ? v[bulk][0] : rail}});
    }
    for (const NodeValue& given : deck.netlist.nodesets) state(given);
    for (const NodeValue& given : deck.netlist.initial_voltages) state(given);
    std::vector<NodeValue> start;
    for (const auto& [unknown, given] : by_unknown) start.push_back(given);
    return start;
}

}  // namespace fetkit::inline FETKIT_ISA::detail
