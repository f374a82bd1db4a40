#pragma once
/// One time step of f(x, t) + dq(x)/dt = 0 in every lane.
///
/// Node charges are integrated, never C dv/dt, so charge is conserved. Each rule replaces dq/dt at the new point by
///
///     a (q - q_n) - b (q_n - q_n-1) / h_n - c q'_n.
///
/// The trapezoidal rule has a = 2 / h, b = 0, c = 1. It is the more accurate, and keeps an oscillation's amplitude.
/// Gear's of second order, with b = h / (h + h_n), a = (1 + b) / h and c = 0, damps; after a corner, with b = 0, it is
/// Euler's. The equation is linearised once, at the predicted point, and the charges follow the solution along their
/// slopes.

#include <fetkit/circuit/analyses/trail.hpp>
#include <fetkit/circuit/analyses/transient/step_control.hpp>
#include <fetkit/circuit/analyses/transient/stimuli.hpp>
#include <fetkit/circuit/system/dynamic_circuit.hpp>
#include <fetkit/circuit/system/linear_system.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// A step's error, as a share of the swing, that gives measures this relative error. The one goes as h^3 and the other
/// as h^2; the factor is from SRAM cells, comparators and rings.
[[nodiscard]] inline double step_tolerance(double accuracy) { return 1.4 * accuracy * std::sqrt(accuracy); }

/// The angle that a smooth source may turn in one step [rad]: a sine's error is then the tolerance.
[[nodiscard]] inline double step_angle(double tolerance) { return std::cbrt(12.0 * tolerance); }

class Integrator {
public:
    /// The circuit and the stimuli must outlive this.
    /// @param tolerance  a step's error, as a share of the largest swing so far
    Integrator(DynamicCircuit& circuit, const Stimuli& stimuli, double tolerance)
        : circuit_(circuit),
          equations_(circuit.equations()),
          stimuli_(stimuli),
          tolerance_(tolerance),
          growth_a_step_(std::min(1.5 * step_angle(tolerance), most_growth_a_step)),
          system_(equations_.matrix),
          unknowns_(equations_.topology.unknowns),
          rows_(unknowns_.size()),
          sums_(unknowns_.size()),
          move_(unknowns_.size()) {
        for (const Part& part : equations_.wiring.parts) {
            for (std::size_t k = part.nodes.size() - part.type->layout.branch_currents; k < part.nodes.size(); ++k) {
                unknowns_[equations_.topology.column[part.nodes[k]]].is_current = true;
            }
        }
    }

    /// Takes the circuit's point and charges for the past.
    void start() {
        sum_rows(circuit_.charges);
        for (std::size_t i = 0; i < unknowns_.size(); ++i) {
            const Pack& value = circuit_.point.unknowns[i];
            unknowns_[i] = {{value}, value, least_current, 0.0, unknowns_[i].is_current};
            rows_[i] = {{sums_[i]}, 0.0};
        }
        swing_ = max(stimuli_.swing(), least_swing);
        resumes_ = false;
    }

    /// Solves for `time`, leaving the circuit at the point where it was linearised.
    [[nodiscard]] StepControl::Attempt attempt(const Pack& time, const TrailStep& step, const StepControl& control) {
        const PackMask first = step.inverse[1] == 0.0;
        const Pack gear_memory = step.span[0] * step.inverse[1];
        const ChargeRate gear{(1.0 + gear_memory) * step.inverse[0], gear_memory};
        trapezoidal_ = !first && !control.damped();
        rule_ = {select(trapezoidal_, 2.0 * step.inverse[0], gear.per_change),
                 select(trapezoidal_, 0.0, gear.per_past)};
        for (std::size_t i = 0; i < unknowns_.size(); ++i) {
            Pack& unknown = circuit_.point.unknowns[i];
            unknown = select(control.jumping() && resumes_, unknown, unknowns_[i].trail.predict(step));
        }
        resumes_ = control.jumping();
        stimuli_.drive_voltages(time, circuit_);
        const Pack internal_move = circuit_.load(gear);
        stimuli_.drive_currents(time, circuit_);
        if (!all(is_finite(internal_move))) circuit_.forget_internal_nodes(!is_finite(internal_move));
        solve();
        Pack largest = 0.0;
        Pack agreement = 0.0;
        for (std::size_t i = 0; i < unknowns_.size(); ++i) {
            const Unknown& unknown = unknowns_[i];
            const Pack share =
                unknown.is_current ? select(step.inverse[2] == 0.0, 0.0, move_[i] / unknown.swing) * swing_ : move_[i];
            largest = max(largest, abs(share)) + 0.0 * move_[i];
            if (!unknown.is_current) agreement += move_[i] * unknown.last_move;
        }
        const Pack error = max(largest * StepControl::error_per_move(step), square(internal_move) / bend_voltage);
        StepControl::Attempt result{error / (tolerance_ * swing_) + 0.0 * internal_move, agreement < 0.0};
        watch_growth(step, result);
        return result;
    }

