#pragma once

// Fits a defensive mixture to weighted failing points. An error e in a mean multiplies the estimator's variance by
// exp(|e|^2), so nothing moves from its safe default unless the points show that it should.

#include <algorithm>
#include <cmath>
#include <fetkit/numeric/math.hpp>
#include <fetkit/stats/yield/linear_algebra.hpp>
#include <fetkit/stats/yield/proposal.hpp>
#include <fetkit/stats/yield/tally.hpp>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rare {

/// The normal law with this mean and the covariance of `points` about it, along every axis. The weights sum to 1.
[[nodiscard]] inline Gaussian principal_axes(const Vector& mean, const Matrix& points, const Vector& weights) {
    Matrix rows(points.cols(), points.rows());
    for (Index i = 0; i < points.cols(); ++i) {
        const double root = std::sqrt(weights[i]);
        for (Index j = 0; j < points.rows(); ++j) rows(i, j) = root * (points(j, i) - mean[j]);
    }
    const Eigensystem covariance = symmetric_eigensystem(dots(rows, rows));
    return {mean, 1.0, covariance.vectors, covariance.values};
}

/// Keeps the axes whose variance stands out of the Marchenko-Pastur spread of `samples` points and pools the others.
[[nodiscard]] inline Gaussian keep_distinct_axes(const Gaussian& full, double samples) {
    constexpr double wider = 1.2;     // than that spread's upper edge, which a finite sample overshoots
    constexpr double narrower = 0.7;  // than its lower edge: a stricter test, as a false narrow axis costs more
    const Vector& variances = full.axis_variances;
    const Index dimension = variances.size();
    const double median = variances[dimension / 2];
    const double blur = std::sqrt(real(dimension) / samples);
    const Indices distinct = where(dimension, [&](Index k) {
        return variances[k] > wider * median * square(1.0 + blur) ||
               variances[k] < narrower * median * square(1.0 - blur);
    });
    Gaussian law{full.mean, 1.0, pick(full.axes, distinct), pick(variances, distinct)};
    law.variance = (variances.sum() - law.axis_variances.sum()) / real(dimension - length(distinct));

    // Too wide costs little and too narrow costs much, most of all across a boundary, where the tail is exponential.
    // The pooled variance acts in every direction at once, so its margins shrink with the dimension.
    constexpr double pooled_margin = 0.3;  // over the root of the dimension
    constexpr double narrow_margin = 5.0;  // over the dimension, for each unit that the variance is short of 1
    constexpr double least_variance = 0.02;
    const double narrowness = std::max(0.0, 1.0 - law.variance);
    const double widened = law.variance * (1.0 + pooled_margin / std::sqrt(real(dimension)));
    const double guarded = std::min(1.0, widened * (1.0 + narrow_margin * narrowness / real(dimension)));
    law.variance = std::max({least_variance, widened, guarded});
    constexpr double axis_floor = 0.1;  // added to a narrow axis, which is also doubled
    for (Index k = 0; k < law.axis_variances.size(); ++k) {
        double& variance = law.axis_variances[k];
        variance = std::max(wider * variance, std::min(1.0, 2.0 * variance + axis_floor));
    }
    return law;
}

/// The variance of the points across the direction of their mean, or 1 when they do not show it to differ.
[[nodiscard]] inline double transverse_variance(const Vector& mean, const Matrix& points, const Vector& weights) {
    constexpr double significant = 4.0;     // standard errors; a false alarm costs a factor for each dimension
    constexpr double least_variance = 0.2;  // so few points cannot vouch for less
    if (mean.size() < 2) return 1.0;
    const Matrix centred = relative_to(mean, points);
    const Vector radial = along(centred, mean.normalized());
    const double samples = effective_size(weights);
    const double freedom = real(mean.size() - 1) * (samples - 1.0);
    const Vector across = squared_norms(centred) - Vector(radial.cwiseProduct(radial));
    const double variance = across.dot(weights) * samples / freedom;
    const bool differs = std::abs(variance - 1.0) > significant * std::sqrt(2.0 / freedom);
    return differs ? std::max(least_variance, variance) : 1.0;
}

