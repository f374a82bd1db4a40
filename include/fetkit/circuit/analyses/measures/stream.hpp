#pragma once
/// Measures taken while an analysis runs, on the cubic through its last four points. Nothing older is kept, and a lane
/// stops once its measures are found.

#include <fetkit/circuit/analyses/analysis.hpp>
#include <fetkit/circuit/analyses/measures/event.hpp>
#include <fetkit/circuit/analyses/measures/formula.hpp>
#include <fetkit/circuit/analyses/measures/window_sums.hpp>
#include <fetkit/circuit/analyses/trail.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/typed/measure.hpp>

#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// A `.meas` line other than `param=`, with its inputs found.
struct StreamPlan {
    using Kind = spice::MeasureLine::Kind;
    std::size_t result = 0;  ///< Its number among the measures.
    Kind kind = Kind::find;
    Formula quantity{};
    bool integrated = false;  ///< The analysis has integrated the quantity already.
    bool total = false;       ///< With Kind::rms: the root of the integral, not of the mean.
    std::vector<EventPlan> events{};
    std::optional<Formula> from{};
    std::optional<Formula> to{};
};

/// One measure of one pack of samples.
class MeasureWatch {
public:
    using Kind = StreamPlan::Kind;

    /// Both `plan` and `abscissa` must outlive this.
    MeasureWatch(const StreamPlan& plan, const Abscissa& abscissa, FormulaInputs& in)
        : plan_(&plan), abscissa_(&abscissa), window_(window_of(plan, abscissa, in)) {
        for (const EventPlan& event : plan.events) events_.emplace_back(event, abscissa, window_, in);
    }

    /// Returns the lanes that need further points.
    PackMask take(const Stretch& stretch, const Pack& reached, FormulaInputs& in) {
        const Kind kind = plan_->kind;
        const bool has_quantity = kind != Kind::interval && kind != Kind::when;
        const Cubic cubic = has_quantity ? quantity_.extend(stretch.step, plan_->quantity(in), stretch.lanes) : Cubic{};
        if (events_.empty()) {
            gather(cubic, stretch);
            return reached < window_.to;
        }
        PackMask open = false;
        for (EventWatch& event : events_) {
            const PackMask found = event.take(stretch, in);
            const Pack distance = event.position() - stretch.end;
            if (has_quantity && any(found)) {
                sum_ = select(found, kind == Kind::find ? cubic.at(distance) : cubic.slope(distance), sum_);
            }
            open = open || event.open(reached);
        }
        return open;
    }

    /// NaN where it was not found, or the run ended before its window did.
    [[nodiscard]] Pack result(const Pack& reached) const {
        PackMask open =
            PackMask(events_.empty()) && !(reached >= window_.to - window_.slack && window_.from <= window_.to);
        for (const EventWatch& event : events_) open = open || event.open(reached + window_.slack);
        return select(open, not_found, value());
    }

    /// Why a lane that ran to the end has no result.
    [[nodiscard]] std::string_view reason(std::size_t lane) const {
        for (std::size_t i = 0; i < events_.size(); ++i) {
            if (std::isfinite(events_[i].position()[lane])) continue;
            if (plan_->events[i].at) return "its at= lies outside the run";
            return events_.size() == 1 ? "its crossing never comes"
                   : i == 0            ? "its trig never comes"
                                       : "its targ never comes";
        }
        return window_.from[lane] < window_.to[lane] ? "its quantity is not finite" : "its window is empty";
    }

private:
    [[nodiscard]] static Window window_of(const StreamPlan& plan, const Abscissa& abscissa, FormulaInputs& in) {
        const Pack first = abscissa.position(abscissa.first);
        const Pack last = abscissa.position(abscissa.last);
        // `from` is the lower value, so in a falling sweep it is met last.
        const bool rising = abscissa.direction() > 0.0;
        const std::optional<Formula>& early = rising ? plan.from : plan.to;
        const std::optional<Formula>& late = rising ? plan.to : plan.from;
        Pack from = early ? abscissa.position((*early)(in)) : first;
        Pack to = late ? abscissa.position((*late)(in)) : last;
        if (!rising && early && late) {
            const Pack other = from;
            from = min(from, to);
            to = max(other, to);
        }
        return {max(from, first), min(to, last), 1e-12 * (std::abs(first[0]) + std::abs(last[0]))};
    }