    /// Moves the circuit to the solution, and in the `accepted` lanes takes it for the past.
    void finish(const TrailStep& step, const PackMask& accepted, const PackMask& jumping) {
        for (std::size_t i = 0; i < move_.size() && any(jumping); ++i) {
            if (equations_.nonlinear[i] != 0)
                move_[i] = select(jumping, clamp(move_[i], -jump_limit, jump_limit), move_[i]);
        }
        circuit_.move(move_, accepted, step.inverse[0]);
        sum_rows(circuit_.charges);
        for (std::size_t i = 0; i < unknowns_.size(); ++i) {
            rows_[i].rate = select(accepted, rate_of(i), rows_[i].rate);
            rows_[i].charge.extend(step, sums_[i], accepted);
            Unknown& unknown = unknowns_[i];
            unknown.trail.extend(step, circuit_.point.unknowns[i], accepted);
            unknown.last_move = select(accepted, move_[i], unknown.last_move);
            Pack& swing = unknown.is_current ? unknown.swing : swing_;
            swing = max(swing, abs(unknown.trail.value - unknown.start));
        }
    }

    /// Puts the circuit's point back at the last one accepted.
    void return_to_past() {
        for (std::size_t i = 0; i < unknowns_.size(); ++i) circuit_.point.unknowns[i] = unknowns_[i].trail.value;
    }

    /// Whether the last attempt took the trapezoidal rule.
    [[nodiscard]] const PackMask& trapezoidal() const { return trapezoidal_; }

private:
    static constexpr double least_swing = 1e-3;        // [V] Smaller signals are resolved as finely as this one.
    static constexpr double least_current = 1e-6;      // [A]
    static constexpr double bend_voltage = 0.2;        // [V] An iteration that moves by v leaves about v^2 over this.
    static constexpr double jump_limit = 0.3;          // [V]
    static constexpr double most_growth_a_step = 0.5;  // Rate times step, beyond which the step is taken again.
    static constexpr double beyond_every_mode = 1e5;

    struct Unknown {
        Trail trail{};
        Pack start = 0.0;
        Pack swing = 0.0;  ///< Of a current [A]; the voltages share one.
        Pack last_move = 0.0;
        bool is_current = false;
    };
    struct Row {
        Trail charge{};
        Pack rate = 0.0;  ///< dq/dt [A]
    };

    void sum_rows(const std::vector<Pack>& by_node) {
        std::fill(sums_.begin(), sums_.end(), Pack(0.0));
        for (std::size_t node = 0; node < by_node.size(); ++node) {
            if (equations_.row[node] != no_index) sums_[equations_.row[node]] += by_node[node];
        }
    }

    /// dq/dt of a row, after sum_rows() of the charges.
    [[nodiscard]] Pack rate_of(std::size_t i) const {
        const Row& row = rows_[i];
        return rule_.per_change * (sums_[i] - row.charge.value) - rule_.per_past * row.charge.first -
               select(trapezoidal_, row.rate, 0.0);
    }

    void set_matrix(const Pack& rate) {
        const std::span<Pack> matrix = system_.matrix();
        for (std::size_t e = 0; e < matrix.size(); ++e)
            matrix[e] = circuit_.conductances[e] + rate * circuit_.capacitances[e];
    }

    /// The lanes in which a mode grows faster than `rate` [1/s]: det(G + s C) changes sign where s passes a mode's.
    [[nodiscard]] PackMask grows_faster_than(const Pack& rate) {
        set_matrix(rate);
        return system_.sign_of_determinant() * usual_sign_ < 0.0;
    }

    /// A latch near its balance hides a growing mode below any tolerance, and a long step would damp it or turn it
    /// round.
    void watch_growth(const TrailStep& step, StepControl::Attempt& attempt) {
        const PackMask first = step.inverse[1] == 0.0;
        if (any(first)) {
            set_matrix(beyond_every_mode * step.inverse[0]);
            usual_sign_ = select(first, system_.sign_of_determinant(), usual_sign_);
        }
        attempt.growing = grows_faster_than(growth_a_step_ * step.inverse[0]);
        attempt.outrun = any(attempt.growing)
                             ? attempt.growing && grows_faster_than(most_growth_a_step * step.inverse[0])
                             : PackMask(false);
    }

    void solve() {
        set_matrix(rule_.per_change);
        system_.factorise();
        sum_rows(circuit_.charges);
        for (std::size_t i = 0; i < sums_.size(); ++i) sums_[i] = -rate_of(i);
        for (std::size_t node = 0; node < circuit_.currents.size(); ++node) {
            if (equations_.row[node] != no_index) sums_[equations_.row[node]] -= circuit_.currents[node];
        }
        system_.solve(sums_, move_);
    }

    DynamicCircuit& circuit_;
    const Equations& equations_;
    const Stimuli& stimuli_;
    double tolerance_;
    double growth_a_step_;  ///< Rate times step that a growing mode is held to.
    LinearSystem<Pack> system_;
    std::vector<Unknown> unknowns_;
    std::vector<Row> rows_;
    std::vector<Pack> sums_;  ///< By row.
    std::vector<Pack> move_;  ///< Newton's, by unknown.
    Pack swing_ = 0.0;        ///< The largest of any source or node so far [V].
    ChargeRate rule_{};
    PackMask trapezoidal_ = false;
    PackMask resumes_ = false;  ///< The last attempt was an iteration of a jump.
    Pack usual_sign_ = 0.0;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
