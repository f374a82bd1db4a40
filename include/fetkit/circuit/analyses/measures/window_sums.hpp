#pragma once
/// The extremes and integrals of a quantity over a window, gathered step by step from its cubics.

#include <fetkit/circuit/analyses/analysis.hpp>
#include <fetkit/circuit/analyses/measures/event.hpp>
#include <fetkit/circuit/analyses/trail.hpp>
#include <fetkit/numeric/config.hpp>

#include <array>
#include <limits>
#include <utility>

namespace fetkit::inline FETKIT_ISA::detail {

/// The part of a step that lies in a window, as distances from the step's end.
struct Overlap {
    Pack low;
    Pack high;
    PackMask lanes;

    Overlap(const Stretch& stretch, const Window& window)
        : low(max(window.from - stretch.end, -stretch.step.span[0])),
          high(min(window.to - stretch.end, 0.0)),
          lanes(stretch.lanes && low <= high) {}
};

/// The largest value of `sign` times a quantity, and where it first occurs.
class Peak {
public:
    explicit Peak(double sign) : sign_(sign) {}

    [[nodiscard]] Pack value() const { return select(is_finite(position_), sign_ * best_, not_found); }
    [[nodiscard]] const Pack& position() const { return position_; }

    void take(const Cubic& cubic, const Overlap& part, const Pack& end) {
        const auto offer = [&](const Pack& distance, const PackMask& lanes) {
            const Pack value = sign_ * cubic.at(distance);
            const PackMask better = lanes && !(value <= best_) &&
                                    best_ < std::numeric_limits<double>::infinity();  // A NaN is taken, and stays.
            best_ = select(better, value, best_);
            position_ = select(better, end + distance + 0.0 * value, position_);
        };
        offer(part.low, part.lanes);
        // The root of the slope at which the cubic bends the right way, in the form that holds for a parabola too.
        const Pack discriminant = square(cubic.c[2]) - 3.0 * cubic.c[1] * cubic.c[3];
        const Pack turn = cubic.c[1] / (sign_ * sqrt(max(discriminant, 0.0)) - cubic.c[2]);
        offer(turn, part.lanes && discriminant > 0.0 && turn > part.low && turn < part.high);
        offer(part.high, part.lanes);
    }

private:
    double sign_;
    Pack best_ = -std::numeric_limits<double>::infinity();
    Pack position_ = not_found;
};

/// The integral of a cubic, or of its square, over the abscissa's own value, by Gauss's rule of three points.
[[nodiscard]] inline Pack integral_of(const Cubic& cubic, const Overlap& part, const Pack& end,
                                      const Abscissa& abscissa, bool squared) {
    constexpr std::array<std::pair<double, double>, 3> rule{
        {{-0.7745966692414834, 5.0 / 9.0}, {0.0, 8.0 / 9.0}, {0.7745966692414834, 5.0 / 9.0}}};
    const Pack half = 0.5 * (part.high - part.low);
    Pack sum = 0.0;
    for (const auto& [node, weight] : rule) {
        const Pack distance = part.low + half * (1.0 + node);
        const Pack value = cubic.at(distance);
        const Pack stretching = abscissa.logarithmic ? abscissa.value(end + distance) : Pack(1.0);
        sum += weight * stretching * (squared ? square(value) : value);
    }
    return select(part.lanes, half * sum, 0.0);
}

}  // namespace fetkit::inline FETKIT_ISA::detail
