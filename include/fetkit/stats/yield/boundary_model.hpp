#pragma once

// The surrogate: for each region, its tangent plane plus a Gaussian process. One process for all would have to learn
// the kinks between regions, where nothing fails.

#include <algorithm>
#include <cmath>
#include <fetkit/numeric/math.hpp>
#include <fetkit/stats/yield/design_point.hpp>
#include <fetkit/stats/yield/gaussian_process.hpp>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rare {

/// One region's margin, in sigmas along its normal.
class RegionModel {
public:
    RegionModel(const DesignPoint& centre, double origin_margin)
        : centre_(centre), masked_(origin_margin < masking * centre.tangent.slope * centre.tangent.offset) {}

    [[nodiscard]] const DesignPoint& centre() const { return centre_; }

    /// Refits if there are new points. Those with no result are left out.
    void train(Evaluated own) {
        if (own.size() == offered_) return;
        offered_ = own.size();
        own.append(centre_.point);
        const Index dimension = own.x.rows();
        const Index most_points = 160 + std::max(dimension, 400 / dimension);  // a fit's cost is their cube
        const double most_reach = 2.5 * real(dimension) + 16.0;  // squared; the proposal's wide part stays within it
        const Vector reach = squared_norms(relative_to(centre_.x, own.x));
        Indices near = lowest(reach, most_points);
        std::erase_if(near, [&](Index i) { return reach[i] > most_reach || !std::isfinite(own.margin[i]); });
        own = own.pick(near);
        if (!masked_) return fit(own);

        const Vector observed = margins(own);
        const Vector clearances = centre_.tangent.clearances(own.x);
        const auto plausible = [&](Index i) { return own.fails(i) || observed[i] > unmasked * clearances[i]; };
        fit(own.pick(where(own.size(), plausible)));
        const Posterior first = predict(own.x);
        fit(own.pick(where(own.size(),
                           [&](Index i) { return plausible(i) || observed[i] > first.mean[i] - first.deviation[i]; })));
    }

    /// The probability that each point fails, with the process's deviations multiplied by `inflation`.
    ///
    /// Weights grow so fast towards the origin that the least doubt there would outweigh the whole failure rate. So
    /// points inside the sphere through the design point pass, and so do those in front of its plane of which the
    /// process knows nothing. The audit still checks them.
    [[nodiscard]] Vector failure_probability(const Matrix& points, double inflation) const {
        constexpr double sphere_slack = 0.3;  // [sigma]; as far as a design point may be off
        constexpr double sphere_blur = 0.1;   // [sigma]
        constexpr double ignorance = 1.0;     // [sigma]; a deviation beyond it says nothing
        constexpr double plane_blur = 0.25;   // [sigma]
        constexpr double certain = 6.0;       // standard deviations
        const Posterior margin = predict(points);
        const Vector norms = squared_norms(points);
        const Vector clearances = centre_.tangent.clearances(points);
        const double distance = centre_.distance();
        return tabulate(points.cols(), [&](Index i) {
            const double deviation = inflation * margin.deviation[i];
            const double depth = distance - std::sqrt(norms[i]);
            double score = std::max(margin.mean[i] / deviation, (depth - sphere_slack) / sphere_blur);
            if (deviation > ignorance) score = std::max(score, clearances[i] / plane_blur);
            return score > certain ? 0.0 : score < -certain ? 1.0 : normal_cdf(-score);
        });
    }

    /// The errors of prediction in standard deviations, for the points that test it.
    [[nodiscard]] Vector scores(const Evaluated& fresh) const {
        constexpr double bend_doubt = 0.2;  // of the squared margin: predictions leave the bend out
        const Posterior expected = predict(fresh.x);
        const Vector observed = margins(fresh);
        const Vector bent = bends(fresh);
        const Vector errors = tabulate(fresh.size(), [&](Index i) {
            return (observed[i] - expected.mean[i]) / (expected.deviation[i] + bend_doubt * bent[i]);
        });
        return pick(errors, where(fresh.size(), [&](Index i) {
                        return std::isfinite(fresh.margin[i]) && !(masked_ && !fresh.fails(i) && errors[i] < 0.0);
                    }));
    }

private:
    static constexpr double masking = 0.7;   // of the plane's margin at the origin; mere saturation leaves more
    static constexpr double unmasked = 0.9;  // of the plane's margin at a point: it is then this region's own

