#pragma once
/// Following a circuit in time to the stable state in whose basin it starts.
///
/// Each step is one Newton iteration of backward Euler on C dv/dt = -f(v): (J + C/h) dv = -f. Each lane has its own h,
/// chosen so that no node which can steer a loop moves by more than a small part of its swing. Near a fold f is convex,
/// so such steps approach a state that still exists from one side and do not jump it. Where a mode grows, h is also
/// kept below half its time constant, since a longer implicit step turns towards the balance. As the circuit comes to
/// rest, h grows without bound and the steps become Newton's.
///
/// C holds the deck's capacitors, as if to ground, and an estimate for the transistors. Whether a state exists does not
/// depend on C; the winner of a close race does.

#include <fetkit/circuit/system/influence.hpp>
#include <fetkit/circuit/system/newton.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/math.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <span>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// For each unknown, its capacitance [F].
[[nodiscard]] inline std::vector<double> rough_capacitances(const BoundDeck& deck, const Equations& equations) {
    constexpr double wire = 2e-17;  // [F]
    constexpr double oxide = 1e-2;  // [F/m^2] That of 3.5 nm. A drain or a source counts as half a gate.
    std::vector<double> capacitances(equations.topology.unknowns, wire);
    const auto add = [&](std::size_t node, double farads) {
        const std::size_t unknown = equations.topology.column[node];
        if (unknown != no_index) capacitances[unknown] += farads;
    };
    for (const Part& part : equations.wiring.parts) {
        const Element& element = deck.netlist.elements[part.element];
        if (element.kind == ElementKind::capacitor && element.refusal.empty()) {
            for (const std::size_t node : part.nodes) add(node, std::abs(element.value.nominal) * element.multiplier);
        } else if (element.kind == ElementKind::mosfet) {
            const double gate = oxide * deck.transistors[part.element].area;
            add(part.nodes[gate_terminal], gate);
            add(part.nodes[drain_terminal], 0.5 * gate);
            add(part.nodes[source_terminal], 0.5 * gate);
        }
    }
    return capacitances;
}

/// For each unknown, the voltages between which it is expected to move, from lane 0 of a solver's point. For a loop's
/// gate they are those round its own transistors, since it may belong to a lower supply than the rest.
[[nodiscard]] inline std::vector<Rails> expected_swings(DcSolver& solver, const UnknownSet& gates) {
    constexpr double least_span = 0.1;   // [V]
    constexpr double least_share = 0.2;  // Of the whole span. A gate's transistors may all rest at one rail.
    const Equations& equations = solver.equations();
    const std::vector<std::size_t>& column = equations.topology.column;
    const std::vector<Pack>& v = solver.voltages();
    constexpr double infinity = std::numeric_limits<double>::infinity();
    std::vector<Rails> swings(gates.size(), Rails{infinity, -infinity});
    Rails whole;
    for (std::size_t node = 0; node < v.size(); ++node) {
        if (column[node] == no_index || equations.nonlinear[column[node]] != 0) whole.include(v[node][0]);
    }
    whole.high = std::max(whole.high, whole.low + least_span);
    for (const Part& part : equations.wiring.parts) {
        if (solver.samples().deck().netlist.elements[part.element].kind != ElementKind::mosfet) continue;
        const std::span<const std::size_t> without_bulk(part.nodes.data(), bulk_terminal);
        for (const std::size_t node : without_bulk) {
            if (column[node] == no_index) continue;
            for (const std::size_t other : without_bulk) swings[column[node]].include(v[other][0]);
        }
    }
    for (std::size_t i = 0; i < swings.size(); ++i) {
        if (gates[i] == 0 || swings[i].span() < least_share * whole.span()) swings[i] = whole;
    }
    return swings;
}

class Settling {
public:
    Settling() = default;

    /// @param steering  the unknowns that act on a loop; the others only follow
    Settling(const BoundDeck& deck, const Equations& equations, const std::vector<Rails>& swings,
             const UnknownSet& steering)
        : capacitances_(rough_capacitances(deck, equations)), steering_(steering) {
        for (const Rails& swing : swings) strides_.push_back(swing.span() / strides_a_swing);
        for (std::size_t i = 0; i < strides_.size(); ++i) {
            longest_.push_back(steering[i] != 0 ? strides_[i] : std::numeric_limits<double>::infinity());
            least_rate_ = std::min(least_rate_, negligible_conductance / capacitances_[i]);
        }
    }

