#pragma once
/// Which unknowns of a circuit act on which, and the feedback loops among them.
///
/// A channel or a resistor joins two nodes both ways, and a gate controls the ends of its channel. With its gates at
/// given voltages a network of channels has one solution, so a circuit can have several only where a gate is reached
/// from the channel that it controls. Leakage through gates is left out.

#include <fetkit/circuit/elements/interface.hpp>
#include <fetkit/circuit/elements/mosfet.hpp>
#include <fetkit/circuit/system/equations.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>

#include <algorithm>
#include <cstddef>
#include <deque>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// A flag for each unknown.
using UnknownSet = std::vector<char>;

[[nodiscard]] inline bool any_in(const UnknownSet& set) { return std::find(set.begin(), set.end(), 1) != set.end(); }

class Influence {
public:
    Influence(const Netlist& netlist, const Equations& equations)
        : forward_(equations.topology.unknowns), backward_(equations.topology.unknowns) {
        std::vector<std::size_t> at;
        for (const Part& part : equations.wiring.parts) {
            at.clear();
            for (const std::size_t node : part.nodes) at.push_back(equations.topology.column[node]);
            if (netlist.elements[part.element].kind == ElementKind::mosfet) {
                add_transistor(at);
            } else if (part.role() != ElementRole::stores) {
                add_element(part.type->layout, at);
            }
        }
    }

    /// `set` and all that it acts on, directly or not. Nothing passes through `cut`.
    [[nodiscard]] UnknownSet downstream(const UnknownSet& set, const UnknownSet& cut) const {
        return closure(forward_, set, cut);
    }
    /// `set` and all that acts on it.
    [[nodiscard]] UnknownSet upstream(const UnknownSet& set) const {
        return closure(backward_, set, UnknownSet(set.size(), 0));
    }

    /// The unknowns that control something which acts back on them, while those of `cut` are held.
    [[nodiscard]] UnknownSet loop_gates(const UnknownSet& cut) const {
        const std::vector<std::size_t> component = strong_components(cut);
        UnknownSet gates(cut.size(), 0);
        for (std::size_t i = 0; i < cut.size(); ++i) {
            for (const Edge& edge : forward_[i]) {
                if (cut[i] == 0 && edge.controls && component[edge.to] == component[i]) gates[i] = 1;
            }
        }
        return gates;
    }

    /// +1 or -1 for each unknown, such that gates invert and channels do not, as far as the loops allow. With the
    /// high level for one sign and the low for the other, these are the two states of a latch.
    [[nodiscard]] std::vector<double> alternating_signs(const UnknownSet& cut) const {
        const std::vector<std::size_t> component = strong_components(cut);
        std::vector<double> signs(cut.size(), 0.0);
        for (std::size_t root = 0; root < cut.size(); ++root) {
            // Gates go first: a channel between two latches is usually off, and says nothing about their states.
            std::deque<std::pair<std::size_t, double>> next{{root, 1.0}};
            while (!next.empty()) {
                const auto [i, sign] = next.front();
                next.pop_front();
                if (signs[i] != 0.0) continue;
                signs[i] = sign;
                for (const Edge& edge : forward_[i]) {
                    if (component[edge.to] != component[i] || signs[edge.to] != 0.0) continue;
                    next.insert(edge.controls ? next.begin() : next.end(), {edge.to, edge.controls ? -sign : sign});
                }
            }
        }
        return signs;
    }

private:
    struct Edge {
        std::size_t to;
        bool controls;
    };
    using Graph = std::vector<std::vector<Edge>>;

    void add_edge(std::size_t from, std::size_t to, bool controls) {
        if (from == no_index || to == no_index || from == to) return;
        forward_[from].push_back({to, controls});
        backward_[to].push_back({from, controls});
    }
    void join(std::size_t a, std::size_t b) {
        add_edge(a, b, false);
        add_edge(b, a, false);
    }
    /// A gate on an end of its own channel makes a diode, which is no feedback.
    void control(std::size_t gate, std::size_t a, std::size_t b) {
        if (gate == a || gate == b) return;
        add_edge(gate, a, true);
        add_edge(gate, b, true);
    }

    /// @param at  the unknown of each terminal
    void add_transistor(const std::vector<std::size_t>& at) {
        join(at[drain_terminal], at[source_terminal]);
        join(at[drain_terminal], at[bulk_terminal]);
        join(at[source_terminal], at[bulk_terminal]);
        control(at[gate_terminal], at[drain_terminal], at[source_terminal]);
    }

    /// Any other element's ports count as the gates of its branches.
    void add_element(const ElementLayout& layout, const std::vector<std::size_t>& at) {
        const auto unknown = [&](std::size_t terminal) {
            return terminal == Between::nowhere ? no_index : at[terminal];
        };
        for (const Between& branch : layout.branches) {
            for (const Between& port : layout.ports) {
                join(unknown(branch.from), unknown(branch.to));
                control(unknown(port.from), unknown(branch.from), unknown(branch.to));
                control(unknown(port.to), unknown(branch.from), unknown(branch.to));
            }
        }
    }

    /// Appends what `root` reaches and is not yet `seen` to `order`, each unknown after all that it leads to.
    static void explore(const Graph& graph, std::size_t root, UnknownSet& seen, std::vector<std::size_t>& order) {
        if (std::exchange(seen[root], 1) != 0) return;
        std::vector<std::pair<std::size_t, std::size_t>> path{{root, 0}};  // Each with its next edge.
        while (!path.empty()) {
            const std::size_t i = path.back().first;
            const std::size_t edge = path.back().second++;
            if (edge == graph[i].size()) {
                order.push_back(i);
                path.pop_back();
            } else if (std::exchange(seen[graph[i][edge].to], 1) == 0) {
                path.emplace_back(graph[i][edge].to, 0);
            }
        }
    }

    [[nodiscard]] static UnknownSet closure(const Graph& graph, const UnknownSet& set, UnknownSet seen) {
        std::vector<std::size_t> order;
        for (std::size_t i = 0; i < set.size(); ++i) {
            if (set[i] != 0) explore(graph, i, seen, order);
        }
        UnknownSet reached(set.size(), 0);
        for (const std::size_t i : order) reached[i] = 1;
        return reached;
    }

    /// For each unknown, one member of the set in which all act on each other (Kosaraju); no_index within `cut`.
    [[nodiscard]] std::vector<std::size_t> strong_components(const UnknownSet& cut) const {
        UnknownSet seen = cut;
        std::vector<std::size_t> order;
        for (std::size_t i = 0; i < cut.size(); ++i) explore(forward_, i, seen, order);
        seen = cut;
        std::vector<std::size_t> component(cut.size(), no_index);
        std::vector<std::size_t> members;
        for (auto root = order.rbegin(); root != order.rend(); ++root) {
            members.clear();
            explore(backward_, *root, seen, members);
            for (const std::size_t member : members) component[member] = *root;
        }
        return component;
    }

    Graph forward_;
    Graph backward_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
