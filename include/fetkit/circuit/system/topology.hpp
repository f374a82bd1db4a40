#pragma once
/// The unknowns and equations of a wiring, and the faults that leave it without a DC solution.
///
/// Sources add no unknown. Nodes tied by V and L elements share one unknown voltage, each at its own offset, and nodes
/// tied by V, L and E elements share one current law; an E element adds its own equation. Those tied to ground have
/// neither. So a 6T cell has two unknowns, and the matrix has none of the zero diagonals that branch currents bring.

#include <fetkit/circuit/system/matrix_pattern.hpp>
#include <fetkit/circuit/system/wiring.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>

#include <algorithm>
#include <cstddef>
#include <set>
#include <span>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// An edge of a spanning forest. Its `branch` is a part, or after the parts a drive.
struct TreeEdge {
    std::size_t node = 0;
    std::size_t parent = 0;
    std::size_t branch = 0;
    double sign = 1.0;  ///< +1 if `node` is the branch's positive end.
};

/// Orients loop-free edges away from ground, or else from the lowest node of their tree. Parents come first.
[[nodiscard]] inline std::vector<TreeEdge> orient_forest(std::size_t node_count, const std::vector<TreeEdge>& edges) {
    std::vector<std::vector<TreeEdge>> leaving(node_count);
    for (const TreeEdge& edge : edges) {
        leaving[edge.parent].push_back(edge);
        leaving[edge.node].push_back({edge.parent, edge.node, edge.branch, -edge.sign});
    }
    std::vector<char> seen(node_count, 0);
    std::vector<TreeEdge> forest;
    const auto visit = [&](std::size_t node) {
        seen[node] = 1;
        for (const TreeEdge& edge : leaving[node]) {
            if (seen[edge.node] == 0) forest.push_back(edge);
        }
    };
    for (std::size_t root = 0, next = 0; root < node_count; ++root) {
        if (seen[root] == 0) visit(root);
        while (next < forest.size()) visit(forest[next++].node);
    }
    return forest;
}

[[noreturn]] inline void throw_source_loop(const Netlist& netlist, const Wiring& wiring, std::vector<TreeEdge> edges) {
    const TreeEdge closing = edges.back();
    edges.pop_back();
    std::vector<const TreeEdge*> up(wiring.nodes.size(), nullptr);
    const std::vector<TreeEdge> forest = orient_forest(wiring.nodes.size(), edges);
    for (const TreeEdge& edge : forest) up[edge.node] = &edge;
    std::set<std::size_t> loop;  // The two paths to the root, less what they share.
    for (const std::size_t end : {closing.node, closing.parent}) {
        for (const TreeEdge* edge = up[end]; edge != nullptr; edge = up[edge->parent]) {
            if (!loop.insert(edge->branch).second) loop.erase(edge->branch);
        }
    }
    const Element& element = netlist.elements[wiring.parts[closing.branch].element];
    std::string others;
    for (const std::size_t branch : loop) {
        others += others.empty() ? " with " : ", ";
        others += branch < wiring.parts.size()
                      ? "'" + netlist.elements[wiring.parts[branch].element].name + "'"
                      : "the drive of node '" + wiring.nodes[wiring.drives[branch - wiring.parts.size()].node] + "'";
    }
    throw InputError(netlist.locate(element.place),
                     "'" + element.name + "' closes a loop of voltage sources and inductors" + others +
                         ", so its current is undetermined",
                     "remove one of them, or put a resistor in the loop");
}

[[noreturn]] inline void throw_floating_node(const Netlist& netlist, const Wiring& wiring, std::size_t node) {
    const auto part = std::find_if(wiring.parts.begin(), wiring.parts.end(), [&](const Part& candidate) {
        return std::count(candidate.nodes.begin(), candidate.nodes.end(), node) > 0;
    });
    throw InputError(
        part == wiring.parts.end() ? SourceLocation{} : netlist.locate(netlist.elements[part->element].place),
        "node '" + wiring.nodes[node] + "' is floating: it has no DC path to ground",
        "check the spelling of the node, or connect it through a source or a resistor; gates, capacitors "
        "and current sources are no path");
}

