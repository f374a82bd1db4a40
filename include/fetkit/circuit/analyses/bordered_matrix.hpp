#pragma once
/// Where the elements' admittances go when a circuit has inputs u and outputs y:
///
///     A x + B u = 0,        y = C x + D u.
///
/// A is the matrix of its equations. B, C and D are a border: further columns and rows, whose entries follow A's.

#include <fetkit/circuit/analyses/node_signals.hpp>
#include <fetkit/circuit/system/equations.hpp>
#include <fetkit/circuit/system/matrix_pattern.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>

#include <cstddef>
#include <map>
#include <span>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// Factors by the number of a node, a row or a column.
using Weights = std::map<std::size_t, double>;

/// A weighted sum of node voltages and of the currents that leave nodes other than through voltage sources.
struct Output {
    Weights voltages{};
    Weights leaving{};
};

[[nodiscard]] inline Output voltage_between(std::size_t node, std::size_t reference) {
    Output output;
    output.voltages[node] += 1.0;
    output.voltages[reference] -= 1.0;
    return output;
}

/// The current into the first node of a V, E or drive, or of all the `copies` of an L.
[[nodiscard]] inline Output current_through(const Equations& equations, std::size_t branch, double copies = 1.0) {
    const CurrentPath path(equations, branch);
    Output output;
    if (path.own != no_index) output.voltages[path.own] = copies;
    for (const std::size_t node : path.fed) output.leaving[node] = path.sign;
    return output;
}

class BorderedMatrix {
public:
    std::vector<MatrixPattern::Position> border;  ///< Outputs are rows after A's, and inputs columns after A's.
    std::vector<double> constants;                ///< For each of those: the part that is no admittance.
    std::vector<Term::Stamp> stamps;              ///< Of A and the border, with slopes counted through all loads.

    /// @param inputs  the elements that are V or I sources, which must also be the numbers of their parts
    BorderedMatrix(const Netlist& netlist, const Equations& equations, std::span<const std::size_t> inputs,
                   std::span<const Output> outputs)
        : size_(equations.topology.unknowns),
          inner_entries_(equations.matrix.pattern.positions().size()),
          rows_(equations.row.size()),
          columns_(equations.row.size()) {
        map_nodes(equations, inputs, outputs);
        for (const Term& term : equations.terms) add_term(term);
        for (std::size_t i = 0; i < inputs.size(); ++i) {
            const Element& source = netlist.elements[inputs[i]];
            if (source.kind != ElementKind::current_source) continue;
            for (const auto& [row, weight] : across(rows_, {source.nodes[0], source.nodes[1]}))
                constants[place(row, size_ + i)] += weight * source.multiplier;
        }
        for (std::size_t i = 0; i < outputs.size(); ++i) {
            for (const auto& [node, share] : outputs[i].voltages) {
                for (const auto& [column, weight] : columns_[node])
                    constants[place(size_ + i, column)] += share * weight;
            }
        }
    }

private:
    void map_nodes(const Equations& equations, std::span<const std::size_t> inputs, std::span<const Output> outputs) {
        const Topology& topology = equations.topology;
        for (std::size_t node = 0; node < rows_.size(); ++node) {
            if (equations.row[node] != no_index) rows_[node][equations.row[node]] = 1.0;
            if (node < topology.column.size() && topology.column[node] != no_index)
                columns_[node][topology.column[node]] = 1.0;
        }
        for (const TreeEdge& edge : topology.voltage_tree) {
            columns_[edge.node] = columns_[edge.parent];
            for (std::size_t i = 0; i < inputs.size(); ++i) {
                if (inputs[i] == edge.branch) columns_[edge.node][size_ + i] = edge.sign;
            }
        }
        for (std::size_t i = 0; i < outputs.size(); ++i) {
            for (const auto& [node, weight] : outputs[i].leaving) rows_[node][size_ + i] = weight;
        }
    }

    void add_term(const Term& term) {
        for (const Term::Stamp& stamp : term.stamps)
            stamps.push_back({stamp.entry, term.first_load + stamp.slope, stamp.sign});
        for (std::size_t b = 0; b < term.branches.size(); ++b) {
            const Weights rows = across(rows_, term.branches[b]);
            for (std::size_t k = 0; k < term.ports.size(); ++k) {
                const std::size_t slope = term.first_load + b * (term.ports.size() + 1) + 1 + k;
                for (const auto& [column, by_column] : across(columns_, term.ports[k])) {
                    for (const auto& [row, by_row] : rows) {
                        if (row >= size_ || column >= size_)
                            stamps.push_back({inner_entries_ + place(row, column), slope, by_row * by_column});
                    }
                }
            }
        }
    }

    /// The weights of one end less those of the other. What cancels is left out, as it is in A.
    [[nodiscard]] static Weights across(const std::vector<Weights>& by_node, const Between& ends) {
        Weights difference = by_node[ends.from];
        for (const auto& [index, weight] : by_node[ends.to]) {
            if ((difference[index] -= weight) == 0.0) difference.erase(index);
        }
        return difference;
    }

    std::size_t place(std::size_t row, std::size_t column) {
        const auto [found, added] = places_.try_emplace({row, column}, border.size());
        if (added) {
            border.emplace_back(row, column);
            constants.push_back(0.0);
        }
        return found->second;
    }

    std::size_t size_;
    std::size_t inner_entries_;
    std::vector<Weights> rows_;     ///< For each node: where its current goes,
    std::vector<Weights> columns_;  ///< and what its voltage is made of.
    std::map<MatrixPattern::Position, std::size_t> places_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
