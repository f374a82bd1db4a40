#pragma once

// The local search for a design point: the failing point nearest to the origin, from a given start.
//
// The search walks along the failure boundary and never leaves the failing side, so it cannot slip into another
// region whose margin happens to be lower nearby. Tangent planes that the present point still satisfies are kept, and
// each step aims at the nearest point behind all of them; that is what lets it settle in a corner.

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

    /// How far `x` is on the passing side [sigma].
    [[nodiscard]] double clearance(const Eigen::Ref<const Vector>& x) const { return offset - normal.dot(x); }
};

struct DesignPoint {
    Samples point;  ///< One failing point.
    Plane tangent;

    [[nodiscard]] Vector x() const { return point.x.col(0); }
    [[nodiscard]] double distance() const { return point.x.norm(); }
};

/// The point nearest to the origin that is behind every plane, by coordinate ascent on the dual problem.
[[nodiscard]] inline Vector nearest_behind(const std::vector<Plane>& planes) {
    Vector x = Vector::Zero(planes.front().normal.size());
    Vector multipliers = Vector::Zero(length(planes));
    for (int sweep = 0; sweep < 300; ++sweep) {
        double moved = 0.0;
        for (Index k = 0; k < multipliers.size(); ++k) {
            const double change = std::max(at(planes, k).clearance(x), -multipliers[k]);
            multipliers[k] += change;
            x += change * at(planes, k).normal;
            moved += std::abs(change);
        }
        if (moved < 1e-4) break;
    }
    return x;
}

struct DescentRule {
    double origin_margin = 0.0;  ///< Must pass.
    double difference = 0.05;    ///< Step of the finite differences [sigma]; large, to ride over a simulator's noise.
    double tolerance = 0.01;     ///< On the distance of the design point [sigma].
};

/// One search. It asks for points and is told their margins, so that several searches can share a batch.
class Descent {
public:
    enum class Outcome {
        running,
        found,  ///< `design_point()` is a local minimum, or as near to one as the margin's smoothness allows.
        known,  ///< It was heading for a design point found before.
        stuck,  ///< It has a failing point, but the margin there is flat, NaN or jumps.
        lost,   ///< It never reached a failure.
    };

    Descent(const Samples& start, const DescentRule& rule, const std::vector<DesignPoint>& known)
        : rule_(rule), known_(&known), here_(start) {
        if (start.fails(0)) {
            begin_root(start, not_known);
        } else {
            ask_gradient(start);
        }
    }

    [[nodiscard]] Outcome outcome() const { return outcome_; }
    [[nodiscard]] const Matrix& request() const { return request_; }
    [[nodiscard]] DesignPoint design_point() const { return {here_, tangent_}; }

    void receive(const Samples& answer) {
        switch (phase_) {
            case Phase::gradient:
                return take_gradient(answer);
            case Phase::reach:
                return take_reach(answer);
            case Phase::root:
                return take_root(answer);
            case Phase::step:
                return take_step(answer);
        }
    }

private:
    enum class Phase { gradient, reach, root, step };
    static constexpr double not_known = -1.0;
    static constexpr double farthest = 25.0;  // [sigma]; squared weights underflow beyond

    void ask(Phase phase, const Matrix& points) {
        phase_ = phase;
        request_ = points;
    }

    void ask_gradient(const Samples& base) {
        base_ = base;
        Matrix points = base.x.replicate(1, base.x.rows());
        for (Index i = 0; i < points.rows(); ++i) points(i, i) -= std::copysign(rule_.difference, points(i, i));
        ask(Phase::gradient, points);
    }

    void take_gradient(const Samples& answer) {
        ++gradients_;
        Vector gradient(answer.size());
        for (Index i = 0; i < gradient.size(); ++i) {
            gradient[i] = (answer.margin[i] - base_.margin[0]) / (answer.x(i, i) - base_.x(i, 0));
        }
        const double slope = gradient.norm();
        if (!(slope > 0.0 && slope < infinity)) {
            outcome_ = here_.fails(0) ? Outcome::stuck : Outcome::lost;
            return;
        }
        const Vector normal = -gradient / slope;
        const Plane plane{normal, normal.dot(base_.x.col(0)) + base_.margin[0] / slope, slope};
        if (!here_.fails(0)) return begin_reach(plane);
        if (base_.fails(0)) tangent_ = plane;
        std::erase_if(planes_, [this](const Plane& old) { return old.clearance(here_.x.col(0)) > 0.02; });
        if (planes_.size() >= 12) planes_.erase(planes_.begin());
        planes_.push_back(plane);
        begin_step();
    }

    // From a passing point: a Newton step with some overshoot, stretched while the margin keeps falling.
    void begin_reach(const Plane& plane) {
        const double clearance = plane.clearance(here_.x.col(0));
        target_ = std::min(1.1 * clearance + 0.1, 8.0) * plane.normal;
        if (clearance < 3.0 && heads_for_known(plane)) {
            outcome_ = Outcome::known;
            return;
        }
        fraction_ = 1.0;
        tries_ = 0;
        ask(Phase::reach, base_.x + target_);
    }