/// A normal law for the points, its mean shrunk towards `anchor` (James-Stein) by as much as noise explains.
[[nodiscard]] inline Gaussian fit_gaussian(const Vector& anchor, const Matrix& points, Vector weights) {
    // What each part of the fit takes, in points and then in effective samples.
    constexpr Index least_points = 8;
    constexpr double for_a_mean = 3.0;
    constexpr double for_a_variance = 10.0;
    const double dimension = real(anchor.size());
    const double for_a_covariance = 3.0 * dimension + 30.0;
    constexpr double extra_shrinkage = 1.2;  // over James and Stein's, as the noise is itself estimated

    if (points.cols() < least_points || !(weights.sum() > 0.0)) return {anchor};
    const double heaviest = weights.sum() / std::sqrt(real(points.cols()));  // Ionides' truncation
    weights = weights.cwiseMin(heaviest);
    weights = weights / weights.sum();
    const double samples = effective_size(weights);
    if (samples < for_a_mean) return {anchor};

    const Vector mean = points * weights;
    Gaussian law{mean};
    if (samples > for_a_covariance) {
        law = keep_distinct_axes(principal_axes(mean, points, weights), samples);
    } else if (samples > for_a_variance) {
        law.variance = transverse_variance(mean, points, weights);
    }
    const Vector outward = anchor.normalized();
    const Vector shift = mean - anchor;
    const Vector transverse = shift + -outward.dot(shift) * outward;
    const double noise = extra_shrinkage * law.variance * (dimension - 1.0) / samples;
    const double doubt = transverse.squaredNorm() > noise ? noise / transverse.squaredNorm() : 1.0;
    law.mean = mean + -doubt * transverse;
    return law;
}

/// Moves the shares half way to those that minimise the estimator's variance on these points.
inline void tune_shares(Proposal& proposal, const Matrix& points, const Vector& weights) {
    constexpr int sweeps = 10;  // of a fixed point that converges fast, and is only half trusted
    const Proposal::Densities all = proposal.densities(points);
    const double least_peak = all.peak.minCoeff();
    const Vector cost =
        weights.cwiseProduct(floored_exp(tabulate(weights.size(), [&](Index i) { return least_peak - all.peak[i]; })));
    Vector shares = to_vector(proposal.shares);
    for (int sweep = 0; sweep < sweeps; ++sweep) {
        const Vector density = all.ratios * shares;
        const Vector pull =
            along(all.ratios, tabulate(cost.size(), [&](Index i) { return cost[i] / square(density[i]); }));
        for (Index k = 0; k < shares.size(); ++k) shares[k] *= std::sqrt(pull[k]);
        shares = shares / shares.sum();
    }
    if (!std::isfinite(shares.sum())) return;
    for (Index k = 0; k < shares.size(); ++k) at(proposal.shares, k) = 0.5 * (at(proposal.shares, k) + shares[k]);
}

/// Each anchor gets three components: unit variance on the anchor itself, which never drifts and bounds the weights;
/// a fit to the points nearest to it; and a wide copy of that. One more is fitted to all the points, for shells and
/// rings, and the last is p. Part of the samples is shared equally, so that no region is starved on poor evidence.
[[nodiscard]] inline Proposal fit_proposal(const Matrix& anchors, const Matrix& points, const Vector& weights) {
    // The five kinds' shares before tuning. The fit does most of the work; a kind that is useless costs only its share.
    constexpr double anchor_share = 0.25;
    constexpr double fitted_share = 0.40;
    constexpr double wide_share = 0.22;
    constexpr double whole_share = 0.09;
    constexpr double plain_share = 0.04;
    constexpr double equal_part = 0.25;
    // A normal law's squared radius spreads by the root of the dimension, so this is equally bold in any.
    const double widening = 1.0 + 2.0 / std::sqrt(real(anchors.rows()));

    const Gaussian plain = Gaussian::standard(anchors.rows());
    const bool informed = weights.sum() > 0.0;
    const double equal = 1.0 / real(anchors.cols());
    const std::vector<Indices> members = cells(anchors, points);
    const Gaussian whole = fit_gaussian(anchors.cols() == 1 ? Vector(anchors.col(0)) : plain.mean, points, weights);

    Proposal proposal;
    for (Index k = 0; k < anchors.cols(); ++k) {
        const Vector own = pick(weights, at(members, k));
        const double share = informed ? (1.0 - equal_part) * own.sum() / weights.sum() + equal_part * equal : equal;
        const Gaussian fitted =
            anchors.cols() == 1 ? whole : fit_gaussian(anchors.col(k), pick(points, at(members, k)), own);
        Gaussian wide = fitted;
        wide.variance = widening * std::max(std::sqrt(wide.variance), wide.variance);
        wide.axis_variances =
            tabulate(fitted.axes.cols(), [&](Index j) { return widening * std::max(1.0, fitted.axis_variances[j]); });
        proposal.add(anchor_share * share, {anchors.col(k)});
        proposal.add(fitted_share * share, fitted);
        proposal.add(wide_share * share, wide);
    }
    proposal.add(whole_share, whole);
    proposal.add(plain_share, plain);
    if (informed) tune_shares(proposal, points, weights / weights.sum());
    return proposal;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
