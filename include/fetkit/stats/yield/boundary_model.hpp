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
        : centre_(centre), masked_(origin_margin < 0.7 * centre.tangent.slope * centre.tangent.offset) {}

    [[nodiscard]] const DesignPoint& centre() const { return centre_; }

    /// Refits if there are new points. Those with no result are left out.
    void train(Samples own) {
        if (own.size() == offered_) return;
        offered_ = own.size();
        own.append(centre_.point);
        const Vector reach = own.x.shifted(-centre_.x()).squared_norms();
        Indices near = reach.lowest(256);
        std::erase_if(
            near, [&](Index i) { return reach[i] > 2.5 * real(own.x.rows()) + 16.0 || !std::isfinite(own.margin[i]); });
        own = own.pick(near);
        if (!masked_) return fit(own);

        const Vector observed = margins(own);
        const Vector clearances = centre_.tangent.clearances(own.x);
        const auto plausible = [&](Index i) { return own.fails(i) || observed[i] > 0.9 * clearances[i]; };
        fit(own.pick(where(own.size(), plausible)));
        const Prediction first = predict(own.x);
        fit(own.pick(where(own.size(),
                           [&](Index i) { return plausible(i) || observed[i] > first.mean[i] - first.deviation[i]; })));
    }

    [[nodiscard]] Prediction predict(const Matrix& points) const {
        const Prediction departure = process_.predict(points.shifted(-centre_.x()));
        const double doubt = 0.2 / real(process_.size());  // a few points can fit exactly by luck
        return {centre_.tangent.clearances(points) + departure.mean, departure.deviation + doubt};
    }

    /// The errors of prediction in standard deviations, for the points that test it.
    [[nodiscard]] Vector scores(const Samples& fresh) const {
        const Prediction prediction = predict(fresh.x);
        const Vector errors = (margins(fresh) - prediction.mean) / prediction.deviation;
        return errors.pick(where(fresh.size(), [&](Index i) {
            return std::isfinite(fresh.margin[i]) && !(masked_ && !fresh.fails(i) && errors[i] < 0.0);
        }));
    }

private:
    /// Departures from the plane beyond 3 sigma are compressed: their size says nothing about the boundary.
    [[nodiscard]] Vector margins(const Samples& points) const {
        const Vector clearances = centre_.tangent.clearances(points.x);
        return Vector::of(points.size(), [&](Index i) {
            const double departure = points.margin[i] / centre_.tangent.slope - clearances[i];
            const double size = std::abs(departure);
            return clearances[i] + (size < 3.0 ? departure : std::copysign(3.0 + std::log(size - 2.0), departure));
        });
    }

    void fit(const Samples& points) {
        process_.fit(points.x.shifted(-centre_.x()), margins(points) - centre_.tangent.clearances(points.x));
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

    void train(const Samples& known) {
        const std::vector<Indices> members = assign(known.x);
        for (Index k = 0; k < length(regions_); ++k) at(regions_, k).train(known.pick(at(members, k)));
    }

    /// The probability that each point fails. Well inside the sphere through the design point it is 0, whatever the
    /// process doubts: there the weights are so large that the least doubt would outweigh the whole failure rate.
    [[nodiscard]] Vector failure_probability(const Matrix& points) const {
        Vector probability(points.cols());
        const Vector radii = points.squared_norms().sqrt();
        const std::vector<Indices> members = assign(points);
        for (Index k = 0; k < length(regions_); ++k) {
            const Prediction margin = at(regions_, k).predict(points.pick(at(members, k)));
            const double distance = at(regions_, k).centre().distance();
            for (Index j = 0; j < margin.mean.size(); ++j) {
                const Index i = at(at(members, k), j);
                const double score =
                    std::max(margin.mean[j] / (inflation_ * margin.deviation[j]), (distance - 0.3 - radii[i]) / 0.1);
                probability[i] = score > 6.0 ? 0.0 : score < -6.0 ? 1.0 : normal_cdf(-score);
            }
        }
        return probability;
    }

    /// Scales the stated uncertainty to the errors made on points not yet trained on, the recent ones most.
    void calibrate(const Samples& fresh) {
        const std::vector<Indices> members = assign(fresh.x);
        Vector scores;
        for (Index k = 0; k < length(regions_); ++k) scores.append(at(regions_, k).scores(fresh.pick(at(members, k))));
        squared_scores_ = 0.4 * squared_scores_ + (scores * scores).at_most(25.0).sum();
        score_count_ = 0.4 * score_count_ + real(scores.size());
        inflation_ = std::max(1.2, 1.1 * std::sqrt(squared_scores_ / score_count_));
    }

private:
    /// For each region, the points that are nearer to failing by its plane than by any other.
    [[nodiscard]] std::vector<Indices> assign(const Matrix& points) const {
        const auto clearances = [&](Index k) { return at(regions_, k).centre().tangent.clearances(points); };
        return group_by_least(Matrix::of(points.cols(), length(regions_), clearances).transposed());
    }

    std::vector<RegionModel> regions_;
    double squared_scores_ = 9.0;
    double score_count_ = 4.0;
    double inflation_ = 1.5;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
