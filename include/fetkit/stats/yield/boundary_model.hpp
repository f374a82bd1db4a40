#pragma once

// The surrogate: for each region, its tangent plane plus a Gaussian process. One process for all would have to learn
// the kinks between regions, where nothing fails.

#include <algorithm>
#include <cmath>
#include <fetkit/numeric/math.hpp>
#include <fetkit/stats/yield/descent.hpp>
#include <fetkit/stats/yield/gaussian_process.hpp>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rare {

class BoundaryModel {
public:
    [[nodiscard]] Index region_count() const { return length(regions_); }

    void add_region(const DesignPoint& centre) { regions_.push_back({centre}); }

    /// Refits each region whose share of `known` has changed. Points with no result are left out.
    void train(const Samples& known) {
        const double dimension = real(known.x.rows());
        const std::vector<Indices> members = assign(known.x);
        for (Index k = 0; k < region_count(); ++k) {
            Region& region = at(regions_, k);
            Samples own = known.pick(at(members, k));
            own.append(region.centre.point);
            own.x.colwise() -= region.centre.x();
            const Vector reach = squared_norms(own.x);
            Indices near = lowest(reach, 320);
            std::erase_if(near,
                          [&](Index i) { return reach[i] > 2.5 * dimension + 16.0 || !std::isfinite(own.margin[i]); });
            if (length(near) == region.process.size() && own.size() == region.offered) continue;
            region.offered = own.size();
            own = own.pick(near);
            Vector departure(own.size());
            const Plane& plane = region.centre.tangent;
            for (Index i = 0; i < own.size(); ++i) {
                const double clearance = plane.clearance(region.centre.point.x.col(0)) - plane.normal.dot(own.x.col(i));
                departure[i] = temper(own.margin[i] / plane.slope - clearance);
            }
            region.process.fit(own.x, departure);
        }
    }

    /// The probability that each point fails.
    [[nodiscard]] Vector failure_probability(const Matrix& points) const {
        const Prediction prediction = predict(points);
        Vector probability(points.cols());
        for (Index i = 0; i < points.cols(); ++i) {
            const double score = prediction.mean[i] / (inflation_ * prediction.deviation[i]);
            probability[i] = std::abs(score) > 6.0 ? (score < 0.0 ? 1.0 : 0.0) : normal_cdf(-score);
        }
        return probability;
    }

    /// Scales the stated uncertainty to the errors made on points not yet trained on.
    void calibrate(const Samples& fresh) {
        const Prediction prediction = predict(fresh.x);
        const std::vector<Indices> members = assign(fresh.x);
        squared_scores_ *= 0.4;
        score_count_ *= 0.4;
        for (Index k = 0; k < region_count(); ++k) {
            const Plane& plane = at(regions_, k).centre.tangent;
            for (const Index i : at(members, k)) {
                if (!std::isfinite(fresh.margin[i])) continue;
                const double clearance = plane.clearance(fresh.x.col(i));
                const double truth = clearance + temper(fresh.margin[i] / plane.slope - clearance);
                const double score = std::min(5.0, std::abs(truth - prediction.mean[i]) / prediction.deviation[i]);
                squared_scores_ += score * score;
                score_count_ += 1.0;
            }
        }
        inflation_ = std::max(1.2, 1.1 * std::sqrt(squared_scores_ / score_count_));
    }

private:
    struct Region {
        DesignPoint centre;
        GaussianProcess process{};
        Index offered = 0;
    };

    /// Compresses departures beyond 3 sigma, whose size says nothing about the boundary and would swamp the fit.
    [[nodiscard]] static double temper(double departure) {
        const double size = std::abs(departure);
        return size < 3.0 ? departure : std::copysign(3.0 + std::log(size - 2.0), departure);
    }

    /// For each region, the points that are nearer to failing by its plane than by any other.
    [[nodiscard]] std::vector<Indices> assign(const Matrix& points) const {
        std::vector<Indices> members(regions_.size());
        Vector clearances(region_count());
        for (Index i = 0; i < points.cols(); ++i) {
            for (Index k = 0; k < region_count(); ++k)
                clearances[k] = at(regions_, k).centre.tangent.clearance(points.col(i));
            Index nearest = 0;
            clearances.minCoeff(&nearest);
            at(members, nearest).push_back(i);
        }
        return members;
    }

    /// The margin in sigmas.
    [[nodiscard]] Prediction predict(const Matrix& points) const {
        Prediction all{Vector(points.cols()), Vector(points.cols())};
        const std::vector<Indices> members = assign(points);
        for (Index k = 0; k < region_count(); ++k) {
            const Region& region = at(regions_, k);
            const Prediction own =
                region.process.predict(columns(points, at(members, k)).colwise() - region.centre.x());
            const double doubt = 0.2 / real(region.process.size());  // a few points can fit exactly by luck
            for (Index j = 0; j < own.mean.size(); ++j) {
                const Index i = at(at(members, k), j);
                all.mean[i] = region.centre.tangent.clearance(points.col(i)) + own.mean[j];
                all.deviation[i] = own.deviation[j] + doubt;
            }
        }
        return all;
    }

    std::vector<Region> regions_;
    double squared_scores_ = 9.0;
    double score_count_ = 4.0;
    double inflation_ = 1.5;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