    [[nodiscard]] Posterior predict(const Matrix& points) const {
        Posterior margin = process_.predict(relative_to(centre_.x, points));
        const Vector clearances = centre_.tangent.clearances(points);
        const double doubt = 0.2 / real(process_.size());  // [sigma]; a few points can fit exactly by luck
        for (Index i = 0; i < points.cols(); ++i) {
            margin.mean[i] += clearances[i];
            margin.deviation[i] += doubt;
        }
        return margin;
    }

    /// Large departures from the plane are compressed: their size says nothing about the boundary.
    [[nodiscard]] Vector margins(const Evaluated& points) const {
        constexpr double large = 3.0;  // [sigma]
        const Vector clearances = centre_.tangent.clearances(points.x);
        return tabulate(points.size(), [&](Index i) {
            const double departure = points.margin[i] / centre_.tangent.slope - clearances[i];
            const double excess = std::abs(departure) - large;
            return clearances[i] + (excess < 0.0 ? departure : std::copysign(large + std::log1p(excess), departure));
        });
    }

    /// The squared margin, as far as a bent margin can explain a point: bending changes no sign, and keeps the slope at
    /// 0.
    [[nodiscard]] Vector bends(const Evaluated& points) const {
        constexpr double slope_slack = 1.2;  // the tangent's slope is a difference's
        constexpr double most_bent = 4.0;    // [sigma], and times the clearance: one point must not decide the bend
        const Vector observed = margins(points);
        const Vector clearances = centre_.tangent.clearances(points.x);
        return tabulate(points.size(), [&](Index i) {
            const double size = std::abs(clearances[i]);
            const bool plausible = observed[i] * clearances[i] > 0.0 && observed[i] < size * (slope_slack + size);
            return plausible ? square(std::min({std::abs(observed[i]), most_bent * size, most_bent})) : 0.0;
        });
    }

    void fit(const Evaluated& points) {
        process_.fit(relative_to(centre_.x, points.x), margins(points) - centre_.tangent.clearances(points.x),
                     bends(points));
    }

    DesignPoint centre_;
    // The margin levels off on the way to the origin, as when another region's is lower there. A passing margin may
    // then be only a lower bound on this region's, and is trained on only if it is about as high as expected.
    bool masked_;
    GaussianProcess process_;
    Index offered_ = -1;
};

class BoundaryModel {
public:
    void add_region(const DesignPoint& centre, double origin_margin) { regions_.emplace_back(centre, origin_margin); }

    void train(const Evaluated& known) {
        const std::vector<Indices> members = assign(known.x);
        for (Index k = 0; k < length(regions_); ++k) at(regions_, k).train(known.pick(at(members, k)));
    }

    [[nodiscard]] Vector failure_probability(const Matrix& points) const {
        Vector probability = Vector::Zero(points.cols());
        const std::vector<Indices> members = assign(points);
        for (Index k = 0; k < length(regions_); ++k) {
            const Vector own = at(regions_, k).failure_probability(pick(points, at(members, k)), inflation_);
            for (Index j = 0; j < own.size(); ++j) probability[at(at(members, k), j)] = own[j];
        }
        return probability;
    }

    /// Scales the stated uncertainty to the errors made on points not yet trained on, the recent ones most.
    void calibrate(const Evaluated& fresh) {
        constexpr double memory = 0.4;           // of earlier batches, which tested an older model
        constexpr double worst_score = 5.0;      // one wild point is the region search's business
        constexpr double caution = 1.1;          // too little doubt costs coverage, too much only calls
        constexpr double least_inflation = 1.2;  // a process tuned on its own data is always too sure
        const std::vector<Indices> members = assign(fresh.x);
        squared_scores_ *= memory;
        score_count_ *= memory;
        for (Index k = 0; k < length(regions_); ++k) {
            for (const double score : to_list(at(regions_, k).scores(fresh.pick(at(members, k))))) {
                squared_scores_ += square(std::min(std::abs(score), worst_score));
                score_count_ += 1.0;
            }
        }
        inflation_ = std::max(least_inflation, caution * std::sqrt(squared_scores_ / score_count_));
    }

private:
    /// For each region, the points that are nearer to failing by its plane than by any other.
    [[nodiscard]] std::vector<Indices> assign(const Matrix& points) const {
        const auto clearances = [&](Index k) { return at(regions_, k).centre().tangent.clearances(points); };
        return group_by_least(transposed(tabulate_columns(points.cols(), length(regions_), clearances)));
    }

    std::vector<RegionModel> regions_;
    // At first, as if four points had been off by 1.5 standard deviations.
    double inflation_ = 1.5;
    double score_count_ = 4.0;
    double squared_scores_ = score_count_ * inflation_ * inflation_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
