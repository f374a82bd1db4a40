#pragma once

// The local search for a design point.
//
// It walks along the failure boundary and never leaves the failing side, so it cannot slip into another region whose
// margin happens to be lower nearby. Tangent planes that the present point still satisfies are kept, and each step aims
// at the nearest point behind all of them; that is what lets it settle in a corner.

#include <algorithm>
#include <cmath>
#include <fetkit/stats/yield/design_point.hpp>
#include <fetkit/stats/yield/ray_root.hpp>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rare {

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
            begin_root(start);
        } else {
            ask_gradient(here(), Phase::outer_gradient);
        }
    }

    [[nodiscard]] Outcome outcome() const { return outcome_; }
    [[nodiscard]] const Matrix& request() const { return request_; }
    [[nodiscard]] DesignPoint design_point() const { return {here_, tangent_}; }

    void receive(const Samples& answer) {
        switch (phase_) {
            case Phase::outer_gradient:
                return begin_reach(linearise(answer));
            case Phase::reach:
                return take_reach(answer);
            case Phase::root:
                return root_.receive(answer) ? arrive() : ask(Phase::root, root_.request());
            case Phase::gradient:
                return take_tangent(answer);
            case Phase::ridge_gradient:
                return add_plane(linearise(answer));
            case Phase::step:
                return take_step(answer);
            case Phase::last_step:
                return take_last_step(answer);
        }
    }

