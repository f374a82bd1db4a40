#pragma once
/// Finding a DC solution: Newton's method with limited steps, and a pseudo-transient for lanes where that stalls.

#include <fetkit/circuit/system/linearised.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/math.hpp>

#include <algorithm>
#include <cstddef>
#include <limits>
#include <span>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// A step below this ends the iteration [V]. The error left after it is about its square over the thermal voltage.
inline constexpr double dc_tolerance = 1e-6;

/// What a lane that failed reports.
inline constexpr double no_result = std::numeric_limits<double>::quiet_NaN();

/// Nodes to hold at given voltages while a cold start settles the rest.
using NodeHints = std::vector<std::pair<std::size_t, double>>;

class DcSolver : public LinearisedCircuit {
public:
    DcSolver(const Equations& equations, Samples& samples)
        : LinearisedCircuit(equations, samples),
          limits_(equations.topology.unknowns),
          last_steps_(equations.topology.unknowns),
          held_(equations.topology.unknowns, 0) {
        reset_limits();
    }

    void reset_limits() {
        std::fill(limits_.begin(), limits_.end(), Pack(first_limit));
        std::fill(last_steps_.begin(), last_steps_.end(), Pack(0.0));
    }

    /// One Newton iteration, with every node anchored by `inertia` [S] if given. Returns the largest step before
    /// limiting [V], which is NaN in a lane that has failed.
    Pack iterate(const Pack* inertia = nullptr, bool seek_stable = false) {
        Pack size = linearise();
        for (std::size_t i = 0; i < held_.size(); ++i) {
            if (held_[i] != 0) anchor(i, holding_conductance);
            if (inertia != nullptr) anchor(i, *inertia);
        }
        const std::span<const Pack> step = newton_step(seek_stable);
        for (std::size_t i = 0; i < step.size(); ++i) {
            if (held_[i] != 0) continue;
            Pack& unknown = point().unknowns[i];
            size = max(size, abs(step[i]) - 1e-13 * abs(unknown)) + 0.0 * step[i];
            unknown += equations().nonlinear[i] != 0 ? limited(i, step[i]) : step[i];
        }
        return size;
    }

    /// Solves from the present point. Returns the lanes that converged.
    PackMask solve(double tolerance = dc_tolerance) {
        start_ = point().unknowns;
        PackMask converged = newton(tolerance, false);
        if (all(converged)) return converged;
        // Most lanes that stall hold a latch whose state is gone, and Newton's method circles where it was.
        restart(converged);
        converged = newton(tolerance, true);
        if (all(converged)) return converged;
        restart(converged);
        return relax(select(converged, 0.0, first_inertia), tolerance);
    }

    /// Solves with no start known, all lanes alike: from zero as SPICE does, then from levels across the supply.
    PackMask solve_cold(const NodeHints& hints = {}) {
        PackMask converged = false;
        for (const double level : {0.0, 0.5, 1.0, 0.25, 0.75}) {
            start_at(level, hints);
            if (!hints.empty()) solve();
            std::fill(held_.begin(), held_.end(), 0);
            converged = solve();
            if (all(converged)) break;
        }
        return converged;
    }

    /// Puts every unknown at `level` of the way from the lowest known voltage to the highest; 0 means 0 V.
    void start_at(double level, const NodeHints& hints = {}) {
        std::vector<Pack>& unknowns = point().unknowns;
        std::fill(unknowns.begin(), unknowns.end(), Pack(0.0));
        forget_internal_nodes();
        const std::vector<Pack>& offsets = voltages();
        Pack lowest = 0.0;
        Pack highest = 0.0;
        for (const Pack& v : offsets) {
            lowest = min(lowest, v);
            highest = max(highest, v);
        }
        if (level != 0.0) std::fill(unknowns.begin(), unknowns.end(), lowest + level * (highest - lowest));
        for (const auto& [node, voltage] : hints) {
            const std::size_t unknown = equations().topology.column[node];
            if (unknown == no_index) continue;
            unknowns[unknown] = voltage - offsets[node];
            held_[unknown] = equations().is_current_law[unknown];
        }
    }

private:
    static constexpr double first_limit = 0.3;          // [V]
    static constexpr double first_inertia = 1e-2;       // [S] Above most transistors' conductance,
    static constexpr double least_inertia = 1e-17;      // [S] and below the leakage of one that is off.
    static constexpr double holding_conductance = 1e9;  // [S]

    void forget_internal_nodes() { std::fill(point().internal.begin(), point().internal.end(), InternalState{}); }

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

    void restart(const PackMask& keep) {
        std::vector<Pack>& unknowns = point().unknowns;
        for (std::size_t i = 0; i < start_.size(); ++i) start_[i] = unknowns[i] = select(keep, unknowns[i], start_[i]);
        forget_internal_nodes();
    }

    PackMask newton(double tolerance, bool seek_stable) {
        const int most_iterations = seek_stable ? 100 : 40;
        reset_limits();
        Pack size = iterate(nullptr, seek_stable);
        for (int i = 1; i < most_iterations && any(size >= tolerance); ++i) size = iterate(nullptr, seek_stable);
        return size < tolerance;
    }

    /// Lets the nodes settle as if each had a capacitor, by implicit steps that lengthen while the circuit is calm,
    /// until they are Newton's. This follows the circuit to a stable state, also where the one it started in is gone.
    PackMask relax(Pack inertia, double tolerance) {
        constexpr int most_iterations = 600;
        PackMask converged = false;
        for (int i = 0; i < most_iterations; ++i) {
            if (any(inertia > 0.0)) reset_limits();
            const Pack size = iterate(&inertia);
            converged = inertia == 0.0 && size < tolerance;
            if (all(converged || !is_finite(size))) break;
            const Pack next = select(size > first_limit, max(4.0 * inertia, 2.0 * least_inertia),
                                     inertia * select(size > 0.05, 0.9, select(size > 0.005, 0.5, 0.1)));
            inertia = select(next < least_inertia, 0.0, next);
        }
        return converged;
    }

    std::vector<Pack> limits_;
    std::vector<Pack> last_steps_;
    std::vector<char> held_;
    std::vector<Pack> start_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
