#pragma once
/// The parabola through a sweep's last three points gives Newton's method its start, and its error says whether the
/// step was short enough.
///
/// Over a step h of a curve A f(x / L) the parabola misses by A (h/L)^3. The cubic that the measures use then misses
/// by A (h/L)^4 / 24, and its slope by (h/L)^3 / 4 of itself. So a signal may miss by `accuracy` times A, which is its
/// value or, on a large offset, what it moves in L. The other unknowns only have to stay on their branch, and to show
/// that something is about to happen.

#include <fetkit/circuit/analyses/analysis.hpp>
#include <fetkit/circuit/analyses/sweep/station_solver.hpp>
#include <fetkit/circuit/analyses/trail.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/math.hpp>

#include <cmath>
#include <cstddef>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

class SweepPrediction {
public:
    /// @param watched  the signals whose error counts: the first ones of each point
    SweepPrediction(const SweepPoint& first, const std::vector<Signal>& watched, double accuracy)
        : accuracy_(accuracy), steps_a_bend_(1.0 / std::cbrt(accuracy)) {
        positions_.advance(0.0, true);
        for (const Pack& unknown : first.point.unknowns) unknowns_.push_back({unknown});
        for (std::size_t i = 0; i < watched.size(); ++i) {
            using Kind = spice::MeasureInput::Kind;
            const Kind kind = watched[i].input.kind;
            const Scale scale = kind == Kind::voltage ? of_voltage : kind == Kind::current ? of_current : of_number;
            signals_.push_back({{first.signals[i]}, scale.floor, scale.largest_rounding});
        }
    }

    [[nodiscard]] const Pack& position() const { return positions_.last(); }
    /// The lanes with fewer than three points since their start or their last jump.
    [[nodiscard]] PackMask blind() const { return positions_.known() < 3.0; }

    /// Begins a step to `position`.
    void predict(const Pack& position, std::vector<Pack>& unknowns) {
        step_ = positions_.step_to(position);
        for (std::size_t i = 0; i < unknowns.size(); ++i) unknowns[i] = unknowns_[i].predict(step_);
    }

    /// Of the unknowns, as a share of what is allowed.
    [[nodiscard]] Pack error_of_state(const SweepPoint& found) const {
        constexpr double slack = 3.0;
        constexpr double small_voltage = 0.1;  // [V]
        Pack error = 0.0;
        for (std::size_t i = 0; i < unknowns_.size(); ++i) {
            const Pack& value = found.point.unknowns[i];
            error = max(error, abs(value - unknowns_[i].predict(step_)) / (abs(value) + small_voltage));
        }
        return error / (slack * accuracy_);
    }

    /// The same of the signals. One that misses by little over the shortest step shows its rounding, as beside a
    /// very small resistor, and from then on may miss by that much.
    [[nodiscard]] Pack error_of_signals(const SweepPoint& found, const PackMask& shortest) {
        Pack error = 0.0;
        for (std::size_t i = 0; i < signals_.size(); ++i) {
            auto& [trail, floor, largest_rounding] = signals_[i];
            const Pack& value = found.signals[i];
            const Pack miss = select(blind(), 0.0, abs(value - trail.predict(step_)));
            const Pack move = max(abs(value - trail.value), abs(step_.span[0] * trail.first));
            const Pack allowed = accuracy_ * (min(max(abs(value), abs(trail.value)), steps_a_bend_ * move) + floor);
            error = max(error, miss / allowed);

            floor += select(shortest && miss > allowed && miss < largest_rounding, miss / accuracy_, 0.0);
        }
        return error;
    }

    /// Ends the step in `lanes`. Those that `jumped` forget the points before.
    void accept(const Pack& position, const SweepPoint& found, const PackMask& lanes, const PackMask& jumped) {
        for (std::size_t i = 0; i < unknowns_.size(); ++i) unknowns_[i].extend(step_, found.point.unknowns[i], lanes);
        for (std::size_t i = 0; i < signals_.size(); ++i) signals_[i].trail.extend(step_, found.signals[i], lanes);
        positions_.advance(position, lanes);
        positions_.restart(jumped);
    }

private:
    struct Scale {
        double floor;  ///< Smaller signals are as accurate as one of this size.
        double largest_rounding;
    };
    static constexpr Scale of_voltage{1e-3, 1e-4};   // [V]
    static constexpr Scale of_current{1e-12, 1e-9};  // [A] The floor is what gmin passes.
    static constexpr Scale of_number{1e-300, 1e-8};  // `temper` is rounded to 1e-10.

    struct Watched {
        Trail trail;
        Pack floor;
        double largest_rounding;
    };

    double accuracy_;
    double steps_a_bend_;  ///< L / h
    TrailPositions positions_;
    TrailStep step_{};
    std::vector<Trail> unknowns_;
    std::vector<Watched> signals_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
