#pragma once
/// How far apart frequencies may lie. Each lane steps in u = ln f so that the cubic through its last four points is
/// close enough to every curve that is watched; the fourth divided difference tells how close it is.

#include <fetkit/circuit/analyses/trail.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/math.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// A real function of frequency at one point.
struct Curve {
    Pack value = 0.0;
    Pack allowed = 0.0;  ///< How far the cubic may be from it.
    Pack before = 0.0;   ///< Its value at the last point that was kept; zero at the first.
};

class FrequencySpacing {
public:
    /// From `first` to `last` [Hz], which must be higher.
    FrequencySpacing(double first, double last, double accuracy, std::size_t curves)
        : last_(last),
          end_(std::log(last)),
          // A cubic is then within half the accuracy of exp(u), as a measure's expression in `frequency` needs.
          longest_(std::pow(12.0 * accuracy, 0.25)),
          first_step_(std::max(first_share * std::log(last / first), shortest)),
          frequency_(first),
          position_(std::log(first)),
          histories_(curves),
          trials_(curves) {}

    /// Where the curves are wanted next [Hz].
    [[nodiscard]] const Pack& frequency() const { return frequency_; }

    /// Takes the curves at frequency() and chooses the next. Returns those of `lanes` that keep this point.
    PackMask judge(std::span<Curve> curves, const PackMask& lanes) {
        const TrailStep step = positions_.step_to(position_);
        const Pack& length = step.span[0];
        const Pack ratio = worst_ratio(curves, step);
        const PackMask kept = lanes && (ratio <= 1.0 || length < 2.0 * shortest);
        for (std::size_t i = 0; i < curves.size(); ++i) {
            histories_[i].take(trials_[i], kept);
            curves[i].before = histories_[i].trail.value;
        }
        fourth_ = select(kept, position_ - step.span[2], fourth_);
        has_fourth_ = has_fourth_ || (kept && step.inverse[2] != 0.0);
        positions_.advance(position_, kept);

        constexpr double safety = 0.85;  // Aims at half the error allowed.
        // A fourth difference that passes through zero hides the fifth, so a step also heeds the wish before it.
        constexpr double longest_rise = 1.3;
        const Pack wish = select(length > 0.0, safety * length / sqrt(sqrt(ratio)), longest_);
        const Pack grown = min(min(wish, longest_rise * wish_), select(has_fourth_, 4.0, 10.0) * length);
        const Pack next = select(kept, select(length > 0.0, grown, first_step_), max(wish, 0.1 * length));
        wish_ = select(kept, wish, wish_);
        move_on(clamp(next, shortest, longest_), lanes);
        return kept;
    }

private:
    /// It resolves a Q of 1e8. A pole or zero on the axis itself is passed with this step.
    static constexpr double shortest = 1e-10;
    /// Of the whole range. Nothing checks the first step, over which measures draw a straight line.
    static constexpr double first_share = 1e-5;

    struct History {
        Trail trail{};
        Pack third = 0.0;  ///< The third divided difference.

        void take(const History& from, const PackMask& lanes) {
            *this = {{select(lanes, from.trail.value, trail.value), select(lanes, from.trail.first, trail.first),
                      select(lanes, from.trail.second, trail.second)},
                     select(lanes, from.third, third)};
        }
    };

    /// The largest error in the middle of the step, as a share of what is allowed. Until there are five points the
    /// highest difference stands in, which overstates it. A curve that is not finite has no say.
    [[nodiscard]] Pack worst_ratio(std::span<const Curve> curves, const TrailStep& step) {
        const Pack half = 0.5 * step.span[0];
        const Pack of_line = square(half);
        const Pack of_parabola = of_line * (step.span[1] - half);
        const Pack of_cubic = of_parabola * (step.span[2] - half) / (position_ - fourth_);
        Pack worst = 0.0;
        for (std::size_t i = 0; i < curves.size(); ++i) {
            History& trial = trials_[i];
            trial.trail = histories_[i].trail;
            trial.third = trial.trail.extend(step, curves[i].value, true).c[3];
            const Pack early = select(step.inverse[2] != 0.0, of_parabola * trial.third, of_line * trial.trail.second);
            const Pack error = select(has_fourth_, of_cubic * (trial.third - histories_[i].third), early);
            const Pack ratio = abs(error) / curves[i].allowed;
            worst = select(is_finite(ratio) && ratio > worst, ratio, worst);
        }
        return worst;
    }

    void move_on(const Pack& step, const PackMask& lanes) {
        constexpr double stretch = 1.1;  // Rather than leave a sliver.
        const PackMask ends = positions_.last() + stretch * step >= end_;
        position_ = select(lanes, select(ends, end_, positions_.last() + step), position_);
        frequency_ = select(lanes, select(ends, last_, exp(position_)), frequency_);
    }

    double last_;
    double end_;
    double longest_;
    double first_step_;
    Pack frequency_;
    Pack position_;
    TrailPositions positions_;
    Pack fourth_ = 0.0;  ///< The position before those.
    PackMask has_fourth_ = false;
    Pack wish_ = 1.0;  ///< The step that the last point kept would have allowed.
    std::vector<History> histories_;
    std::vector<History> trials_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