inline void require_paths_to_ground(const Netlist& netlist, const Wiring& wiring) {
    NodeSets connected(wiring.nodes.size());
    for (const Drive& drive : wiring.drives) connected.join(drive.node, 0);
    for (const Part& part : wiring.parts) {
        const ElementLayout& layout = part.type->layout;
        for (const Between& path : layout.paths) connected.join(part.nodes[path.from], part.nodes[path.to]);
        const bool couples = layout.role == ElementRole::stores && wiring.regime == Regime::dynamic;
        for (const Between& branch : layout.branches) {
            if (couples) connected.join(part.nodes_of(branch).from, part.nodes_of(branch).to);
        }
        for (const std::size_t own : std::span(part.nodes).last(layout.branch_currents)) connected.join(own, 0);
    }
    for (const Part& part : wiring.parts) {
        for (const std::size_t node : part.nodes) {
            if (!connected.together(node, 0)) throw_floating_node(netlist, wiring, node);
        }
    }
}

struct Topology {
    std::size_t unknowns = 0;
    std::vector<std::size_t> column;     ///< For each node, its unknown; no_index if its voltage is known.
    std::vector<std::size_t> row;        ///< For each node, its current law; no_index if a source takes the rest.
    std::vector<std::size_t> own_row;    ///< For each part that is an E element, its equation.
    std::vector<TreeEdge> voltage_tree;  ///< V, L and drives: each node's offset from its parent's.
    std::vector<TreeEdge> current_tree;  ///< V, L, E and drives: the paths that source currents take.

    /// Throws InputError for a loop of sources or a floating node.
    Topology(const Netlist& netlist, const Wiring& wiring)
        : column(wiring.nodes.size(), no_index), own_row(wiring.parts.size(), no_index) {
        grow_trees(netlist, wiring);
        require_paths_to_ground(netlist, wiring);
        std::vector<char> needs_unknown(wiring.nodes.size(), 0);
        for (const Part& part : wiring.parts) {
            for (const std::size_t node : part.nodes) needs_unknown[node] = 1;
        }
        for (const TreeEdge& edge : voltage_tree) needs_unknown[edge.node] = 0;
        for (std::size_t node = 1; node < column.size(); ++node)
            column[node] = needs_unknown[node] != 0 ? unknowns++ : no_index;
        for (const TreeEdge& edge : voltage_tree) column[edge.node] = column[edge.parent];
        row = column;
        for (const TreeEdge& edge : current_tree) {
            const bool controlled = edge.branch < wiring.parts.size() &&
                                    wiring.parts[edge.branch].role() == ElementRole::controlled_voltage;
            if (controlled) own_row[edge.branch] = column[edge.node];
            row[edge.node] = row[edge.parent];
        }
    }

    /// From the unknowns to the voltage of every node. `across(branch)` gives that of a part or a drive in the tree.
    template <class T, class Across>
    void spread(std::span<const T> values, std::vector<T>& voltages, const Across& across) const {
        for (std::size_t node = 0; node < voltages.size(); ++node) {
            if (column[node] != no_index) voltages[node] = values[column[node]];
        }
        for (const TreeEdge& edge : voltage_tree)
            voltages[edge.node] = voltages[edge.parent] + edge.sign * across(edge.branch);
    }

private:
    void grow_trees(const Netlist& netlist, const Wiring& wiring) {
        NodeSets tied(wiring.nodes.size());
        for (std::size_t i = 0; i < wiring.drives.size(); ++i) {
            const Drive& drive = wiring.drives[i];
            tied.join(drive.node, 0);
            voltage_tree.push_back({drive.node, drive.reference, wiring.parts.size() + i});
            current_tree.push_back({drive.node, 0, wiring.parts.size() + i});
        }
        for (std::size_t i = 0; i < wiring.parts.size(); ++i) {
            if (!wiring.parts[i].sets_voltage()) continue;
            const TreeEdge edge{wiring.parts[i].nodes[0], wiring.parts[i].nodes[1], i};
            current_tree.push_back(edge);
            if (tied.together(edge.node, edge.parent)) throw_source_loop(netlist, wiring, current_tree);
            tied.join(edge.node, edge.parent);
            if (wiring.parts[i].role() == ElementRole::fixed_voltage) voltage_tree.push_back(edge);
        }
        voltage_tree = orient_forest(wiring.nodes.size(), voltage_tree);
        current_tree = orient_forest(wiring.nodes.size(), current_tree);
    }
};

}  // namespace fetkit::inline FETKIT_ISA::detail
