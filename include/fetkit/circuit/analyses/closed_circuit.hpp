#pragma once
/// A deck's circuit as it is wired, and the state that each sample of it takes.
///
/// A sample starts with the stated nodes held and the rest settled, and takes the state into which it falls when they
/// are let go. Where no start is stated it starts at the nominal solution. Following that fall costs ten times as much
/// as Newton's method from the nominal solution, which is therefore tried first if the nominal circuit stays at its
/// start. Its result stands if it is stable and close by.

#include <fetkit/circuit/analyses/settling.hpp>
#include <fetkit/circuit/analyses/stated_start.hpp>
#include <fetkit/circuit/system/influence.hpp>
#include <fetkit/circuit/system/newton.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// Voltages that differ by more than this belong to different states [V].
inline constexpr double distinct_states = 0.01;

/// Built once with the nominal solution, and shared by all threads.
class ClosedCircuit {
public:
    explicit ClosedCircuit(const BoundDeck& deck)
        : equations_(deck.netlist, wiring_of(deck.netlist, 0, deck.netlist.elements.size(), deck.extra_elements)),
          influence_(deck.netlist, equations_),
          gates_(influence_.loop_gates(UnknownSet(equations_.topology.unknowns, 0))),
          pushed_(gates_.size(), 0) {
        Samples samples(deck);
        DcSolver solver(equations_, samples);
        const bool solved = solve_start(solver);
        has_loops_ = solved && any_in(gates_) && any_in(equations_.nonlinear);
        if (has_loops_) {
            settle_nominal(solver);
        } else if (!solved || !(all(solver.solve()) || all(solver.solve_cold()))) {
            solver.start_at(0.0);
        }
        nominal_ = solver.point();
        equations_.matrix.by_nominal_values = solver.pivots_from_values();
    }

    [[nodiscard]] const Equations& equations() const { return equations_; }

    /// Returns the lanes that converged.
    PackMask solve(DcSolver& solver) const {
        solver.point() = nominal_;
        if (!has_loops_) return solver.solve();
        PackMask done = false;
        if (warm_) {
            done = solver.newton(true);
            done = done && stays(solver) && (PackMask(!stable_) || !solver.unstable());
            if (all(done)) return done;
        }
        begin(solver, !done);
        settling_.in_time(solver, !done);
        const PackMask solved = finish(solver, !done);
        if (stable_) leave_balance(solver, solved);
        return done || solved;
    }

    /// Lets `lanes` fall from the solver's point into a state. Returns those that converged.
    PackMask fall(DcSolver& solver, const PackMask& lanes) const {
        if (!has_loops_) return solver.solve(dc_tolerance, lanes);
        settling_.in_time(solver, lanes);
        const PackMask solved = finish(solver, lanes);
        leave_balance(solver, solved);
        return solved;
    }

    /// The gates whose state turns on a tenth of a millivolt at the nominal start, which then leads to a balance.
    /// The solver's samples must be nominal.
    [[nodiscard]] UnknownSet balanced(DcSolver& solver) const {
        UnknownSet gates = pushed_;
        if (!has_loops_ || stated_.empty() || warm_ || any_in(gates)) return gates;
        const Pack nudge = Pack::generate([](std::size_t lane) { return lane % 2 == 0 ? noise : -noise; });
        solver.point() = start_;
        std::vector<Pack>& unknowns = solver.point().unknowns;
        for (std::size_t i = 0; i < gates.size(); ++i) unknowns[i] += gates_[i] != 0 ? signs_[i] * nudge : Pack(0.0);
        if (!all(settling_.in_time(solver, true))) return gates;
        for (std::size_t i = 0; i < gates.size(); ++i)
            gates[i] = gates_[i] != 0 && std::abs(unknowns[i][0] - unknowns[i][1]) > distinct_states ? 1 : 0;
        return gates;
    }

    /// Whether anything can hold a state; if not, nothing below has a meaning.
    [[nodiscard]] bool has_loops() const { return has_loops_; }
    [[nodiscard]] const Influence& influence() const { return influence_; }
    [[nodiscard]] const Settling& settling() const { return settling_; }
    [[nodiscard]] const UnknownSet& gates() const { return gates_; }
    [[nodiscard]] const std::vector<Rails>& swings() const { return swings_; }
    /// The stated nodes that act on a loop, and the nominal solution while they are held.
    [[nodiscard]] const std::vector<NodeValue>& stated() const { return stated_; }
    [[nodiscard]] const DcPoint& start() const { return start_; }
    /// False if the nominal solution is an unstable balance from which no stable state was reached.
    [[nodiscard]] bool stable() const { return stable_; }

private:
    static constexpr double noise = 1e-4;  // [V] A latch whose state turns on less is undecided.
    // Fractions of a node's swing.
    static constexpr double close_by = 0.15;  // A gate that moves less from nominal is still in the same state.
    static constexpr double at_start = 0.05;  // How far a stated node may move and still be at its start;
    static constexpr double off_rail = 0.3;   // and one that starts at a rail, behind which no basin's edge can lie.
    static constexpr double at_rail = 0.02;

    [[nodiscard]] std::size_t unknown_of(const NodeValue& given) const {
        return equations_.topology.column[given.node];
    }
    [[nodiscard]] PackMask between_rails(std::size_t unknown, const Pack& voltage) const {
        return voltage > swings_[unknown].at(close_by) && voltage < swings_[unknown].at(1.0 - close_by);
    }

