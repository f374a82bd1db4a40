#pragma once
/// Finding a point of a run as it passes: a given position, or the n-th crossing of a level.

#include <fetkit/circuit/analyses/analysis.hpp>
#include <fetkit/circuit/analyses/measures/formula.hpp>
#include <fetkit/circuit/analyses/trail.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/typed/measure.hpp>

#include <cstddef>
#include <limits>
#include <optional>

namespace fetkit::inline FETKIT_ISA::detail {

inline constexpr double not_found = std::numeric_limits<double>::quiet_NaN();

/// The last step of a run, in positions of its abscissa.
struct Stretch {
    TrailStep step;
    Pack end;
    PackMask lanes;
};

/// The positions that a measure looks at.
struct Window {
    Pack from;
    Pack to;
    double slack;  ///< Positions that differ by less are one, so that rounding cannot put a point outside.
};

/// Where a cubic that changes sign over a step is zero, as a distance from its end: Newton's method inside a bracket.
[[nodiscard]] inline Pack root_in_step(const Cubic& cubic, const Pack& length) {
    constexpr int iterations = 8;  // From the secant's root four do, unless the crossing grazes.
    Pack low = -length;
    Pack high = 0.0;
    const Pack start = cubic.at(low);
    Pack root = clamp(length * cubic.c[0] / (start - cubic.c[0]), low, high);
    for (int i = 0; i < iterations; ++i) {
        const Pack value = cubic.at(root);
        const PackMask before = value * start > 0.0;
        low = select(before, root, low);
        high = select(before, high, root);
        const Pack next = root - value / cubic.slope(root);
        root = select(next >= low && next <= high, next, select(value == 0.0, root, 0.5 * (low + high)));
    }
    return root;
}

struct EventPlan {
    std::optional<Formula> at{};
    Formula signal{};
    Formula level{};
    spice::MeasureEvent::Edge edge = spice::MeasureEvent::Edge::cross;
    std::size_t count = 1;
    std::optional<Formula> delay{};
};

class EventWatch {
public:
    /// `plan` must outlive this.
    EventWatch(const EventPlan& plan, const Abscissa& abscissa, const Window& window, FormulaInputs& in)
        : plan_(&plan), window_(window) {
        if (plan.at) wanted_ = abscissa.position((*plan.at)(in));
        if (plan.delay) window_.from = max(abscissa.position((*plan.delay)(in)), window_.from);
    }

    /// Where it lies; NaN until it is found.
    [[nodiscard]] const Pack& position() const { return position_; }

    /// The lanes in which later points can still change it.
    [[nodiscard]] PackMask open(const Pack& reached) const {
        const bool takes_last = !plan_->at && plan_->count == spice::MeasureEvent::last;
        return (PackMask(takes_last) || !is_finite(position_)) && reached < window_.to;
    }

    /// Returns the lanes in which it lies in this stretch.
    PackMask take(const Stretch& stretch, FormulaInputs& in) {
        const PackMask stepped = stretch.lanes && stretch.step.inverse[0] != 0.0;
        if (plan_->at) {
            const PackMask reached = stepped && !is_finite(position_) && wanted_ <= stretch.end + window_.slack;
            return settle(reached && inside(wanted_), wanted_);
        }
        const PackMask was_above = gap_.value >= 0.0;
        const Cubic gap = gap_.extend(stretch.step, plan_->signal(in) - plan_->level(in), stretch.lanes);
        using Edge = spice::MeasureEvent::Edge;
        const PackMask rises = PackMask(plan_->edge != Edge::fall) && !was_above && gap.c[0] >= 0.0;
        const PackMask falls = PackMask(plan_->edge != Edge::rise) && was_above && gap.c[0] < 0.0;
        PackMask crossed = stepped && (rises || falls);
        if (!any(crossed)) return false;
        const Pack root = stretch.end + root_in_step(gap, stretch.step.span[0]);
        crossed = crossed && inside(root);
        crossings_ += select(crossed, 1.0, 0.0);
        const bool takes_last = plan_->count == spice::MeasureEvent::last;
        return settle(crossed && (PackMask(takes_last) || crossings_ == static_cast<double>(plan_->count)), root);
    }

private:
    [[nodiscard]] PackMask inside(const Pack& at) const {
        return at >= window_.from - window_.slack && at <= window_.to + window_.slack;
    }
    PackMask settle(const PackMask& lanes, const Pack& at) {
        position_ = select(lanes, at, position_);
        return lanes;
    }

    const EventPlan* plan_;
    Window window_;
    Pack wanted_ = not_found;
    Trail gap_;  ///< The signal less the level.
    Pack crossings_ = 0.0;
    Pack position_ = not_found;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
