#pragma once
/// What to solve: a deck's elements, all or some, possibly rewired, with nodes that the library drives itself.

#include <fetkit/circuit/elements/registry.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>

#include <cstddef>
#include <numeric>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

struct Part {
    std::size_t element = 0;         ///< Index into Netlist::elements.
    std::vector<std::size_t> nodes;  ///< The element's, and then its own unknowns; for a K, its inductors' currents.
    const ElementType* type = nullptr;

    [[nodiscard]] ElementRole role() const { return type->layout.role; }
    /// It sets the voltage between its first two nodes, whatever current that takes.
    [[nodiscard]] bool sets_voltage() const {
        return role() == ElementRole::fixed_voltage || role() == ElementRole::controlled_voltage;
    }
    /// From terminals to nodes, with ground for nowhere.
    [[nodiscard]] Between nodes_of(const Between& terminals) const {
        return {nodes[terminals.from], terminals.to == Between::nowhere ? 0 : nodes[terminals.to]};
    }
};

/// Holds a node at a voltage above `reference`. Its current comes from ground, so the reference is not loaded.
struct Drive {
    std::size_t node = 0;
    std::size_t reference = 0;
};

struct Wiring {
    std::vector<std::string> nodes{};  ///< Those of the netlist, then any new ones.
    std::vector<Part> parts{};
    std::vector<Drive> drives{};
    double gmin = 0.0;  ///< Across each junction [S].
    Regime regime = Regime::dc;

    std::size_t add_node(std::string name) {
        nodes.push_back(std::move(name));
        return nodes.size() - 1;
    }
};

/// The place of a fault that no single line has.
[[nodiscard]] inline SourceLocation whole_deck(const Netlist& netlist) {
    const auto paths = netlist.files();
    return {.file = paths.empty() ? "" : paths.front().string()};
}

/// Elements [first, end) as the deck connects them. Throws InputError for an unsupported one.
/// @param extra  types of element beside the built-in ones
[[nodiscard]] inline Wiring wiring_of(const Netlist& netlist, std::size_t first, std::size_t end,
                                      std::span<const ElementType* const> extra = {}, Regime regime = Regime::dc) {
    Wiring wiring{.nodes = netlist.nodes, .gmin = netlist.gmin, .regime = regime};
    for (std::size_t i = first; i < end; ++i) {
        const Element& element = netlist.elements[i];
        Part part{i, element.nodes, &type_of(netlist, element, regime, extra)};
        const ElementLayout& layout = part.type->layout;
        for (std::size_t k = 1; k <= layout.internal_nodes + layout.branch_currents; ++k) {
            part.nodes.push_back(wiring.add_node(element.name + '#' + std::to_string(k)));
        }
        wiring.parts.push_back(std::move(part));
    }
    for (Part& part : wiring.parts) {
        if (regime == Regime::dc || netlist.elements[part.element].kind != ElementKind::coupling) continue;
        for (const std::size_t inductor : coupled_inductors(netlist, netlist.elements[part.element])) {
            part.nodes.push_back(wiring.parts.at(inductor - first).nodes.back());
        }
    }
    return wiring;
}

/// True for the elements that set the voltage between their first two nodes, whatever current that takes.
[[nodiscard]] inline bool sets_voltage(ElementKind kind) {
    return kind == ElementKind::voltage_source || kind == ElementKind::inductor || kind == ElementKind::vcvs;
}

/// Disjoint sets of nodes.
class NodeSets {
public:
    explicit NodeSets(std::size_t count) : parent_(count) { std::iota(parent_.begin(), parent_.end(), std::size_t{0}); }

    [[nodiscard]] std::size_t find(std::size_t node) {
        while (parent_[node] != node) node = parent_[node] = parent_[parent_[node]];
        return node;
    }
    [[nodiscard]] bool together(std::size_t a, std::size_t b) { return find(a) == find(b); }
    void join(std::size_t a, std::size_t b) { parent_[find(a)] = find(b); }

private:
    std::vector<std::size_t> parent_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
