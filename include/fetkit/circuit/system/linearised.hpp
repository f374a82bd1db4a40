#pragma once
/// A circuit linearised about a point, one sample a lane: the work of one Newton iteration, and small-signal responses.

#include <fetkit/circuit/system/equations.hpp>
#include <fetkit/circuit/system/samples.hpp>
#include <fetkit/model/network.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// A transistor's internal voltages near some port voltages, to first order. They converge along with the circuit's
/// own iteration, so each of its steps costs one model evaluation.
struct InternalState {
    using Slopes = Dual<Pack, 3>;
    PortVoltages<Pack> ports{0.0, 0.0, 0.0};
    InternalVoltages<Slopes> voltages =
        without_drops<Slopes>({Slopes::variable(0.0, 0), Slopes::variable(0.0, 1), Slopes::variable(0.0, 2)});
};

/// Enough to start a solution from.
struct DcPoint {
    std::vector<Pack> unknowns;
    std::vector<InternalState> internal;
};

/// Currents into a transistor's terminals, in the order of Terminal, with slopes by (vgs, vds, vbs).
using TerminalCurrents = std::array<Dual<Pack, 3>, 4>;

/// Linearises one transistor and moves its internal voltages on. Returns the size of that move [V].
FETKIT_FLATTEN inline Pack linearise_transistor(const TransistorLanes& device, const PortVoltages<Pack>& terminals,
                                                double gmin, InternalState& state, TerminalCurrents& currents) {
    const double polarity = device.polarity();
    const PortVoltages<Pack> ports{polarity * terminals[0], polarity * terminals[1], polarity * terminals[2]};
    const PortVoltages<Pack> moved{ports[0] - state.ports[0], ports[1] - state.ports[1], ports[2] - state.ports[2]};
    InternalVoltages<Pack> u;
    for (std::size_t i = 0; i < u.size(); ++i) {
        const Dual<Pack, 3>& last = state.voltages[i];
        u[i] = last.value + last.slope[0] * moved[0] + last.slope[1] * moved[1] + last.slope[2] * moved[2];
    }
    const BranchCurrents<Pack> branches = device.branches(u);
    const InternalStep<Pack> step = internal_step(branches, device.resistors(), u, ports);
    const Currents<Dual<Pack, 3>> into = terminal_currents(branches, step, polarity);
    const Dual<Pack, 3> source_leak(gmin * terminals[2], {0.0, 0.0, gmin});
    const Dual<Pack, 3> drain_leak(gmin * (terminals[2] - terminals[1]), {0.0, -gmin, gmin});
    currents[drain_terminal] = into.id - drain_leak;
    currents[gate_terminal] = into.ig;
    currents[source_terminal] = into.is - source_leak;
    currents[bulk_terminal] = into.ib + source_leak + drain_leak;
    const Pack size = largest_step(step);
    const Pack damping = internal_damping(size);
    state.ports = ports;
    for (std::size_t i = 0; i < u.size(); ++i) state.voltages[i] = {u[i] + damping * step[i].value, step[i].slope};
    return size;
}

/// Node voltages [V] and the currents [A] that leave each node through elements other than sources; or their changes.
struct NodeValues {
    std::vector<Pack> voltages;
    std::vector<Pack> currents;
};

class LinearisedCircuit {
public:
    /// Both arguments must outlive this.
    LinearisedCircuit(const Equations& equations, Samples& samples)
        : equations_(equations),
          samples_(samples),
          point_{std::vector<Pack>(equations.topology.unknowns, 0.0),
                 std::vector<InternalState>(equations.transistors.size())},
          drives_(equations.wiring.drives.size(), 0.0),
          coefficients_(equations.linear.size()),
          terminal_currents_(equations.transistors.size()),
          at_{std::vector<Pack>(equations.wiring.nodes.size(), 0.0), std::vector<Pack>(equations.row.size(), 0.0)},
          change_(at_),
          matrix_(equations.spare_entry() + 1),
          right_side_(point_.unknowns.size()),
          step_(point_.unknowns.size(), 0.0),
          response_(point_.unknowns.size(), 0.0) {
        for (const TransistorTerm& term : equations.transistors) devices_.push_back(&samples.transistor(term.element));
    }

