#pragma once
/// Finding some DC solution: Newton's method with limited steps, and what to try in lanes where that stalls.
/// Which of several solutions a sample takes is decided in analyses/closed_circuit.hpp.
///
/// A lane stops moving once it has converged, and goes through the same attempts whatever the other lanes do.

#include <fetkit/circuit/system/influence.hpp>
#include <fetkit/circuit/system/linearised.hpp>
#include <fetkit/circuit/system/stability.hpp>
#include <fetkit/circuit/system/switch_levels.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/math.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// A step below this ends the iteration [V]. The error left after it is about its square over the thermal voltage.
inline constexpr double dc_tolerance = 1e-6;

/// What a lane that failed reports.
inline constexpr double no_result = std::numeric_limits<double>::quiet_NaN();

class DcSolver : public LinearisedCircuit {
public:
    DcSolver(const Equations& equations, Samples& samples)
        : LinearisedCircuit(equations, samples),
          loaded_(samples),
          limits_(equations.topology.unknowns),
          last_steps_(equations.topology.unknowns),
          wanted_steps_(equations.topology.unknowns, 0.0),
          held_(equations.topology.unknowns, 0) {
        reset_limits();
    }

    [[nodiscard]] const Samples& samples() const { return loaded_; }

    void reset_limits() {
        std::fill(limits_.begin(), limits_.end(), Pack(first_limit));
        std::fill(last_steps_.begin(), last_steps_.end(), Pack(0.0));
    }

    /// One Newton iteration. Returns the largest step before limiting [V], which is NaN in a lane that has failed.
    Pack iterate() { return advance(linearise_held(), true); }

    /// Solves `lanes` from the present point, and returns those that converged.
    PackMask solve(double tolerance = dc_tolerance, const PackMask& lanes = true) {
        start_ = point().unknowns;
        PackMask left = lanes && !newton(lanes, tolerance);
        if (any(left) && held_.size() > shallow) left = left && !guess_and_solve(left, tolerance, false);
        if (!any(left)) return lanes;
        // Most lanes that stall hold a latch whose state is gone, and Newton's method circles where it was.
        restart(left);
        left = left && !newton_to_stable(left, tolerance);
        restart(left);
        left = left && !relax(left, tolerance);
        return lanes && !(left && !guess_and_solve(left, tolerance, true));
    }

    /// Solves with no start known, all lanes alike: from zero as SPICE does, then from guesses.
    PackMask solve_cold() {
        start_at(0.0);
        PackMask converged = newton(true);
        converged = converged || guess_and_solve(!converged, dc_tolerance, true);
        for (const double level : {0.0, 0.5, 1.0, 0.25, 0.75}) {
            if (all(converged)) break;
            start_at(level);
            converged = solve();
        }
        return converged;
    }

    /// Puts every unknown that is not held at `level` of the way from the lowest known voltage to the highest; 0 means
    /// 0 V.
    void start_at(double level) {
        std::vector<Pack>& unknowns = point().unknowns;
        start_ = unknowns;
        std::fill(unknowns.begin(), unknowns.end(), Pack(0.0));
        forget_internal_nodes(true);
        Pack lowest = 0.0;
        Pack highest = 0.0;
        for (const Pack& v : voltages()) {
            lowest = min(lowest, v);
            highest = max(highest, v);
        }
        const Pack voltage = level == 0.0 ? Pack(0.0) : lowest + level * (highest - lowest);
        for (std::size_t i = 0; i < unknowns.size(); ++i) unknowns[i] = held_[i] != 0 ? start_[i] : voltage;
    }

    /// Moves nodes to given voltages in `lanes`, and keeps them where they are until release(). Each must have an
    /// unknown of its own, with a current law.
    void hold(std::span<const NodeValue> nodes, const PackMask& lanes = true) {
        const std::vector<Pack>& v = voltages();
        for (const NodeValue& given : nodes) {
            const std::size_t i = equations().topology.column[given.node];
            Pack& unknown = point().unknowns[i];
            unknown = select(lanes, loaded_.value(given.value) - (v[given.node] - unknown), unknown);
            held_[i] = 1;
        }
    }
    void release() { std::fill(held_.begin(), held_.end(), 0); }

