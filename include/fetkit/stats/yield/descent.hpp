#pragma once

// The local search for a design point.
//
// It walks along the failure boundary and never leaves the failing side, so it cannot slip into another region whose
// margin happens to be lower nearby. Tangent planes that the present point still satisfies are kept, and each step aims
// at the nearest point behind all of them; that is what lets it settle in a corner.
//
//     a passing start:  outer_gradient <-> reach      Newton steps, until one fails
//     a failing point:  root                          back along its ray to the boundary
//     on the boundary:  gradient -> step              towards the planes' nearest point; a failing step goes to root
//                       step -> ridge_gradient        if even a short step passes: learn the face behind the ridge
//                       gradient -> last_step         if the planes promise nothing: doubt the old ones, once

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

    Descent(const Evaluated& start, const DescentRule& rule, const std::vector<DesignPoint>& known)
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

    void receive(const Evaluated& answer) {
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

    // Lengths are in sigma unless said. A gradient costs a call for each variable, and anything else one call.
    static constexpr double farthest = 25.0;                  // of a design point; squared weights underflow beyond
    static constexpr double farthest_start = 4.0 * farthest;  // on the boundary: a walk may still come in from there
    static constexpr double shrink = 0.35;  // of a step that went too far; below a half, to get there in three tries

    // Reaching a failure.
    static constexpr double overshoot = 1.1;        // of Newton's step, since it must cross the boundary, not touch it
    static constexpr double least_reach = 0.1;      // added to it, for a start that is nearly there
    static constexpr double longest_reach = 6.0;    // a nearly flat margin would send it anywhere
    static constexpr double stretch = 1.6;          // of a step that helped, for a margin that levels off
    static constexpr int tries_a_gradient = 4;      // by then the step is 4 times or a twentieth of Newton's
    static constexpr int most_outer_gradients = 6;  // a margin that still passes is levelling off above 0

    // Recognising a known region, which saves the rest of the descent.
    static constexpr double known_normal_cosine = 0.8;  // from a passing point, where the gradient is only a hint
    static constexpr double known_radius = 1.0;         // a unit normal law at the known point covers this one
    static constexpr double known_target_radius = 0.7;  // less, as a target is only predicted
    static constexpr double on_known_plane = 0.1;       // the first landing lies on a boundary that is already modelled

    // The tangent, in units of the difference step.
    static constexpr double gradient_depth = 1.5;      // so far inside that every difference still fails
    static constexpr double least_secant_depth = 0.7;  // a shorter secant along the normal is noisier than the gradient

    // Walking along the boundary. Gains in distance are in units of the tolerance.
    static constexpr double plane_slack = 0.02;      // an old plane holds if the point is no further in front of it
    static constexpr std::size_t most_planes = 12;   // a corner of more faces is left to Markov chains
    static constexpr int most_gradients = 16;        // one for each of those faces, and a few to get there
    static constexpr double least_gain = 4.0;        // twice what a root may be off by
    static constexpr double least_retry_gain = 6.0;  // of a step that passed, for a shorter one to be tried
    static constexpr double least_last_gain = 8.0;   // for the old planes to be doubted
    static constexpr double last_fraction = 0.6;     // of that step: short enough to fail on a curved boundary
    static constexpr double least_fraction = 0.05;   // if so short a step passes, a ridge is in the way

    // Accepting the end as a design point.
    static constexpr double most_clearance = 0.3;  // from its own tangent; more means that the margin jumps there
    static constexpr double most_gain_left = 0.2;  // of its distance; more means that the walk stalled on a slope

    [[nodiscard]] Vector here() const { return here_.point(0); }

    void ask(Phase phase, const Vector& point) {
        phase_ = phase;
        request_ = Matrix(point);
    }

    void ask_gradient(const Vector& base, Phase phase) {
        ++gradients_;
        phase_ = phase;
        request_ = difference_points(base, rule_.difference);
    }

    // From a passing point: a Newton step with some overshoot, stretched while the margin keeps falling.
    void begin_reach(const Plane& plane) {
        if (plane.slope == 0.0) return end(Outcome::lost);
        for (const DesignPoint& old : *known_) {
            if (old.tangent.normal.dot(plane.normal) > known_normal_cosine) return end(Outcome::known);
        }
        start_ = here_;
        target_ = std::min(overshoot * plane.clearance(here()) + least_reach, longest_reach) * plane.normal;
        fraction_ = 1.0;
        tries_ = 0;
        ask_reach();
    }

    void ask_reach() { ask(Phase::reach, start_.point(0) + fraction_ * target_); }

    void take_reach(const Evaluated& answer) {
        if (answer.fails(0)) return begin_root(answer);
        const bool better = answer.margin[0] < here_.margin[0];
        if (better) here_ = answer;
        const bool moved = here_.margin[0] < start_.margin[0];
        if (++tries_ < tries_a_gradient && (!moved || (better && fraction_ >= 1.0))) {
            fraction_ *= moved ? stretch : shrink;
            return ask_reach();
        }
        if (moved && gradients_ < most_outer_gradients && here().norm() < farthest) {
            return ask_gradient(here(), Phase::outer_gradient);
        }
        end(Outcome::lost);
    }

    void begin_root(const Evaluated& failing) {
        const double fraction = rule_.origin_margin / (rule_.origin_margin - failing.margin[0]);
        begin_root(failing, fraction * failing.point(0).norm());
    }

    void begin_root(const Evaluated& failing, double guess) {
        root_ = RayRoot(failing, guess, rule_.tolerance);
        ask(Phase::root, root_.request());
    }

    // On the boundary. The gradient is taken a little inside, as just outside another region's margin may be the
    // lowest.
    void arrive() {
        here_ = root_.inside();
        crossed_ridge_ = false;
        const Vector x = here();
        if (!std::isfinite(here_.margin[0]) || x.norm() > farthest_start) return end(Outcome::stuck);
        const bool first = planes_.empty();
        if (near_known(x, known_radius) || (first && std::abs(least_clearance(*known_, x)) < on_known_plane)) {
            return end(Outcome::known);
        }
        ask_gradient(x + gradient_depth * rule_.difference * x.normalized(), Phase::gradient);
    }

    void take_tangent(const Evaluated& answer) {
        Plane plane = linearise(answer);
        if (plane.slope == 0.0) return end(Outcome::stuck);
        const Index base = answer.size() - 1;
        const double depth = plane.clearance(here()) - plane.clearance(answer.point(base));
        const double secant = (here_.margin[0] - answer.margin[base]) / depth;
        if (secant == 0.0) return end(Outcome::stuck);  // the differences saw a jump, not a slope
        if (depth > least_secant_depth * rule_.difference && secant > 0.0) plane.slope = secant;
        plane.offset = plane.normal.dot(here()) + here_.margin[0] / plane.slope;
        tangent_ = plane;
        add_plane(plane);
    }

    // Along the boundary towards the planes' nearest point. A trial that fails at half the promised gain is progress.
    void add_plane(const Plane& plane) {
        if (plane.slope == 0.0) return finish();
        const Vector x = here();
        std::erase_if(planes_, [&x](const Plane& old) { return old.clearance(x) > plane_slack; });
        if (planes_.size() >= most_planes) planes_.erase(planes_.begin());
        planes_.push_back(plane);
        target_ = nearest_behind(planes_);
        gain_ = x.norm() - target_.norm();
        if (near_known(target_, known_target_radius)) return end(Outcome::known);
        if (gradients_ >= most_gradients) return finish();
        if (gain_ > least_gain * rule_.tolerance) return ask_step(Phase::step, 1.0);
        // Old planes hold only where the region is convex. One short step by the newest alone puts them to the test.
        target_ = tangent_.offset * tangent_.normal;
        if (x.norm() - target_.norm() > least_last_gain * rule_.tolerance) {
            return ask_step(Phase::last_step, last_fraction);
        }
        finish();
    }

    [[nodiscard]] Vector on_chord() const { return here() + fraction_ * Vector(target_ - here()); }

    void ask_step(Phase phase, double fraction) {
        fraction_ = fraction;
        const Vector aim = on_chord();
        ask(phase, 0.5 * (aim.norm() + here().norm()) * aim.normalized());
    }

    void take_step(const Evaluated& answer) {
        if (answer.fails(0)) return begin_root(answer, on_chord().norm());
        if (fraction_ * gain_ < least_retry_gain * rule_.tolerance) return finish();
        if (fraction_ > least_fraction) return ask_step(Phase::step, shrink * fraction_);
        if (crossed_ridge_) return finish();
        crossed_ridge_ = true;  // even the shortest step crosses a ridge: learn the face behind it
        ask_gradient(answer.point(0), Phase::ridge_gradient);
    }

    void take_last_step(const Evaluated& answer) {
        if (!answer.fails(0)) return finish();
        planes_.clear();
        planes_.push_back(tangent_);
        begin_root(answer, on_chord().norm());
    }

    void finish() {
        const double distance = here().norm();
        const bool on_boundary = std::abs(tangent_.clearance(here())) < most_clearance;
        end(on_boundary && gain_ < most_gain_left * distance && distance < farthest ? Outcome::found : Outcome::stuck);
    }

    void end(Outcome outcome) { outcome_ = outcome; }

    [[nodiscard]] bool near_known(const Vector& x, double radius) const {
        return std::any_of(known_->begin(), known_->end(),
                           [&](const DesignPoint& old) { return Vector(old.x - x).norm() < radius; });
    }

    DescentRule rule_;
    const std::vector<DesignPoint>* known_;
    Outcome outcome_ = Outcome::running;
    Phase phase_ = Phase::gradient;
    Matrix request_;
    Evaluated here_;   // the best point so far
    Evaluated start_;  // of the present Newton step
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
