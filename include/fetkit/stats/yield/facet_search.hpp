#pragma once

// The boundary of a largest-of-many margin, such as a DAC's INL, is made of facets that meet in creases. Neighbouring
// facets have nearly the same slope and mostly fail together far out, so the region search can take one for another. A
// surrogate that lacks a facet is sure of a pass where few of its samples go, and its audit seldom finds that out.
//
// A missing facet shows as points whose margin is lower than any known plane predicts. So does mere curvature, and the
// gradient at such a point tells them apart: a facet's plane still holds at its own point nearest to the origin.

#include <algorithm>
#include <cmath>
#include <fetkit/stats/yield/design_point.hpp>
#include <fetkit/stats/yield/linear_algebra.hpp>
#include <fetkit/stats/yield/region_search.hpp>
#include <fetkit/stats/yield/run.hpp>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rare {

class FacetSearch {
public:
    FacetSearch(Run& run, RegionSearch& regions) : run_(&run), regions_(&regions) {}

    /// Whether two design points lie so near each other that a crease must join them.
    [[nodiscard]] bool creased() const {
        const Matrix anchors = regions_->anchors();
        for (Index i = 0; i < anchors.cols(); ++i) {
            for (Index j = 0; j < i; ++j) {
                const double alike = cosine(anchors.col(i), anchors.col(j));
                if (alike > least_crease_cosine && alike < same_point_cosine) return true;
            }
        }
        return false;
    }

    /// Whether a creased boundary had suspicious points left when the calls ran short.
    [[nodiscard]] bool cut_short() const { return cut_short_; }

    /// Probes the most suspicious of the `known` points while that finds facets. True if it found any.
    bool extend(const Evaluated& known) {
        bool found = false;
        for (int fruitless = 0; fruitless < (creased() ? patience_if_creased : 1);) {
            const Index suspect = most_suspicious(known);
            if (suspect < 0) break;
            if (run_->remaining() < gradients_in_reserve * (run_->dimension() + 1) + calls_in_reserve) {
                cut_short_ = creased();
                break;
            }
            probed_.push_back(suspect);
            const bool fruitful = probe(known.point(suspect));
            fruitless = fruitful ? 0 : fruitless + 1;
            found = found || fruitful;
        }
        return found;
    }

private:
    static constexpr double least_crease_cosine =
        0.3;                                          // facets further apart fail apart, and the region search sees it
    static constexpr int patience_if_creased = 3;     // fruitless probes in a row
    static constexpr double least_shortfall = 0.15;   // [sigma]; above a simulator's noise
    static constexpr double bend_allowance = 0.3;     // of a margin: away from its zero it may saturate or steepen
    static constexpr double overshoot = 0.2;          // [sigma] behind a plane, to fail though the facet is curved
    static constexpr double least_novelty = 0.1;      // [sigma] in front of every known plane, overshoot and all
    static constexpr Index gradients_in_reserve = 4;  // a probe and the descent after it
    static constexpr Index calls_in_reserve = 60;     // an audit

    /// The point whose margin falls most steeply short of every plane's; -1 if none does by much.
    [[nodiscard]] Index most_suspicious(const Evaluated& known) const {
        if (regions_->found().empty() || known.size() == 0) return -1;
        std::vector<Plane> planes = planes_;
        for (const DesignPoint& one : regions_->found()) planes.push_back(one.tangent);
        Vector predicted = Vector::Constant(known.size(), infinity);
        Vector slopes(known.size());
        for (const Plane& plane : planes) {
            const Vector margins = plane.slope * plane.clearances(known.x);
            for (Index i = 0; i < known.size(); ++i) {
                if (margins[i] >= predicted[i]) continue;
                predicted[i] = margins[i];
                slopes[i] = plane.slope;
            }
        }
        // Curvature's shortfall grows with the square of the distance from a design point, and a facet's only linearly.
        const Matrix reach = squared_distances(regions_->anchors(), known.x);
        Vector suspicion = tabulate(known.size(), [&](Index i) {
            const double margin = known.margin[i];
            const double shortfall = (predicted[i] - margin - bend_allowance * std::abs(margin)) / slopes[i];
            const bool suspect = std::isfinite(margin) && shortfall > least_shortfall;
            return suspect ? shortfall / std::sqrt(1.0 + reach.col(i).minCoeff()) : 0.0;
        });
        for (const Index i : probed_) suspicion[i] = 0.0;
        return suspicion.maxCoeff() > 0.0 ? index_of_most(suspicion) : -1;
    }

    /// True if the plane at `x` leads to a failure that the region search did not know.
    bool probe(const Vector& x) {
        const Plane plane = linearise(run_->evaluate(difference_points(x, regions_->descent_rule().difference)));
        if (plane.slope == 0.0) return false;
        planes_.push_back(plane);
        const Vector foot = (plane.offset + overshoot) * plane.normal;
        const double clearance = least_clearance(regions_->found(), foot);
        if (!regions_->matters(std::max(0.0, plane.offset)) || clearance < least_novelty) return false;
        Evaluated reached = run_->evaluate_at(foot);
        const double left = reached.margin[0] / plane.slope;  // [sigma]
        if (left >= 0.0 && left < 0.5 * clearance)
            reached = run_->evaluate_at(foot + (left + overshoot) * plane.normal);
        if (!reached.fails(0)) return false;
        const Index before = regions_->anchors().cols();
        regions_->follow(reached);
        return regions_->anchors().cols() > before;
    }

    Run* run_;
    RegionSearch* regions_;
    std::vector<Plane> planes_;  // of the probes: each explains its own neighbourhood
    Indices probed_;
    bool cut_short_ = false;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