    /// Plain Newton iterations, and nothing else. Returns those of `lanes` that converged.
    PackMask newton(const PackMask& lanes, double tolerance = dc_tolerance) {
        return converge(lanes, tolerance, plain_iterations,
                        [&](const PackMask& moving) { return advance(linearise_held(), moving); });
    }

    /// The same with steps that lead away from unstable balances, each no longer than `longest` [V] if that is given.
    PackMask newton_to_stable(const PackMask& lanes, double tolerance, std::span<const double> longest = {}) {
        return converge(lanes, tolerance, turning_iterations, [&](const PackMask& moving) {
            for (std::size_t i = 0; i < longest.size(); ++i) limits_[i] = min(limits_[i], Pack(longest[i]));
            Unsolved unsolved = linearise_held();
            turn_from_balance(unsolved, moving);
            return advance(std::move(unsolved), moving);
        });
    }

    /// The lanes in which the last linearisation was that of an unstable balance.
    [[nodiscard]] PackMask unstable() {
        if (!stability_) stability_.emplace(equations());
        return turned_ || stability_->unstable(jacobian());
    }

    /// linearise(), with the held nodes pinned.
    Unsolved linearise_held() {
        turned_ = false;
        Unsolved unsolved = linearise();
        for (std::size_t i = 0; i < held_.size(); ++i) {
            if (held_[i] != 0) unsolved.anchor(i, holding_conductance);
        }
        return unsolved;
    }

    /// The unknowns that a lane's last Newton iteration left unsettled, and all that they act on.
    [[nodiscard]] UnknownSet restless(std::size_t lane) {
        UnknownSet moving(held_.size(), 0);
        for (std::size_t i = 0; i < moving.size(); ++i) moving[i] = std::abs(wanted_steps_[i][lane]) < calm ? 0 : 1;
        return influence().downstream(moving, held_);
    }

private:
    static constexpr double first_limit = 0.3;          // [V]
    static constexpr double calm = 1e-3;                // [V] Above what reaches a gate back through its leakage.
    static constexpr double first_inertia = 1e-2;       // [S] Above most transistors' conductance,
    static constexpr double least_inertia = 1e-17;      // [S] and below the leakage of one that is off.
    static constexpr double holding_conductance = 1e9;  // [S]
    static constexpr int plain_iterations = 40;         // Newton's method seldom gets there after more.
    static constexpr int turning_iterations = 100;  // Enough to leave a balance and cross the supply in short steps.
    static constexpr int relaxing_iterations = 600;
    static constexpr std::size_t shallow = 20;  // [unknowns] A chain this short needs no guess.

    [[nodiscard]] const Influence& influence() {
        if (!influence_) influence_.emplace(loaded_.deck().netlist, equations());
        return *influence_;
    }

    /// Makes the step of `lanes` lead away from an unstable balance.
    void turn_from_balance(Unsolved& unsolved, const PackMask& lanes) {
        turned_ = lanes && unstable();
        if (!any(turned_)) return;
        for (std::size_t i = 0; i < held_.size(); ++i) {
            unsolved.add_to_diagonal(i, select(turned_, stability_->turning(i), 0.0));
        }
    }

    /// Takes Newton's step in the lanes that are `moving`. Returns its size before limiting, or the internal nodes'
    /// move if larger [V].
    Pack advance(Unsolved unsolved, const PackMask& moving) {
        Pack size = unsolved.internal_move();
        const std::span<const Pack> step = std::move(unsolved).newton_step();
        for (std::size_t i = 0; i < step.size(); ++i) {
            if (held_[i] != 0) continue;
            Pack& unknown = point().unknowns[i];
            size = max(size, abs(step[i]) - 1e-13 * abs(unknown)) + 0.0 * step[i];
            wanted_steps_[i] = select(moving, step[i], wanted_steps_[i]);
            unknown += select(moving, equations().nonlinear[i] != 0 ? limited(i, step[i]) : step[i], 0.0);
        }
        return size;
    }

    /// Each unknown has its own limit, halved when a limited step turns back and widened while it keeps its way. That
    /// breaks the cycles which Newton's method falls into on a transistor's S-shaped curves.
    Pack limited(std::size_t i, const Pack& step) {
        const PackMask too_long = abs(step) > limits_[i];
        if (any(too_long)) {
            const Pack turn = step * last_steps_[i];
            limits_[i] *= select(too_long && turn < 0.0, 0.5, select(too_long && turn > 0.0, 1.25, 1.0));
        }
        return last_steps_[i] = clamp(step, -limits_[i], limits_[i]);
    }

