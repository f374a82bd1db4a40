#pragma once
/// The DC equations of a wiring as lists of terms, each with its place in the matrix. Built once, shared by all
/// threads.

#include <fetkit/circuit/system/sparse_lu.hpp>
#include <fetkit/circuit/system/topology.hpp>
#include <fetkit/circuit/system/wiring.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// A current from node `from` to node `to`: factor * value (or factor / value), times v(plus) - v(minus) if controlled.
struct LinearTerm {
    std::size_t from = 0;
    std::size_t to = 0;
    std::size_t plus = 0;
    std::size_t minus = 0;
    Value value;
    double factor = 1.0;
    bool reciprocal = false;
    bool controlled = true;
    std::array<std::size_t, 4> entries{};  ///< (from, plus), (from, minus), (to, plus), (to, minus)
};

struct TransistorTerm {
    /// The derivative of the current into one terminal by the voltage of another.
    struct Stamp {
        std::size_t current;
        std::size_t voltage;
        std::size_t entry;
    };
    std::size_t element = 0;
    std::array<std::size_t, 4> nodes{};
    double gmin = 0.0;  ///< For all its copies together [S].
    std::vector<Stamp> stamps{};
};

struct Equations {
    Wiring wiring;
    Topology topology;
    /// The row of each node, then of one pseudo-node for each E element, whose "current" is that element's equation.
    std::vector<std::size_t> row;
    std::vector<Value> branch_voltages;  ///< For each part; zero but for V elements.
    std::vector<LinearTerm> linear;
    std::vector<TransistorTerm> transistors;
    std::vector<char> nonlinear;        ///< For each unknown: a transistor touches it, so its steps are limited.
    std::vector<char> is_current_law;   ///< For each row.
    std::vector<std::size_t> diagonal;  ///< For each unknown, its matrix entry, or the spare one.
    SparseLu lu;

    /// Throws InputError if the wiring can have no DC solution.
    Equations(const Netlist& netlist, Wiring given)
        : wiring(std::move(given)),
          topology(netlist, wiring),
          row(topology.row),
          branch_voltages(wiring.parts.size()),
          nonlinear(topology.unknowns, 0),
          is_current_law(topology.unknowns, 1) {
        for (std::size_t i = 0; i < wiring.parts.size(); ++i) add_terms(netlist.elements[wiring.parts[i].element], i);
        order_matrix(netlist);
        place_terms();
    }

    /// One entry past the matrix takes the stamps of known voltages and of rows without a law.
    [[nodiscard]] std::size_t spare_entry() const { return lu.entries(); }

private:
    void add_terms(const Element& element, std::size_t part) {
        const std::vector<std::size_t>& n = wiring.parts[part].nodes;
        const double copies = element.multiplier;
        if (element.kind == ElementKind::resistor) {
            linear.push_back({n[0], n[1], n[0], n[1], element.value, copies, true});
        } else if (element.kind == ElementKind::vccs) {
            linear.push_back({n[0], n[1], n[2], n[3], element.value, copies});
        } else if (element.kind == ElementKind::current_source) {
            linear.push_back({n[0], n[1], 0, 0, element.value, copies, false, false});
        } else if (element.kind == ElementKind::voltage_source) {
            branch_voltages[part] = element.value;
        } else if (element.kind == ElementKind::vcvs) {
            row.push_back(topology.own_row[part]);
            is_current_law[row.back()] = 0;
            linear.push_back({row.size() - 1, 0, n[0], n[1], Value{1.0}});
            linear.push_back({row.size() - 1, 0, n[2], n[3], element.value, -1.0});
        } else if (element.kind == ElementKind::mosfet) {
            transistors.push_back({wiring.parts[part].element, {n[0], n[1], n[2], n[3]}, wiring.gmin * copies});
            for (const std::size_t node : n) {
                if (topology.column[node] != no_index) nonlinear[topology.column[node]] = 1;
            }
        }
    }

    void order_matrix(const Netlist& netlist) {
        SparsePattern pattern(topology.unknowns);
        const auto couple = [&](const auto& currents, const auto& voltages) {
            for (const std::size_t i : currents) {
                for (const std::size_t j : voltages) {
                    if (row[i] != no_index && topology.column[j] != no_index)
                        pattern[row[i]].insert(topology.column[j]);
                }
            }
        };
        for (const LinearTerm& term : linear) couple(std::array{term.from, term.to}, std::array{term.plus, term.minus});
        for (const TransistorTerm& term : transistors) couple(term.nodes, term.nodes);
        const std::vector<std::size_t> pivots = match_pivots(pattern);
        for (std::size_t node = 0; node < topology.column.size(); ++node) {
            const std::size_t column = topology.column[node];
            if (column != no_index && pivots[column] == no_index) throw_floating_node(netlist, wiring, node);
        }
        lu = SparseLu(std::move(pattern), pivots);
    }

    void place_terms() {
        const auto entry = [&](std::size_t current, std::size_t voltage) {
            return lu.find(row[current], topology.column[voltage]).value_or(spare_entry());
        };
        for (LinearTerm& t : linear) {
            t.entries = {entry(t.from, t.plus), entry(t.from, t.minus), entry(t.to, t.plus), entry(t.to, t.minus)};
        }
        for (TransistorTerm& term : transistors) {
            for (std::size_t i = 0; i < 16; ++i) {
                const std::size_t at = entry(term.nodes[i / 4], term.nodes[i % 4]);
                if (at != spare_entry()) term.stamps.push_back({i / 4, i % 4, at});
            }
        }
        for (std::size_t i = 0; i < topology.unknowns; ++i) diagonal.push_back(lu.find(i, i).value_or(spare_entry()));
    }
};

}  // namespace fetkit::inline FETKIT_ISA::detail