    /// Follows `lanes` from the present point and returns those whose loops came to rest.
    PackMask in_time(DcSolver& solver, PackMask moving) const {
        Pack rate = first_rate;  // 1/h
        PackMask at_rest = false;
        for (int count = 0; count < most_steps && any(moving); ++count) {
            DcSolver::Unsolved unsolved = solver.linearise_held();
            Pack size = unsolved.internal_move();
            moving = add_inertia(solver, unsolved, moving, rate);
            const std::span<const Pack> step = std::move(unsolved).newton_step();
            Pack strides = 0.0;
            for (std::size_t i = 0; i < step.size(); ++i) {
                if (steering_[i] != 0) strides = max(strides, abs(step[i]) / strides_[i]);
                size = max(size, steering_[i] != 0 ? abs(step[i]) : Pack(0.0)) + 0.0 * step[i];
            }
            moving = moving && is_finite(size);
            const Pack shortened = 1.0 / max(strides, 1.0);
            for (std::size_t i = 0; i < step.size(); ++i) {
                const Pack move = clamp(shortened * step[i], Pack(-strides_[i]), Pack(strides_[i]));
                solver.point().unknowns[i] += select(moving, move, 0.0);
            }
            at_rest = at_rest || (moving && rate == 0.0 && size < resting_step);
            moving = moving && !at_rest;
            const Pack change = clamp(strides / aimed_strides, Pack(1.0 / largest_change), Pack(largest_change));
            const Pack next = max(rate, least_rate_) * change;
            rate = select(next < least_rate_, 0.0, next);
        }
        return at_rest;
    }

    /// The same strides with no common clock, so that any number of latches fall at once; it cannot judge a race.
    /// Returns the lanes that converged.
    PackMask out_of_time(DcSolver& solver, const PackMask& lanes) const {
        return solver.newton_to_stable(lanes, dc_tolerance, longest_);
    }

private:
    static constexpr double strides_a_swing = 20.0;  // A stride is then no wider than the bend of a transfer curve.
    static constexpr double aimed_strides = 0.8;     // Below 1, so that few steps need to be shortened.
    static constexpr double first_rate = 1e14;       // [1/s] 100 uA move 0.1 fF by 10 mV.
    static constexpr double largest_change = 1e3;    // Of h in one step. Time constants span fifteen decades.
    static constexpr double negligible_conductance = 1e-17;  // [S] Below the leakage of a transistor that is off.
    static constexpr double resting_step = 1e-5;             // [V] Steps stay longer where a state has just vanished.
    static constexpr int most_steps = 250;                   // Some six latches in turn; an oscillator uses them all.

    /// Adds C/h to the Jacobian, after raising 1/h to twice the fastest rate of growth. Returns the lanes of `moving`
    /// in which there is such an h; a loop of ideal amplifiers has none.
    PackMask add_inertia(DcSolver& solver, DcSolver::Unsolved& unsolved, const PackMask& moving, Pack& rate) const {
        const auto add = [&](const PackMask& lanes, const Pack& more) {
            for (std::size_t i = 0; i < capacitances_.size(); ++i)
                unsolved.anchor(i, select(lanes, more * capacitances_[i], 0.0));
        };
        add(moving, 0.5 * rate);
        PackMask growing = moving && solver.unstable();
        while (any(growing && rate < first_rate)) {
            const PackMask raised = growing && rate < first_rate;
            const Pack higher = max(2.0 * rate, least_rate_);
            add(raised, 0.5 * (higher - rate));
            rate = select(raised, higher, rate);
            growing = growing && solver.unstable();
        }
        add(moving, 0.5 * rate);
        return moving && !growing;
    }

    std::vector<double> capacitances_;
    UnknownSet steering_;
    std::vector<double> strides_;  ///< The longest step of each unknown [V],
    std::vector<double> longest_;  ///< and the same with no limit for those that only follow.
    double least_rate_ = first_rate;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
