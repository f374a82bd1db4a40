#pragma once
/// The last few points of a run as Newton's divided differences, each lane with its own positions. They predict the
/// next value, and once it is known give the cubic through it and the three before.

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/math.hpp>

#include <array>
#include <cstddef>

namespace fetkit::inline FETKIT_ISA::detail {

/// A polynomial in the distance from the newest point, which is negative over the last step.
struct Cubic {
    std::array<Pack, 4> c{};

    [[nodiscard]] Pack at(const Pack& d) const { return c[0] + d * (c[1] + d * (c[2] + d * c[3])); }
    [[nodiscard]] Pack slope(const Pack& d) const { return c[1] + d * (2.0 * c[2] + d * (3.0 * c[3])); }
};

/// From a new position back to the last three.
struct TrailStep {
    std::array<Pack, 3> span;
    std::array<Pack, 3> inverse;  ///< 1 / span; zero where there is no such point since the last restart.
};

class TrailPositions {
public:
    [[nodiscard]] const Pack& last() const { return positions_[0]; }
    /// How many points there are since the last restart, up to 3.
    [[nodiscard]] const Pack& known() const { return known_; }

    [[nodiscard]] TrailStep step_to(const Pack& position) const {
        TrailStep step;
        for (std::size_t k = 0; k < positions_.size(); ++k) {
            const PackMask there = known_ > static_cast<double>(k);
            step.span[k] = select(there, position - positions_[k], 0.0);
            step.inverse[k] = select(there, 1.0 / step.span[k], 0.0);
        }
        return step;
    }

    void advance(const Pack& position, const PackMask& lanes) {
        positions_ = {select(lanes, position, positions_[0]), select(lanes, positions_[0], positions_[1]),
                      select(lanes, positions_[1], positions_[2])};
        known_ = select(lanes, min(known_ + 1.0, 3.0), known_);
    }

    /// Forgets all points but the last, as is right at a corner.
    void restart(const PackMask& lanes) { known_ = select(lanes, min(known_, 1.0), known_); }

private:
    std::array<Pack, 3> positions_{};
    Pack known_ = 0.0;
};

/// One quantity along those positions.
struct Trail {
    Pack value = 0.0;
    Pack first = 0.0;  ///< The first and the second divided difference that end at `value`.
    Pack second = 0.0;

    [[nodiscard]] Pack predict(const TrailStep& step) const {
        const Pack bend = select(step.inverse[2] != 0.0, step.span[1] * second, 0.0);
        return value + select(step.inverse[1] != 0.0, step.span[0] * (first + bend), 0.0);
    }

    /// Takes the next value in `lanes`.
    Cubic extend(const TrailStep& step, const Pack& next, const PackMask& lanes) {
        const Pack d1 = (next - value) * step.inverse[0];
        const Pack d2 = (d1 - first) * step.inverse[1];
        const Pack d3 = (d2 - second) * step.inverse[2];
        *this = {select(lanes, next, value), select(lanes, d1, first), select(lanes, d2, second)};
        return {{next, d1 + step.span[0] * (d2 + step.span[1] * d3), d2 + (step.span[0] + step.span[1]) * d3, d3}};
    }
};

}  // namespace fetkit::inline FETKIT_ISA::detail