private:
    enum class Phase { outer_gradient, reach, root, gradient, ridge_gradient, step, last_step };
    static constexpr double farthest = 25.0;  // [sigma]; squared weights underflow beyond

    [[nodiscard]] const Vector& here() const { return here_.x.entries(); }

    void ask(Phase phase, const Matrix& points) {
        phase_ = phase;
        request_ = points;
    }

    void ask_gradient(const Vector& base, Phase phase) {
        ++gradients_;
        ask(phase, difference_points(base, rule_.difference));
    }

    // From a passing point: a Newton step with some overshoot, stretched while the margin keeps falling.
    void begin_reach(const Plane& plane) {
        if (plane.slope == 0.0) return end(Outcome::lost);
        for (const DesignPoint& old : *known_) {
            if (old.tangent.normal.dot(plane.normal) > 0.8) return end(Outcome::known);
        }
        start_ = here_;
        target_ = std::min(1.1 * plane.clearance(here()) + 0.1, 6.0) * plane.normal;
        fraction_ = 1.0;
        tries_ = 0;
        ask(Phase::reach, here() + target_);
    }

    void take_reach(const Samples& answer) {
        if (answer.fails(0)) return begin_root(answer);
        const bool better = answer.margin[0] < here_.margin[0];
        if (better) here_ = answer;
        const bool moved = here_.margin[0] < start_.margin[0];
        if (++tries_ < 4 && (!moved || (better && fraction_ >= 1.0))) {
            fraction_ *= moved ? 1.6 : 0.35;
            return ask(Phase::reach, start_.x.entries() + fraction_ * target_);
        }
        if (moved && gradients_ < 6 && here().norm() < farthest) return ask_gradient(here(), Phase::outer_gradient);
        end(Outcome::lost);
    }

    void begin_root(const Samples& failing) {
        const double fraction = rule_.origin_margin / (rule_.origin_margin - failing.margin[0]);
        begin_root(failing, fraction * failing.x.entries().norm());
    }

    void begin_root(const Samples& failing, double guess) {
        root_ = RayRoot(failing, guess, rule_.tolerance);
        ask(Phase::root, root_.request());
    }

    // On the boundary. The gradient is taken a little inside, as just outside another region's margin may be the
    // lowest.
    void arrive() {
        here_ = root_.inside();
        crossed_ridge_ = false;
        if (!std::isfinite(here_.margin[0]) || here().norm() > 4.0 * farthest) return end(Outcome::stuck);
        const bool first = planes_.empty();
        if (near_known(here(), 1.0) || (first && std::abs(least_clearance(*known_, here())) < 0.1))
            return end(Outcome::known);
        ask_gradient(here() + 1.5 * rule_.difference * here().normalized(), Phase::gradient);
    }

    void take_tangent(const Samples& answer) {
        Plane plane = linearise(answer);
        if (plane.slope == 0.0) return end(Outcome::stuck);
        const Index base = answer.size() - 1;
        const double depth = plane.normal.dot(answer.x.col(base) - here());
        const double secant = (here_.margin[0] - answer.margin[base]) / depth;
        if (secant == 0.0) return end(Outcome::stuck);  // the differences saw a jump, not a slope
        if (depth > 0.7 * rule_.difference && secant > 0.0) plane.slope = secant;
        plane.offset = plane.normal.dot(here()) + here_.margin[0] / plane.slope;
        tangent_ = plane;
        add_plane(plane);
    }

    // Along the boundary towards the planes' nearest point. A trial that fails at half the promised gain is progress.
    void add_plane(const Plane& plane) {
        if (plane.slope == 0.0) return finish();
        std::erase_if(planes_, [this](const Plane& old) { return old.clearance(here()) > 0.02; });
        if (planes_.size() >= 12) planes_.erase(planes_.begin());
        planes_.push_back(plane);
        target_ = nearest_behind(planes_);
        gain_ = here().norm() - target_.norm();
        if (near_known(target_, 0.7)) return end(Outcome::known);
        if (gradients_ >= 16) return finish();
        if (gain_ > 4.0 * rule_.tolerance) return ask_step(Phase::step, 1.0);
        // Old planes hold only where the region is convex. One short step by the newest alone puts them to the test.
        target_ = tangent_.offset * tangent_.normal;
        if (here().norm() - target_.norm() > 8.0 * rule_.tolerance) return ask_step(Phase::last_step, 0.6);
        finish();
    }

    [[nodiscard]] Vector on_chord() const { return here() + fraction_ * (target_ - here()); }

    void ask_step(Phase phase, double fraction) {
        fraction_ = fraction;
        ask(phase, 0.5 * (on_chord().norm() + here().norm()) * on_chord().normalized());
    }

    void take_step(const Samples& answer) {
        if (answer.fails(0)) return begin_root(answer, on_chord().norm());
        if (fraction_ * gain_ < 6.0 * rule_.tolerance) return finish();
        if (fraction_ > 0.05) return ask_step(Phase::step, 0.35 * fraction_);
        if (crossed_ridge_) return finish();
        crossed_ridge_ = true;  // even the shortest step crosses a ridge: learn the face behind it
        ask_gradient(answer.x.entries(), Phase::ridge_gradient);
    }

    void take_last_step(const Samples& answer) {
        if (!answer.fails(0)) return finish();
        planes_.assign(1, tangent_);
        begin_root(answer, on_chord().norm());
    }

    void finish() {
        const bool on_boundary = std::abs(tangent_.clearance(here())) < 0.3;
        end(on_boundary && gain_ < 0.2 * here().norm() && here().norm() < farthest ? Outcome::found : Outcome::stuck);
    }

    void end(Outcome outcome) { outcome_ = outcome; }

    [[nodiscard]] bool near_known(const Vector& x, double radius) const {
        return std::any_of(known_->begin(), known_->end(),
                           [&](const DesignPoint& old) { return (old.x() - x).norm() < radius; });
    }

    DescentRule rule_;
    const std::vector<DesignPoint>* known_;
    Outcome outcome_ = Outcome::running;
    Phase phase_ = Phase::gradient;
    Matrix request_;
    Samples here_;   // the best point so far
    Samples start_;  // of the present Newton step
    RayRoot root_;
    Plane tangent_;
    std::vector<Plane> planes_;
    Vector target_;
    double gain_ = 0.0;      // in distance, as promised by the planes
    double fraction_ = 1.0;  // of the way to the target
    int tries_ = 0;
    int gradients_ = 0;
    bool crossed_ridge_ = false;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
