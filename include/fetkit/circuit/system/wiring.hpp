#pragma once
/// What to solve: a deck's elements, all or some, possibly rewired, with nodes that the library drives itself.

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>

#include <cstddef>
#include <numeric>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// The order of a transistor's nodes.
enum Terminal : std::size_t { drain_terminal, gate_terminal, source_terminal, bulk_terminal };

struct Part {
    std::size_t element = 0;  ///< Index into Netlist::elements.
    std::vector<std::size_t> nodes;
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
[[nodiscard]] inline Wiring wiring_of(const Netlist& netlist, std::size_t first, std::size_t end) {
    Wiring wiring{.nodes = netlist.nodes, .gmin = netlist.gmin};
    for (std::size_t i = first; i < end; ++i) {
        require_supported(netlist, netlist.elements[i]);
        wiring.parts.push_back({i, netlist.elements[i].nodes});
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