    [[nodiscard]] const Equations& equations() const { return equations_; }
    [[nodiscard]] DcPoint& point() { return point_; }
    [[nodiscard]] std::span<Pack> drives() { return drives_; }

    /// Brings the node voltages up to date with the unknowns, the drives and the samples.
    const std::vector<Pack>& voltages() {
        spread(point_.unknowns, drives_, true, at_.voltages);
        return at_.voltages;
    }

    /// Evaluates every element at the present point. Returns the largest move of an internal node [V].
    Pack linearise() {
        const std::vector<Pack>& v = voltages();
        std::fill(matrix_.begin(), matrix_.end(), Pack(0.0));
        std::fill(at_.currents.begin(), at_.currents.end(), Pack(0.0));
        for (std::size_t i = 0; i < equations_.linear.size(); ++i) stamp_linear(i);
        constexpr std::size_t fit_in_cache = 200;
        Pack internal_move = 0.0;
        for (std::size_t i = 0; i < devices_.size(); ++i) {
            const TransistorTerm& term = equations_.transistors[i];
            TerminalCurrents& into = terminal_currents_[i];
            if (devices_.size() > fit_in_cache && i + 1 < devices_.size()) devices_[i + 1]->prefetch();
            const Pack move =
                linearise_transistor(*devices_[i], ports_of(term, v), term.gmin, point_.internal[i], into);
            internal_move = max(internal_move, move) + 0.0 * move;  // The second term keeps a NaN.
            for (std::size_t t = 0; t < 4; ++t) at_.currents[term.nodes[t]] += into[t].value;
            for (const TransistorTerm::Stamp& stamp : term.stamps) {
                matrix_[stamp.entry] += conductance(into[stamp.current], stamp.voltage);
            }
        }
        return internal_move;
    }

    /// Between linearise() and newton_step(): pulls an unknown back to its present value by a conductance [S].
    void anchor(std::size_t unknown, const Pack& conductance) {
        if (equations_.is_current_law[unknown] != 0) matrix_[equations_.diagonal[unknown]] += conductance;
    }

    /// After linearise(): the change of the unknowns that would cancel all currents. It is not applied.
    /// With `seek_stable`, a node of negative net conductance steps away from balance, as it would in time.
    std::span<Pack> newton_step(bool seek_stable) {
        equations_.lu.factorise(matrix_, seek_stable ? equations_.is_current_law : std::span<const char>());
        cancel(at_.currents, step_);
        return step_;
    }

    /// After newton_step(): the change of the unknowns for a change of the drives.
    std::span<const Pack> respond(std::span<const Pack> drive_changes) {
        std::fill(response_.begin(), response_.end(), Pack(0.0));
        if (!response_.empty()) cancel(changes(response_, drive_changes).currents, response_);
        return response_;
    }

    /// What given changes of the unknowns and drives do at the nodes. No drive changes means none moves.
    const NodeValues& changes(std::span<const Pack> unknown_changes, std::span<const Pack> drive_changes) {
        spread(unknown_changes, drive_changes, false, change_.voltages);
        const std::vector<Pack>& v = change_.voltages;
        std::fill(change_.currents.begin(), change_.currents.end(), Pack(0.0));
        for (std::size_t i = 0; i < equations_.linear.size(); ++i) {
            const LinearTerm& term = equations_.linear[i];
            const Pack current = coefficients_[i] * (v[term.plus] - v[term.minus]);
            change_.currents[term.from] += current;
            change_.currents[term.to] -= current;
        }
        for (std::size_t i = 0; i < devices_.size(); ++i) {
            const TransistorTerm& term = equations_.transistors[i];
            const PortVoltages<Pack> ports = ports_of(term, v);
            for (std::size_t t = 0; t < 4; ++t) {
                const std::array<Pack, 3>& slope = terminal_currents_[i][t].slope;
                change_.currents[term.nodes[t]] += slope[0] * ports[0] + slope[1] * ports[1] + slope[2] * ports[2];
            }
        }
        return change_;
    }

    /// After the last Newton step, the currents of the sources: for each part and then each drive, the current that
    /// enters its positive end, which is SPICE's sign. Valid until the next call of this or the next function.
    std::span<const Pack> source_currents() {
        changes(step_, {});
        for (std::size_t node = 0; node < change_.currents.size(); ++node) change_.currents[node] += at_.currents[node];
        return gather_in_sources(change_.currents);
    }

