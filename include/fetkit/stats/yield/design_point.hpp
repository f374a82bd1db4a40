#pragma once

// A design point is a failing point that is locally nearest to the origin, and so locally the most probable.

#include <algorithm>
#include <cmath>
#include <fetkit/stats/yield/evaluated.hpp>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rare {

/// Design points whose directions have a greater cosine than this (18 degrees) are served by one proposal and model.
inline constexpr double same_point_cosine = 0.95;

/// A linearised margin: slope * (offset - normal . x).
struct Plane {
    Vector normal;  ///< Unit vector into the failure region.
    double offset = 0.0;
    double slope = 0.0;

    /// How far a point is on the passing side [sigma].
    [[nodiscard]] double clearance(const Vector& x) const { return offset - normal.dot(x); }
    [[nodiscard]] Vector clearances(const Matrix& points) const {
        return tabulate(points.cols(), [&](Index i) { return offset - points.col(i).dot(normal); });
    }
};

/// The points of a gradient at `base`: a step towards the origin in each variable, and last the base itself.
[[nodiscard]] inline Matrix difference_points(const Vector& base, double step) {
    Matrix points = copies(base, base.size() + 1);
    for (Index i = 0; i < base.size(); ++i) points(i, i) -= std::copysign(step, base[i]);
    return points;
}

/// The margin's plane, from its values at difference_points(). The slope is 0 where there is no gradient.
[[nodiscard]] inline Plane linearise(const Evaluated& answer) {
    const Index last = answer.size() - 1;
    const Vector fall = tabulate(
        last, [&](Index i) { return (answer.margin[last] - answer.margin[i]) / (answer.x(i, i) - answer.x(i, last)); });
    const double slope = fall.norm();
    if (!(slope > 0.0 && slope < infinity)) return {};
    return {fall / slope, (fall.dot(answer.point(last)) + answer.margin[last]) / slope, slope};
}

struct DesignPoint {
    Evaluated point;  ///< One failing point.
    Plane tangent;
    Vector x = point.point(0);
    bool satellite = false;  ///< No ridge parts it from a nearer one, so it is no region of its own.

    [[nodiscard]] double distance() const { return x.norm(); }
};

/// The point nearest to the origin that is behind every plane, by coordinate ascent on the dual problem.
[[nodiscard]] inline Vector nearest_behind(const std::vector<Plane>& planes) {
    constexpr int most_sweeps = 300;  // nearly parallel planes converge slowly, and a rough target does no harm
    constexpr double settled = 1e-4;  // [sigma]; well below a descent's tolerance
    Vector x = Vector::Zero(planes.front().normal.size());
    Vector multipliers = Vector::Zero(length(planes));
    for (int sweep = 0; sweep < most_sweeps; ++sweep) {
        double moved = 0.0;
        for (Index k = 0; k < multipliers.size(); ++k) {
            const double change = std::max(at(planes, k).clearance(x), -multipliers[k]);
            multipliers[k] += change;
            x += change * at(planes, k).normal;
            moved += std::abs(change);
        }
        if (moved < settled) break;
    }
    return x;
}

/// The least clearance of `x` from the design points' tangent planes.
[[nodiscard]] inline double least_clearance(const std::vector<DesignPoint>& known, const Vector& x) {
    double least = infinity;
    for (const DesignPoint& one : known) least = std::min(least, one.tangent.clearance(x));
    return least;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