    void gather(const Cubic& cubic, const Stretch& stretch) {
        const Overlap part(stretch, window_);
        if (!any(part.lanes)) return;
        const Kind kind = plan_->kind;
        if (plan_->integrated) {
            sum_ += select(part.lanes, cubic.at(part.high) - cubic.at(part.low), 0.0);
        } else if (kind == Kind::average || kind == Kind::integral || kind == Kind::rms) {
            sum_ += integral_of(cubic, part, stretch.end, *abscissa_, kind == Kind::rms);
        } else {
            highest_.take(cubic, part, stretch.end);
            lowest_.take(cubic, part, stretch.end);
        }
    }

    [[nodiscard]] Pack value() const {
        const auto where = [&](std::size_t event) { return abscissa_->value(events_[event].position()); };
        const Pack length = abs(abscissa_->value(window_.to) - abscissa_->value(window_.from));
        switch (plan_->kind) {
            case Kind::interval:
                return where(1) - where(0);
            case Kind::when:
                return where(0);
            case Kind::find:
                return sum_ + 0.0 * where(0);
            case Kind::derivative:
                return abscissa_->direction() * (abscissa_->logarithmic ? sum_ / where(0) : sum_ + 0.0 * where(0));
            case Kind::min:
                return lowest_.value();
            case Kind::max:
                return highest_.value();
            case Kind::min_at:
                return abscissa_->value(lowest_.position());
            case Kind::max_at:
                return abscissa_->value(highest_.position());
            case Kind::peak_to_peak:
                return highest_.value() - lowest_.value();
            case Kind::average:
                return sum_ / length;
            case Kind::rms:
                return sqrt(plan_->total ? sum_ : sum_ / length);
            case Kind::integral:
            case Kind::formula:
                break;
        }
        return sum_;
    }

    const StreamPlan* plan_;
    const Abscissa* abscissa_;
    Window window_;
    std::vector<EventWatch> events_;
    Trail quantity_;
    Pack sum_ = 0.0;  ///< An integral, or what was found at the event.
    Peak highest_{1.0};
    Peak lowest_{-1.0};
};

/// All the measures of one run.
class MeasureStream final : public PointSink {
public:
    /// All arguments must outlive this.
    MeasureStream(std::span<const StreamPlan> plans, const Abscissa& abscissa, FormulaInputs& inputs)
        : abscissa_(abscissa), inputs_(inputs) {
        for (const StreamPlan& plan : plans) watches_.emplace_back(plan, abscissa, inputs);
    }

    PackMask take(const Point& point) override {
        const Pack position = abscissa_.position(point.value);
        const Stretch stretch{positions_.step_to(position), position, point.lanes};
        positions_.advance(position, point.lanes);
        // A current jumps at a corner, so the point on the corner belongs to no later cubic either.
        positions_.restart(point.lanes && (point.corner || after_corner_));
        after_corner_ = (point.lanes && point.corner) || (!point.lanes && after_corner_);
        inputs_.signals = point.signals;
        inputs_.abscissa = point.value;
        PackMask open = positions_.known() == 0.0;
        for (MeasureWatch& watch : watches_) open = watch.take(stretch, positions_.last(), inputs_) || open;
        return open;
    }

    [[nodiscard]] Pack result(std::size_t index) const {
        return select(positions_.known() > 0.0, watches_[index].result(positions_.last()), not_found);
    }
    [[nodiscard]] std::string_view reason(std::size_t index, std::size_t lane) const {
        return watches_[index].reason(lane);
    }

private:
    const Abscissa& abscissa_;
    FormulaInputs& inputs_;
    std::vector<MeasureWatch> watches_;
    TrailPositions positions_;
    PackMask after_corner_ = false;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