    /// Solves the nominal circuit with the stated nodes held, or without them if that fails.
    bool solve_start(DcSolver& solver) {
        stated_ = stated_start(solver);
        solver.hold(stated_);
        const bool solved = all(solver.solve_cold());
        solver.release();
        if (solved || stated_.empty()) return solved;
        stated_.clear();
        return all(solver.solve_cold());
    }

    void settle_nominal(DcSolver& solver) {
        const UnknownSet steering = influence_.upstream(gates_);
        std::erase_if(stated_, [&](const NodeValue& given) { return steering[unknown_of(given)] == 0; });
        swings_ = expected_swings(solver, gates_);
        signs_ = influence_.alternating_signs(UnknownSet(gates_.size(), 0));
        settling_ = Settling(solver.samples().deck(), equations_, swings_, steering);
        start_ = solver.point();
        if (!stated_.empty() && !all(settling_.in_time(solver, true)) && only_oscillates(solver)) stated_.clear();
        const bool solved = all(stated_.empty() ? solver.solve() : finish(solver, true));
        if (!solved && !all(solver.solve_cold())) solver.point() = start_;
        const std::vector<Pack> before = solver.point().unknowns;
        stable_ = !any(leave_balance(solver, true));
        nominal_ = solver.point();
        for (std::size_t i = 0; i < gates_.size(); ++i) {
            const bool pushed = any(abs(nominal_.unknowns[i] - before[i]) > distinct_states);
            pushed_[i] = gates_[i] != 0 && (pushed || !stable_) ? 1 : 0;
        }
        if (stated_.empty()) start_ = nominal_;
        for (const NodeValue& given : stated_) {
            const Rails& swing = swings_[unknown_of(given)];
            const double value = given.value.nominal;
            const bool on_rail =
                !given.value.varies() && (value < swing.at(at_rail) || value > swing.at(1.0 - at_rail));
            reaches_.push_back(swing.span() * (on_rail ? off_rail : at_start));
        }
        warm_ = all(stays(solver));
    }

    /// For a circuit that does not come to rest: whether the stated nodes are those of a ring, whose one solution lies
    /// between the rails and owes nothing to a start. If so the solver is left there.
    bool only_oscillates(DcSolver& solver) const {
        const DcPoint reached = solver.point();
        bool ring = all(solver.solve_cold()) && !any(solver.unstable());
        const std::vector<Pack>& v = solver.voltages();
        for (const NodeValue& given : stated_) ring = ring && all(between_rails(unknown_of(given), v[given.node]));
        if (!ring) solver.point() = reached;
        return ring;
    }

    /// The lanes whose stated nodes are still at their start, and whose loops are close to the nominal solution.
    [[nodiscard]] PackMask stays(DcSolver& solver) const {
        PackMask close = true;
        const std::vector<Pack>& v = solver.voltages();
        for (std::size_t k = 0; k < stated_.size(); ++k)
            close = close && abs(v[stated_[k].node] - solver.samples().value(stated_[k].value)) < reaches_[k];
        for (std::size_t i = 0; i < gates_.size(); ++i) {
            if (gates_[i] == 0) continue;
            close = close && abs(solver.point().unknowns[i] - nominal_.unknowns[i]) < close_by * swings_[i].span();
        }
        return close;
    }

    void begin(DcSolver& solver, const PackMask& lanes) const {
        solver.point().take(start_, lanes);
        if (stated_.empty()) return;
        solver.hold(stated_, lanes);
        const PackMask failed = lanes && !solver.solve(dc_tolerance, lanes);
        solver.point().take(start_, failed);
        solver.release();
    }

    /// Converges on the state that has been reached, or else on any. Returns the lanes that converged.
    PackMask finish(DcSolver& solver, const PackMask& lanes) const {
        const DcPoint reached = solver.point();
        const PackMask converged = settling_.out_of_time(solver, lanes);
        const PackMask left = lanes && !converged;
        if (!any(left)) return converged;
        PackMask finite = true;
        for (const Pack& unknown : solver.point().unknowns) finite = finite && is_finite(unknown);
        solver.point().take(reached, left && !finite);
        return converged || solver.solve(dc_tolerance, left);
    }

    /// Exact symmetry can leave a converged lane on an unstable balance. This pushes it off to one side, and returns
    /// the lanes that find no stable state, which are put back.
    PackMask leave_balance(DcSolver& solver, const PackMask& converged) const {
        const PackMask pushed = converged && solver.unstable();
        if (!any(pushed)) return false;
        const DcPoint balance = solver.point();
        for (std::size_t i = 0; i < gates_.size(); ++i) {
            if (gates_[i] == 0) continue;
            Pack& unknown = solver.point().unknowns[i];
            // Only at the rails does a long loop lose its gain.
            const double rail = signs_[i] > 0.0 ? swings_[i].high : swings_[i].low;
            unknown = select(pushed, select(between_rails(i, unknown), rail, unknown + signs_[i] * noise), unknown);
        }
        const PackMask solved = finish(solver, pushed);
        const PackMask stuck = pushed && (!solved || solver.unstable());
        solver.point().take(balance, stuck);
        solver.newton(stuck);
        return stuck;
    }

    Equations equations_;
    Influence influence_;
    UnknownSet gates_;
    UnknownSet pushed_;  ///< The gates that were on an unstable balance in the nominal circuit.
    std::vector<NodeValue> stated_;
    std::vector<double> reaches_;  ///< For each stated node, how far it may move and still be at its start [V].
    std::vector<Rails> swings_;
    std::vector<double> signs_;
    Settling settling_;
    DcPoint start_;
    DcPoint nominal_;
    bool has_loops_ = false;
    bool warm_ = false;
    bool stable_ = true;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
