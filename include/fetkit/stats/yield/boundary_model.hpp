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
        Indices near = reach.lowest(160 + std::max(own.x.rows(), 400 / own.x.rows()));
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

    /// The probability that each point fails, with the process's deviations multiplied by `inflation`.
    ///
    /// Weights grow so fast towards the origin that the least doubt there would outweigh the whole failure rate. So
    /// points inside the sphere through the design point pass, and so do those in front of its plane of which the
    /// process knows nothing. The audit still checks them.
    [[nodiscard]] Vector failure_probability(const Matrix& points, double inflation) const {
        const Prediction margin = predict(points);
        const Vector depths = -points.squared_norms().sqrt() + centre_.distance();
        const Vector clearances = centre_.tangent.clearances(points);
        return Vector::of(points.cols(), [&](Index i) {
            const double deviation = inflation * margin.deviation[i];
            double score = std::max(margin.mean[i] / deviation, (depths[i] - 0.3) / 0.1);
            if (deviation > 1.0) score = std::max(score, 4.0 * clearances[i]);
            return score > 6.0 ? 0.0 : score < -6.0 ? 1.0 : normal_cdf(-score);
        });
    }

    /// The errors of prediction in standard deviations, for the points that test it.
    [[nodiscard]] Vector scores(const Samples& fresh) const {
        const Prediction prediction = predict(fresh.x);

        const Vector errors = (margins(fresh) - prediction.mean) / (prediction.deviation + 0.2 * bends(fresh));
        return errors.pick(where(fresh.size(), [&](Index i) {
            return std::isfinite(fresh.margin[i]) && !(masked_ && !fresh.fails(i) && errors[i] < 0.0);
        }));
    }

private:
    [[nodiscard]] Prediction predict(const Matrix& points) const {
        const Prediction departure = process_.predict(points.shifted(-centre_.x()));
        const double doubt = 0.2 / real(process_.size());  // a few points can fit exactly by luck
        return {centre_.tangent.clearances(points) + departure.mean, departure.deviation + doubt};
    }

    /// Departures from the plane beyond 3 sigma are compressed: their size says nothing about the boundary.
    [[nodiscard]] Vector margins(const Samples& points) const {
        const Vector clearances = centre_.tangent.clearances(points.x);
        return Vector::of(points.size(), [&](Index i) {
            const double departure = points.margin[i] / centre_.tangent.slope - clearances[i];
            const double size = std::abs(departure);
            return clearances[i] + (size < 3.0 ? departure : std::copysign(3.0 + std::log(size - 2.0), departure));
        });
    }

    /// The squared margin, as far as a bent margin can explain a point: bending changes no sign, and keeps the slope at
    /// 0.
    [[nodiscard]] Vector bends(const Samples& points) const {
        const Vector observed = margins(points);
        const Vector clearances = centre_.tangent.clearances(points.x);
        return Vector::of(points.size(), [&](Index i) {
            const bool plausible = observed[i] * clearances[i] > 0.0 &&
                                   observed[i] < std::abs(clearances[i]) * (1.2 + std::abs(clearances[i]));
            return plausible ? std::min({square(observed[i]), square(4.0 * clearances[i]), 16.0}) : 0.0;
        });
    }

    void fit(const Samples& points) {
        process_.fit(points.x.shifted(-centre_.x()), margins(points) - centre_.tangent.clearances(points.x),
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

    void train(const Samples& known) {
        const std::vector<Indices> members = assign(known.x);
        for (Index k = 0; k < length(regions_); ++k) at(regions_, k).train(known.pick(at(members, k)));
    }

    [[nodiscard]] Vector failure_probability(const Matrix& points) const {
        Vector probability(points.cols());
        const std::vector<Indices> members = assign(points);
        for (Index k = 0; k < length(regions_); ++k) {
            const Vector own = at(regions_, k).failure_probability(points.pick(at(members, k)), inflation_);
            for (Index j = 0; j < own.size(); ++j) probability[at(at(members, k), j)] = own[j];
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