    void take_reach(const Samples& answer) {
        if (answer.fails(0)) return begin_root(answer, not_known);
        const bool better = answer.margin[0] < here_.margin[0];
        if (better) here_ = answer;
        const bool moved = here_.margin[0] < base_.margin[0];
        if (++tries_ < 4 && (!moved || (better && fraction_ >= 1.0))) {
            fraction_ *= moved ? 1.6 : 0.35;
            return ask(Phase::reach, base_.x + fraction_ * target_);
        }
        if (moved && gradients_ < 6 && here_.x.norm() < farthest) return ask_gradient(here_);
        outcome_ = Outcome::lost;
    }

    // From a failing point to the boundary, along the ray to the origin: secant steps inside a bracket.
    void begin_root(const Samples& failing, double guess) {
        here_ = failing;
        passing_radius_ = 0.0;
        last_radius_ = failing.x.norm();
        last_margin_ = failing.margin[0];
        tries_ = 0;
        if (guess == not_known) guess = last_radius_ * rule_.origin_margin / (rule_.origin_margin - last_margin_);
        ask_root(guess);
    }

    void ask_root(double guess) {
        const double failing_radius = here_.x.norm();
        double radius = guess + 0.5 * rule_.tolerance;
        const bool secant_is_slow = tries_ >= 4 && tries_ % 2 == 0;
        if (!(guess > passing_radius_ && radius < failing_radius) || secant_is_slow) {
            radius = 0.5 * (passing_radius_ + failing_radius);
        }
        ask(Phase::root, here_.x * (radius / failing_radius));
    }

    void take_root(const Samples& answer) {
        const double radius = answer.x.norm();
        const double margin = answer.margin[0];
        const bool finite = std::isfinite(margin) && std::isfinite(last_margin_);
        const double guess = finite ? radius - margin * (radius - last_radius_) / (margin - last_margin_) : not_known;
        last_radius_ = radius;
        last_margin_ = margin;
        if (answer.fails(0)) {
            here_ = answer;
        } else {
            passing_radius_ = radius;
        }
        const double failing_radius = here_.x.norm();
        const bool close = std::abs(failing_radius - guess) < 2.0 * rule_.tolerance ||
                           failing_radius - passing_radius_ < 2.0 * rule_.tolerance;
        if (!close && ++tries_ < 14) return ask_root(guess);
        retried_ = false;
        if (!std::isfinite(here_.margin[0]) || failing_radius > 4.0 * farthest) {
            outcome_ = Outcome::stuck;
        } else if (near_known(here_.x.col(0), 1.0)) {
            outcome_ = Outcome::known;
        } else {
            ask_gradient(here_);
        }
    }

    // Along the boundary towards the planes' nearest point. A trial that fails at half the promised gain is progress.
    void begin_step() {
        target_ = nearest_behind(planes_);
        const double gain = here_.x.norm() - target_.norm();
        if (near_known(target_, 0.7)) {
            outcome_ = Outcome::known;
        } else if (gain < 3.0 * rule_.tolerance || gradients_ >= 16) {
            finish(gain);
        } else {
            fraction_ = 1.0;
            ask_step();
        }
    }

    [[nodiscard]] Vector on_chord() const { return here_.x.col(0) + fraction_ * (target_ - here_.x.col(0)); }

    void ask_step() {
        const Vector chord = on_chord();
        ask(Phase::step, 0.5 * (chord.norm() + here_.x.norm()) * chord.normalized());
    }

    void take_step(const Samples& answer) {
        if (answer.fails(0)) return begin_root(answer, on_chord().norm());
        if (fraction_ > 0.05) {
            fraction_ *= 0.35;
            return ask_step();
        }
        if (retried_) return finish(here_.x.norm() - target_.norm());
        retried_ = true;  // the last trial crossed a ridge: learn the face behind it
        ask_gradient(answer);
    }

    /// Ends the search, with `gain` still promised by the planes.
    void finish(double gain) {
        const bool on_boundary = std::abs(tangent_.clearance(here_.x.col(0))) < 0.3;
        const bool jumps = tangent_.slope * rule_.difference > 0.5 * rule_.origin_margin && here_.x.norm() > 1.0;
        const bool sound = on_boundary && !jumps && gain < 0.5 && here_.x.norm() < farthest;
        outcome_ = sound ? Outcome::found : Outcome::stuck;
    }

    [[nodiscard]] bool near_known(const Vector& x, double radius) const {
        return std::any_of(known_->begin(), known_->end(),
                           [&](const DesignPoint& old) { return (old.x() - x).norm() < radius; });
    }

    [[nodiscard]] bool heads_for_known(const Plane& plane) const {
        return std::any_of(known_->begin(), known_->end(),
                           [&](const DesignPoint& old) { return old.tangent.normal.dot(plane.normal) > 0.85; });
    }

    DescentRule rule_;
    const std::vector<DesignPoint>* known_;
    Outcome outcome_ = Outcome::running;
    Phase phase_ = Phase::gradient;
    Matrix request_;
    Samples here_;  // the best point so far
    Samples base_;  // where the gradient is taken
    Plane tangent_;
    std::vector<Plane> planes_;
    Vector target_;
    double fraction_ = 1.0;
    double passing_radius_ = 0.0;
    double last_radius_ = 0.0;
    double last_margin_ = 0.0;
    int tries_ = 0;
    int gradients_ = 0;
    bool retried_ = false;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
