#pragma once
/// Where a line enters the failures: secant steps while the margin is smooth, bisection where it is flat, NaN or jumps.

#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace fetkit::inline FETKIT_ISA::detail::rare {

/// It asks for positions on the line [sigma] and is told their margins, so that many searches can share a batch.
class Crossing {
public:
    static constexpr double farthest = 12.0;  ///< [sigma]; 2e-33 lies beyond.

    /// The line starts at `lowest`. `slope` is the fall of the margin for one sigma, or NaN if that is not known.
    Crossing(double lowest, double guess, double slope)
        : lowest_(std::min(lowest, farthest)), at_(std::clamp(guess, lowest_, farthest)), slope_(slope) {}

    /// The position to evaluate next; once done(), that of the crossing, or the end of the line if there is none.
    [[nodiscard]] double position() const { return at_; }
    [[nodiscard]] bool done() const { return done_; }
    /// The slope at the crossing, or NaN if the margin is not smooth there.
    [[nodiscard]] double slope() const { return slope_; }

    void receive(double margin) {
        // The secant is to the nearest known point: one across a jump has much the same slope however often it is
        // taken.
        const Point near = at_ - passing_.at < failing_.at - at_ ? passing_ : failing_;
        (margin < 0.0 ? failing_ : passing_) = {at_, margin};
        if (failing_.at <= lowest_ || passing_.at >= farthest) return finish(at_, unknown);
        const double expected = slope_;
        if (calls_++ > 0) {
            const double secant = (near.margin - margin) / (at_ - near.at);
            slope_ = secant > 0.0 && secant < endless ? secant : unknown;
        }
        const double step = margin / slope_;
        // Two slopes that agree show that a short step is short because the crossing is near, not because of a jump.
        const bool smooth = calls_ > 1 && std::abs(std::log(slope_ / expected)) < 0.5;
        if (smooth && std::abs(step) < 2.0 * resolution) return finish(std::max(lowest_, at_ + step), slope_);
        if (failing_.at - passing_.at < resolution) return finish(middle(), unknown);
        at_ = next(step, margin < 0.0 ? -1.0 : 1.0);
    }

private:
    static constexpr double unknown = std::numeric_limits<double>::quiet_NaN();
    static constexpr double endless = std::numeric_limits<double>::infinity();
    static constexpr double resolution = 0.02;  // [sigma]; bisection then errs by 3 % in a rate at 5 sigma, either way

    struct Point {
        double at;
        double margin;
    };

    [[nodiscard]] double middle() const { return 0.5 * (passing_.at + failing_.at); }

    [[nodiscard]] double next(double step, double side) const {
        const bool secant_is_slow = calls_ >= 4 && calls_ % 2 == 0;
        const bool usable = std::isfinite(step) && !secant_is_slow;
        const double reach = std::ldexp(usable ? 1.0 : 0.25, std::min(calls_, 6));
        const double aim = at_ + side * (usable ? std::clamp(std::abs(step), resolution, reach) : reach);
        const bool bracketed = failing_.at - passing_.at < endless;
        if (bracketed && !(usable && aim > passing_.at && aim < failing_.at)) return middle();
        return std::clamp(aim, lowest_, farthest);
    }

    void finish(double position, double slope) {
        at_ = position;
        slope_ = slope;
        done_ = true;
    }

    double lowest_;
    double at_;
    double slope_;
    Point passing_{-endless, unknown};
    Point failing_{endless, unknown};
    int calls_ = 0;
    bool done_ = false;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
