#pragma once

// Where the ray from a passing origin to a failing point crosses the boundary: secant steps inside a bracket.

#include <cmath>
#include <fetkit/stats/yield/evaluated.hpp>

namespace fetkit::inline FETKIT_ISA::detail::rare {

class RayRoot {
public:
    RayRoot() = default;

    /// `guess` is a radius; `tolerance` is on the radius too [sigma].
    RayRoot(const Evaluated& failing, double guess, double tolerance)
        : inside_(failing),
          guess_(guess),
          tolerance_(tolerance),
          last_radius_(radius()),
          last_margin_(failing.margin[0]) {}

    /// The failing point nearest to the boundary so far.
    [[nodiscard]] const Evaluated& inside() const { return inside_; }

    /// The next point to evaluate. It aims just inside, so that a good guess ends the search.
    [[nodiscard]] Vector request() const {
        const double aim = guess_ + 0.5 * tolerance_;
        const bool secant_is_slow = steps_ >= secant_steps && steps_ % 2 == 0;
        const bool usable = guess_ > passing_radius_ && aim < radius() && !secant_is_slow;
        return (usable ? aim : 0.5 * (passing_radius_ + radius())) / radius() * inside_.point(0);
    }

    /// True once the boundary is found.
    bool receive(const Evaluated& answer) {
        const double tried = answer.point(0).norm();
        const double margin = answer.margin[0];
        const bool finite = std::isfinite(margin) && std::isfinite(last_margin_);
        guess_ = finite ? tried - margin * (tried - last_radius_) / (margin - last_margin_) : -1.0;
        last_radius_ = tried;
        last_margin_ = margin;
        if (answer.fails(0)) {
            inside_ = answer;
        } else {
            passing_radius_ = tried;
        }
        return std::abs(radius() - guess_) < 2.0 * tolerance_ || radius() - passing_radius_ < 2.0 * tolerance_ ||
               ++steps_ >= most_steps;
    }

private:
    static constexpr int secant_steps = 4;  // enough for a smooth margin; after them every other step bisects
    static constexpr int most_steps = 14;   // bisection alone narrows 100 sigma to 0.01 in as many

    [[nodiscard]] double radius() const { return inside_.point(0).norm(); }

    Evaluated inside_;
    double guess_ = 0.0;
    double tolerance_ = 0.0;
    double last_radius_ = 0.0;
    double last_margin_ = 0.0;
    double passing_radius_ = 0.0;
    int steps_ = 0;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
