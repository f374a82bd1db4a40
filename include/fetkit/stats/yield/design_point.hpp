#pragma once

// A design point is a failing point that is locally nearest to the origin, and so locally the most probable.

#include <algorithm>
#include <cmath>
#include <fetkit/stats/yield/samples.hpp>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rare {

/// A linearised margin: slope * (offset - normal . x).
struct Plane {
    Vector normal;  ///< Unit vector into the failure region.
    double offset = 0.0;
    double slope = 0.0;

    /// How far a point is on the passing side [sigma].
    [[nodiscard]] double clearance(const Vector& x) const { return offset - normal.dot(x); }
    [[nodiscard]] Vector clearances(const Matrix& points) const { return -points.along(normal) + offset; }
};

/// The points of a gradient at `base`: a step towards the origin in each variable, and last the base itself.
[[nodiscard]] inline Matrix difference_points(const Vector& base, double step) {
    Matrix points = Matrix(base.size(), base.size() + 1).shifted(base);
    for (Index i = 0; i < base.size(); ++i) points(i, i) -= std::copysign(step, base[i]);
    return points;
}

/// The margin's plane, from its values at difference_points(). The slope is 0 where there is no gradient.
[[nodiscard]] inline Plane linearise(const Samples& answer) {
    const Index last = answer.size() - 1;
    const Vector fall = Vector::of(
        last, [&](Index i) { return (answer.margin[last] - answer.margin[i]) / (answer.x(i, i) - answer.x(i, last)); });
    const double slope = fall.norm();
    if (!(slope > 0.0 && slope < infinity)) return {};
    return {fall / slope, (fall.dot(answer.x.col(last)) + answer.margin[last]) / slope, slope};
}

struct DesignPoint {
    Samples point;  ///< One failing point.
    Plane tangent;
    bool satellite = false;  ///< No ridge parts it from a nearer one, so it is no region of its own.

    [[nodiscard]] const Vector& x() const { return point.x.entries(); }
    [[nodiscard]] double distance() const { return x().norm(); }
};

/// The point nearest to the origin that is behind every plane, by coordinate ascent on the dual problem.
[[nodiscard]] inline Vector nearest_behind(const std::vector<Plane>& planes) {
    Vector x(planes.front().normal.size());
    Vector multipliers(length(planes));
    for (int sweep = 0; sweep < 300; ++sweep) {
        double moved = 0.0;
        for (Index k = 0; k < multipliers.size(); ++k) {
            const double change = std::max(at(planes, k).clearance(x), -multipliers[k]);
            multipliers[k] += change;
            x.add(change, at(planes, k).normal);
            moved += std::abs(change);
        }
        if (moved < 1e-4) break;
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
