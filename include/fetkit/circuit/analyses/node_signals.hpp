#pragma once
/// The voltages and currents that an analysis of the whole circuit can give.

#include <fetkit/circuit/system/equations.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>
#include <fetkit/spice/typed/measure.hpp>

#include <cstddef>
#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// The current into an element's first node: one of its own unknowns, or what leaves the nodes that it feeds.
struct CurrentPath {
    std::size_t own = no_index;  ///< The node that stands for the unknown.
    std::vector<std::size_t> fed{};
    double sign = 0.0;

    /// Parts must be numbered as their elements are. The drives follow them.
    CurrentPath(const Equations& equations, std::size_t element) {
        const std::vector<Part>& parts = equations.wiring.parts;
        if (element < parts.size() && parts[element].type->layout.branch_currents > 0)
            own = parts[element].nodes.back();
        std::vector<char> inside(equations.wiring.nodes.size(), 0);
        for (const TreeEdge& edge : equations.topology.current_tree) {
            if (edge.branch == element) sign = -edge.sign;
            if (edge.branch != element && inside[edge.parent] == 0) continue;
            inside[edge.node] = 1;
            fed.push_back(edge.node);
        }
    }

    template <class T>
    [[nodiscard]] T through_source(const std::vector<T>& leaving) const {
        T sum{};
        for (const std::size_t node : fed) sum += leaving[node];
        return Pack(sign) * sum;
    }
};

[[nodiscard]] inline bool gives_its_current(const Part& part) {
    return part.sets_voltage() || part.type->layout.branch_currents > 0;
}

/// Why `input` is no voltage or current of these equations; empty if it is one.
[[nodiscard]] inline std::string refusal_of_node_signal(const Netlist& netlist, const Equations& equations,
                                                        const spice::MeasureInput& input, bool is_complex) {
    using Input = spice::MeasureInput;
    if (input.kind == Input::Kind::name) return "this analysis has no " + input.name;
    if (!is_complex && input.part != Input::Part::plain) return "magnitudes and phases belong to .ac";
    if (input.kind == Input::Kind::voltage) return "";
    const std::size_t element = netlist.find_element(input.name).value();
    return gives_its_current(equations.wiring.parts[element])
               ? ""
               : "'" + input.name + "' is no V, L or E, so its current needs a 0 V source in series";
}

/// v(node) for every node that an element touches, then i(name) for every V, L and E.
[[nodiscard]] inline std::vector<std::pair<std::string, spice::MeasureInput>> node_waveforms(
    const Netlist& netlist, const Equations& equations) {
    using Input = spice::MeasureInput;
    std::vector<char> touched(equations.wiring.nodes.size(), 0);
    for (const Part& part : equations.wiring.parts) {
        for (const std::size_t node : part.nodes) touched[node] = 1;
    }
    std::vector<std::pair<std::string, Input>> all;
    for (std::size_t node = 1; node < netlist.nodes.size(); ++node) {
        if (touched[node] != 0)
            all.emplace_back("v(" + netlist.nodes[node] + ')', Input{.kind = Input::Kind::voltage, .node = node});
    }
    for (const Part& part : equations.wiring.parts) {
        const std::string& name = netlist.elements[part.element].name;
        if (gives_its_current(part))
            all.emplace_back("i(" + name + ')', Input{.kind = Input::Kind::current, .name = name});
    }
    return all;
}

}  // namespace fetkit::inline FETKIT_ISA::detail