    /// Repeats `iteration`, which returns its step's size, on the lanes that have neither converged nor failed.
    template <class Iteration>
    PackMask converge(PackMask moving, double tolerance, int most_iterations, const Iteration& iteration) {
        reset_limits();
        PackMask converged = false;
        for (int i = 0; i < most_iterations && any(moving); ++i) {
            const Pack size = iteration(moving);
            converged = converged || (moving && size < tolerance);
            moving = moving && size >= tolerance;
        }
        return converged;
    }

    void restart(const PackMask& lanes) {
        std::vector<Pack>& unknowns = point().unknowns;
        for (std::size_t i = 0; i < start_.size(); ++i) unknowns[i] = select(lanes, start_[i], unknowns[i]);
        forget_internal_nodes(lanes);
    }

    /// Lets the nodes settle as if each had a capacitor, by implicit steps that lengthen while the circuit is calm,
    /// until they are Newton's.
    PackMask relax(const PackMask& lanes, double tolerance) {
        Pack inertia = first_inertia;
        return converge(lanes, tolerance, relaxing_iterations, [&](const PackMask& moving) {
            const PackMask slowed = moving && inertia > 0.0;
            Unsolved unsolved = linearise_held();
            for (std::size_t i = 0; i < held_.size(); ++i) {
                limits_[i] = select(slowed, first_limit, limits_[i]);
                last_steps_[i] = select(slowed, 0.0, last_steps_[i]);
                unsolved.anchor(i, select(slowed, inertia, 0.0));
            }
            const Pack size = advance(std::move(unsolved), moving);
            const Pack next = select(size > first_limit, max(4.0 * inertia, 2.0 * least_inertia),
                                     inertia * select(size > 0.05, 0.9, select(size > 0.005, 0.5, 0.1)));
            inertia = select(next < least_inertia, 0.0, next);
            return size + select(slowed, tolerance, 0.0);  // A step with inertia shows no convergence.
        });
    }

    /// After iterations that failed: keeps what has settled, guesses the rest as logic levels, and tries again. A wrong
    /// guess at a chain's first stage settles there, so the next one is right. A guess would lose a latch's state, so
    /// lanes with a restless loop are left alone unless `in_loops`.
    PackMask guess_and_solve(PackMask left, double tolerance, bool in_loops) {
        PackMask converged = false;
        for (const bool break_ties : {false, false, true, false}) {
            if (!any(left)) break;
            const UnknownSet gates = in_loops ? UnknownSet(held_.size(), 0) : influence().loop_gates(held_);
            const Pack guessed = Pack::generate(
                [&](std::size_t lane) { return left[lane] && guess(lane, gates, break_ties) ? 1.0 : 0.0; });
            left = guessed > 0.0;
            forget_internal_nodes(left);
            converged = converged || newton(left, tolerance);
            left = left && !converged;
        }
        return converged;
    }

    /// Returns false, and does nothing, if an unknown to be `kept` is restless.
    bool guess(std::size_t lane, const UnknownSet& kept, bool break_ties) {
        const UnknownSet open = restless(lane);
        for (std::size_t i = 0; i < open.size(); ++i) {
            if (open[i] != 0 && kept[i] != 0) return false;
        }
        const SwitchLevels levels(loaded_.deck(), equations(), voltages(), lane, open, break_ties);
        for (std::size_t i = 0; i < open.size(); ++i) {
            if (open[i] != 0) point().unknowns[i].set(lane, levels[i]);
        }
        return true;
    }

    const Samples& loaded_;
    std::vector<Pack> limits_;
    std::vector<Pack> last_steps_;
    std::vector<Pack> wanted_steps_;  ///< The last ones before limiting.
    UnknownSet held_;
    PackMask turned_ = false;  ///< The lanes whose Jacobian has been made to look stable.
    std::vector<Pack> start_;
    std::optional<Influence> influence_;  ///< Both are built on first use, which most solvers never make.
    std::optional<Stability> stability_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
