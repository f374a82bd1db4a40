#pragma once
/// Where each lane of a sweep goes next. A position is the share of the sweep that has been covered, from 0 to 1.

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/math.hpp>
#include <fetkit/spice/typed/analysis.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace fetkit::inline FETKIT_ISA::detail {

/// The numbers of a sweep's line.
struct SweepRange {
    double start;
    double stop;
    double step;

    explicit SweepRange(const spice::DcSweep& sweep)
        : start(sweep.start.nominal), stop(sweep.stop.nominal), step(sweep.step.nominal) {}

    [[nodiscard]] double span() const { return std::abs(stop - start); }
    [[nodiscard]] Pack value(const Pack& position) const {
        return select(position >= 1.0, stop, start + position * (stop - start));
    }

    /// Of the deck's own grid, which ends at the last whole step.
    [[nodiscard]] double grid_points() const { return std::floor((stop - start) / step + rounding) + 1.0; }
    [[nodiscard]] double grid_value(double index) const {
        const double value = start + index * step;
        return std::abs(value) < rounding * std::abs(step) && index > 0.0 ? 0.0 : value;
    }
    [[nodiscard]] double grid_position(double index) const { return std::min(index * std::abs(step) / span(), 1.0); }

private:
    static constexpr double rounding = 1e-9;  // [steps]
};

class SweepSteps {
public:
    /// @param shared  keep to positions k / 2^n, so that lanes and samples meet at the same ones
    SweepSteps(const SweepRange& range, double accuracy, bool shared)
        : range_(range),
          accuracy_(accuracy),
          longest_(std::clamp(deck_steps * std::abs(range.step) / range.span(), finest_scan, coarsest_scan)),
          shared_(shared) {}

    /// The next position after `from`, no further than `limit`.
    [[nodiscard]] Pack next(const Pack& from, double limit) {
        const Pack leap = leap_at(from);
        const Pack shortest = max(finest_share * leap, resolvable);
        wanted_ = clamp(select(leaping_ || restarting_, leap, wanted_), shortest, Pack(longest_));
        restarting_ = false;
        last_resort_ = leaping_ || wanted_ <= shortest;
        if (shared_) return Pack::generate([&](std::size_t k) { return aligned(from[k], wanted_[k], leaping_[k]); });
        const Pack left = limit - from;  // Taken in two halves, so that no sliver remains.
        return select(left <= wanted_, limit, from + min(wanted_, 0.5 * left));
    }

    /// The lanes whose step will not be shortened. What it meets is a jump or a corner.
    [[nodiscard]] const PackMask& last_resort() const { return last_resort_; }
    /// Those whose step leads over a jump.
    [[nodiscard]] const PackMask& leaping() const { return leaping_; }

    /// Of the `lanes` that have tried a step, those that met a jump leap next. Just beyond a fold a state is so nearly
    /// there that a circuit would not leave it.
    void leap(const PackMask& lanes, const PackMask& at_jump) { leaping_ = at_jump || (leaping_ && !lanes); }

    /// @param error  of the prediction over the step `taken`, as a share of what is allowed; it goes as its cube
    void adapt(const PackMask& lanes, const Pack& taken, const Pack& error) {
        const Pack change = clamp(safety * exp(log(max(error, 1e-6)) / -3.0), Pack(0.2), Pack(3.0));
        const Pack held = select(error <= 1.0 && change >= 1.0 && taken < wanted_, wanted_, 0.0);
        wanted_ = select(lanes, max(change * taken, held), wanted_);
    }

    /// While there are too few points for a prediction, steps are no longer than a leap.
    void keep_short(const PackMask& lanes, const Pack& position) {
        wanted_ = select(lanes, min(wanted_, leap_at(position)), wanted_);
    }
    void restart(const PackMask& lanes) { restarting_ = lanes; }

private:
    // What leaves no trace on any node outside itself is seen only by a point on it, so the deck's step has a say.
    static constexpr double deck_steps = 4.0;
    static constexpr double finest_scan = 1.0 / 1024.0;
    static constexpr double coarsest_scan = 1.0 / 32.0;
    static constexpr double safety = 0.8;
    static constexpr double jump_share = 1e-2;  // Of the accuracy: two jumps are often subtracted, for a hysteresis.
    static constexpr double near_zero = 1e-3;   // Of the span; a smaller value is located as well as this one.
    static constexpr double finest_share =
        1e-4;  // Of a leap. An amplifier of 140 dB is then still a curve, not a jump.
    static constexpr double resolvable = 1e-14;

    [[nodiscard]] Pack leap_at(const Pack& position) const {
        const double least = range_.start * range_.stop > 0.0 ? 0.0 : near_zero;
        const Pack size = clamp(abs(range_.value(position)) / range_.span(), Pack(least), Pack(1.0));
        return max(jump_share * accuracy_ * size, resolvable);
    }

    /// One step on, by the longest power of two up to `wanted` of which `from` is a multiple. A leap keeps its length.
    [[nodiscard]] static double aligned(double from, double wanted, bool leaps) {
        double step = std::ldexp(1.0, std::ilogb(wanted));
        if (leaps) return std::min((std::ceil(from / step) + 1.0) * step, 1.0);
        while (std::fmod(from, step) > 0.0) step *= 0.5;
        return from + step;
    }

    SweepRange range_;
    double accuracy_;
    double longest_;
    bool shared_;
    Pack wanted_ = 0.0;
    PackMask last_resort_ = false;
    PackMask leaping_ = false;
    PackMask restarting_ = true;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
