#pragma once
/// Warnings that a circuit's state is not decided by its deck.
///
/// The loops that no stated node cuts are forced to the rails in a few patterns and let go. If two patterns end in
/// different stable states, the deck has left a choice open.

#include <fetkit/circuit/analyses/closed_circuit.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/math.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

class StateSearch {
public:
    /// `closed` must outlive this.
    explicit StateSearch(const ClosedCircuit& closed) : closed_(closed), node_of_(closed.gates().size(), no_index) {
        const std::vector<std::size_t>& column = closed.equations().topology.column;
        for (std::size_t node = column.size(); node-- > 0;) {
            if (column[node] != no_index) node_of_[column[node]] = node;
        }
        UnknownSet stated(node_of_.size(), 0);
        for (const NodeValue& given : closed.stated()) stated[column[given.node]] = 1;
        if (!closed.has_loops()) return;
        free_gates_ = closed.influence().loop_gates(stated);
        signs_ = closed.influence().alternating_signs(stated);
    }

    struct Finding {
        UnknownSet several;      ///< The gates that have several stable voltages in some lane.
        bool converged = false;  ///< Some pattern came to rest in some lane, as none does in a long ring.
    };

    /// Tries the solver's samples. The two alternating patterns
    /// find the states of latches; `thorough` adds all low and all high, where an amplifier's loop may be dead.
    [[nodiscard]] Finding undecided(DcSolver& solver, bool thorough) const {
        UnknownSet found(node_of_.size(), 0);
        if (!any_in(free_gates_)) return {found};
        bool converged = false;
        constexpr std::array<Pattern, 4> patterns{{{0.5, 0.5}, {0.5, -0.5}, {0.0, 0.0}, {1.0, 0.0}}};
        std::vector<Pack> lowest(found.size(), std::numeric_limits<double>::infinity());
        std::vector<Pack> highest(found.size(), -std::numeric_limits<double>::infinity());
        for (std::size_t k = 0; k < (thorough ? patterns.size() : 2); ++k) {
            converged = any(fall_from(patterns[k], solver)) || converged;
            const PackMask stable = solver.samples().valid() && !solver.unstable();
            for (std::size_t lane = 0; lane < Pack::size; ++lane) {
                if (!stable[lane]) continue;
                const UnknownSet restless = solver.restless(lane);  // A ring beside a latch never converges.
                for (std::size_t i = 0; i < found.size(); ++i) {
                    if (restless[i] != 0 || closed_.gates()[i] == 0) continue;
                    const double voltage = solver.point().unknowns[i][lane];
                    lowest[i].set(lane, std::fmin(lowest[i][lane], voltage));
                    highest[i].set(lane, std::fmax(highest[i][lane], voltage));
                    if (highest[i][lane] - lowest[i][lane] > distinct_states) found[i] = 1;
                }
            }
        }
        return {found, converged};
    }

    /// The warning, if any, for the nominal circuit, which must be the solver's sample. Its point is lost.
    [[nodiscard]] std::vector<Diagnostic> warnings(DcSolver& solver) const {
        const UnknownSet several = undecided(solver, true).several;
        const UnknownSet on_balance = closed_.balanced(solver);
        const bool balanced = any_in(on_balance);
        if (!any_in(several) && !balanced) return {};
        closed_.solve(solver);
        const SourceLocation where = whole_deck(solver.samples().deck().netlist);
        if (any_in(several)) {
            return {
                {where,
                 "the circuit has several stable states, and no start is stated for " + names(several) +
                     (balanced ? "; from the unstable balance between them" : ";") + " fetkit took " +
                     voltages(several, solver),
                 "state the start that you mean with .nodeset or .ic, as in .nodeset " + voltages(several, solver)}};
        }
        const std::string balance = "the nominal circuit runs into an unstable balance of " + names(on_balance) +
                                    ", which any noise would upset";
        if (!closed_.stable()) {
            return {{where, balance + "; no stable state was found, so the results are those of the balance",
                     "check the sign of its feedback; if it is to oscillate, measure it in a transient"}};
        }
        return {{where,
                 balance + "; fetkit took " + voltages(on_balance, solver) +
                     ", and in a sample its mismatch chooses the side",
                 "start it to one side with .nodeset or .ic; to measure the balance itself, open the loop"}};
    }

    /// The warning for gates that undecided() found in other samples than the nominal one.
    [[nodiscard]] Diagnostic warning_of_samples(const Netlist& netlist, const UnknownSet& several) const {
        return {whole_deck(netlist),
                "with variation the circuit can have several stable states, and no start is stated for " +
                    names(several) + "; samples start at the nominal solution, so none can fail to reach it",
                "state the voltages that these nodes have beforehand, with .nodeset or .ic"};
    }

private:
    static constexpr std::size_t most_listed = 6;

    /// A gate is forced to this fraction of its swing: `common` plus its alternating sign times `alternating`.
    struct Pattern {
        double common;
        double alternating;
    };

    /// Returns the lanes that converged.
    PackMask fall_from(const Pattern& pattern, DcSolver& solver) const {
        std::vector<NodeValue> forced;
        for (std::size_t i = 0; i < free_gates_.size(); ++i) {
            if (free_gates_[i] == 0 || closed_.equations().is_current_law[i] == 0) continue;
            const double level = closed_.swings()[i].at(pattern.common + signs_[i] * pattern.alternating);
            forced.push_back({node_of_[i], Value{level}});
        }
        solver.point() = closed_.start();
        solver.hold(closed_.stated());
        solver.hold(forced);
        solver.newton(true, distinct_states);
        solver.release();
        if (!closed_.stated().empty()) {
            solver.hold(closed_.stated());
            closed_.settling().out_of_time(solver, true);
            solver.release();
        }
        return closed_.settling().out_of_time(solver, true);
    }

    [[nodiscard]] std::vector<std::size_t> nodes_of(const UnknownSet& set) const {
        std::vector<std::size_t> nodes;
        for (std::size_t i = 0; i < set.size(); ++i) {
            if (set[i] != 0) nodes.push_back(node_of_[i]);
        }
        return nodes;
    }

    [[nodiscard]] std::string names(const UnknownSet& set) const {
        const std::vector<std::size_t> nodes = nodes_of(set);
        std::string text = nodes.size() == 1 ? "node " : "nodes ";
        for (std::size_t k = 0; k < nodes.size() && k < most_listed; ++k)
            text += (k > 0 ? ", '" : "'") + closed_.equations().wiring.nodes[nodes[k]] + "'";
        return nodes.size() > most_listed ? text + " and " + std::to_string(nodes.size() - most_listed) + " more"
                                          : text;
    }

    /// As a `.nodeset` takes them, to a millivolt.
    [[nodiscard]] std::string voltages(const UnknownSet& set, DcSolver& solver) const {
        const std::vector<std::size_t> nodes = nodes_of(set);
        const std::vector<Pack>& v = solver.voltages();
        std::string text;
        for (std::size_t k = 0; k < nodes.size() && k < most_listed; ++k) {
            text += (k > 0 ? " v(" : "v(") + closed_.equations().wiring.nodes[nodes[k]] +
                    ")=" + format_number(std::round(1e3 * v[nodes[k]][0]) / 1e3 + 0.0);
        }
        return nodes.size() > most_listed ? text + " ..." : text;
    }

    const ClosedCircuit& closed_;
    std::vector<std::size_t> node_of_;  ///< For each unknown, its first node.
    UnknownSet free_gates_;
    std::vector<double> signs_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
