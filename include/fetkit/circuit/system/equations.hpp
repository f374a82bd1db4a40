#pragma once
/// The equations of a wiring as a list of terms, one for each element with branches, and the places of their slopes in
/// the matrix. Built once, shared by all threads.

#include <fetkit/circuit/elements/interface.hpp>
#include <fetkit/circuit/system/linear_system.hpp>
#include <fetkit/circuit/system/topology.hpp>
#include <fetkit/circuit/system/wiring.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>

#include <array>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// An element's layout in the circuit's own nodes. Ground stands for nowhere.
struct Term {
    /// Adds `sign` times one number of the element's load to an entry of the matrix.
    struct Stamp {
        std::size_t entry;
        std::size_t slope;
        double sign;
    };
    std::size_t element = 0;
    const ElementType* type = nullptr;
    std::vector<Between> ports{};
    std::vector<Between> branches{};
    std::vector<Stamp> stamps{};
    std::size_t first_load = 0;       ///< Where its load starts among those of all terms.
    std::size_t internal = no_index;  ///< Its InternalState, if it is condensed.

    template <class T>
    [[nodiscard]] std::span<T> load_in(std::span<T> loads) const {
        return loads.subspan(first_load, branches.size() * (ports.size() + 1));
    }
};

struct Equations {
    Wiring wiring;
    Topology topology;
    /// The row of each node, then of one pseudo-node for each controlled voltage, whose "current" is its equation.
    std::vector<std::size_t> row;
    std::vector<Value> branch_voltages;  ///< For each part; zero unless it fixes a voltage.
    std::vector<Term> terms;
    std::size_t load_size = 0;          ///< Of all terms together.
    std::size_t internal_states = 0;    ///< The number of condensed terms.
    std::vector<char> nonlinear;        ///< For each unknown: a nonlinear element touches it, so its steps are limited.
    std::vector<char> is_current_law;   ///< For each row.
    std::vector<std::size_t> diagonal;  ///< For each unknown, its matrix entry; no_index if it has none.
    /// Set its `by_nominal_values` from the nominal solution, before any thread uses it.
    MatrixPlan matrix;

    /// Throws InputError if the wiring can have no DC solution.
    Equations(const Netlist& netlist, Wiring given)
        : wiring(std::move(given)),
          topology(netlist, wiring),
          row(topology.row),
          branch_voltages(wiring.parts.size()),
          nonlinear(topology.unknowns, 0),
          is_current_law(topology.unknowns, 1),
          diagonal(topology.unknowns, no_index),
          matrix{MatrixPattern(topology.unknowns)} {
        for (std::size_t i = 0; i < wiring.parts.size(); ++i) {
            const ElementType& type = *wiring.parts[i].type;
            const bool idle = type.layout.role == ElementRole::stores && wiring.regime == Regime::dc;
            if (type.voltage != nullptr) branch_voltages[i] = type.voltage(netlist.elements[wiring.parts[i].element]);
            if (!idle && !type.layout.branches.empty()) add_term(i);
        }
        order_matrix(netlist);
    }

private:
    void add_term(std::size_t index) {
        const Part& part = wiring.parts[index];
        const ElementLayout& layout = part.type->layout;
        Term& term = terms.emplace_back(Term{.element = part.element, .type = part.type, .first_load = load_size});
        for (const Between& port : layout.ports) term.ports.push_back(part.nodes_of(port));
        for (const Between& branch : layout.branches) term.branches.push_back(part.nodes_of(branch));
        if (layout.role == ElementRole::controlled_voltage) {
            term.branches.front() = {row.size(), 0};
            is_current_law[row.emplace_back(topology.own_row[index])] = 0;
        }
        for (const std::size_t own : std::span(part.nodes).last(layout.branch_currents)) is_current_law[row[own]] = 0;
        for (const std::size_t node : part.nodes) {
            if (layout.nonlinear && topology.column[node] != no_index) nonlinear[topology.column[node]] = 1;
        }
        if (layout.condensed) term.internal = internal_states++;
        load_size += layout.load_size();
        for (std::size_t b = 0; b < term.branches.size(); ++b) {
            for (std::size_t k = 0; k < term.ports.size(); ++k) add_stamps(term, b, k);
        }
    }

    /// Stamps that would cancel are left out, since they would still round away what is there: those of a resistor
    /// across a source, say.
    void add_stamps(Term& term, std::size_t b, std::size_t k) {
        const std::array rows{row[term.branches[b].from], row[term.branches[b].to]};
        const std::array columns{topology.column[term.ports[k].from], topology.column[term.ports[k].to]};
        if (rows[0] == rows[1] || columns[0] == columns[1]) return;
        for (std::size_t i = 0; i < 4; ++i) {
            if (rows[i / 2] == no_index || columns[i % 2] == no_index) continue;
            const std::size_t entry = matrix.pattern.entry(rows[i / 2], columns[i % 2]);
            if (rows[i / 2] == columns[i % 2]) diagonal[rows[i / 2]] = entry;
            term.stamps.push_back({entry, b * (term.ports.size() + 1) + 1 + k, i / 2 == i % 2 ? 1.0 : -1.0});
        }
    }

    void order_matrix(const Netlist& netlist) {
        const std::vector<std::size_t> pivots = match_pivots(matrix.pattern.rows());
        for (std::size_t node = 0; node < topology.column.size(); ++node) {
            const std::size_t column = topology.column[node];
            if (column != no_index && pivots[column] == no_index) throw_floating_node(netlist, wiring, node);
        }
        matrix.by_structure = order_by_structure(matrix.pattern, pivots);
    }
};

}  // namespace fetkit::inline FETKIT_ISA::detail