    /// Their change for a change of the drives.
    std::span<const Pack> source_response(std::span<const Pack> drive_changes) {
        changes(respond(drive_changes), drive_changes);
        return gather_in_sources(change_.currents);
    }

private:
    std::span<const Pack> gather_in_sources(std::vector<Pack>& leaving) {
        sources_.resize(equations_.wiring.parts.size() + drives_.size(), 0.0);
        const std::vector<TreeEdge>& tree = equations_.topology.current_tree;
        for (auto edge = tree.rbegin(); edge != tree.rend(); ++edge) {
            sources_[edge->branch] = -edge->sign * leaving[edge->node];
            leaving[edge->parent] += leaving[edge->node];
        }
        return sources_;
    }

    [[nodiscard]] static PortVoltages<Pack> ports_of(const TransistorTerm& term, const std::vector<Pack>& v) {
        const Pack& source = v[term.nodes[source_terminal]];
        return {v[term.nodes[gate_terminal]] - source, v[term.nodes[drain_terminal]] - source,
                v[term.nodes[bulk_terminal]] - source};
    }

    [[nodiscard]] static Pack conductance(const Dual<Pack, 3>& current, std::size_t terminal) {
        if (terminal == source_terminal) return -(current.slope[0] + current.slope[1] + current.slope[2]);
        return current.slope[terminal == gate_terminal ? 0 : terminal == drain_terminal ? 1 : 2];
    }

    void spread(std::span<const Pack> unknowns, std::span<const Pack> drives, bool with_sources,
                std::vector<Pack>& v) const {
        const Topology& topology = equations_.topology;
        for (std::size_t node = 0; node < v.size(); ++node) {
            if (topology.column[node] != no_index) v[node] = unknowns[topology.column[node]];
        }
        const std::size_t parts = equations_.wiring.parts.size();
        for (const TreeEdge& edge : topology.voltage_tree) {
            Pack across = 0.0;
            if (edge.branch < parts && with_sources) across = samples_.value(equations_.branch_voltages[edge.branch]);
            if (edge.branch >= parts && !drives.empty()) across = drives[edge.branch - parts];
            v[edge.node] = v[edge.parent] + edge.sign * across;
        }
    }

    void stamp_linear(std::size_t index) {
        const LinearTerm& term = equations_.linear[index];
        const Pack value = samples_.value(term.value);
        const Pack g = coefficients_[index] = term.reciprocal ? term.factor / value : term.factor * value;
        const Pack current = term.controlled ? g * (at_.voltages[term.plus] - at_.voltages[term.minus]) : g;
        at_.currents[term.from] += current;
        at_.currents[term.to] -= current;
        // Entries that cancel would still round away what is there, as when a resistor lies across a source.
        if (term.entries[0] != term.entries[1] && term.entries[0] != term.entries[2]) matrix_[term.entries[0]] += g;
        if (term.entries[1] != term.entries[0] && term.entries[1] != term.entries[3]) matrix_[term.entries[1]] -= g;
        if (term.entries[2] != term.entries[3] && term.entries[2] != term.entries[0]) matrix_[term.entries[2]] -= g;
        if (term.entries[3] != term.entries[2] && term.entries[3] != term.entries[1]) matrix_[term.entries[3]] += g;
    }

    void cancel(const std::vector<Pack>& currents, std::vector<Pack>& unknown_changes) {
        std::fill(right_side_.begin(), right_side_.end(), Pack(0.0));
        for (std::size_t node = 0; node < currents.size(); ++node) {
            if (equations_.row[node] != no_index) right_side_[equations_.row[node]] -= currents[node];
        }
        equations_.lu.solve(matrix_, right_side_, unknown_changes);
    }

    const Equations& equations_;
    const Samples& samples_;
    std::vector<const TransistorLanes*> devices_;
    DcPoint point_;
    std::vector<Pack> drives_;
    std::vector<Pack> coefficients_;
    std::vector<TerminalCurrents> terminal_currents_;
    NodeValues at_;
    NodeValues change_;
    std::vector<Pack> matrix_;
    std::vector<Pack> right_side_;
    std::vector<Pack> step_;
    std::vector<Pack> response_;
    std::vector<Pack> sources_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
