#pragma once

// Fits a defensive mixture to weighted failing points. An error e in a mean multiplies the estimator's variance by
// exp(|e|^2), so nothing moves from its safe default unless the points show that it should.

#include <algorithm>
#include <cmath>
#include <fetkit/stats/yield/linear_algebra.hpp>
#include <fetkit/stats/yield/proposal.hpp>
#include <fetkit/stats/yield/tally.hpp>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rare {

/// The normal law with this mean and the covariance of `points` about it, along every axis. The weights sum to 1.
[[nodiscard]] inline Gaussian principal_axes(const Vector& mean, const Matrix& points, const Vector& weights) {
    const Matrix centred = points.shifted(-mean).transposed();
    const Vector roots = weights.sqrt();
    const Matrix rows = Matrix::of(centred.rows(), centred.cols(), [&](Index j) { return centred.col(j) * roots; });
    const Spectrum spectrum = symmetric_spectrum(dots(rows, rows));
    return {mean, 1.0, spectrum.vectors, spectrum.values};
}

/// Keeps the axes whose variance stands out of the Marchenko-Pastur spread of `samples` points and pools the others.
[[nodiscard]] inline Gaussian keep_distinct_axes(const Gaussian& full, double samples) {
    const Vector& variances = full.axis_variances;
    const Index dimension = variances.size();
    const double median = variances[dimension / 2];
    const double blur = std::sqrt(real(dimension) / samples);
    const Indices distinct = where(dimension, [&](Index k) {
        return variances[k] > 1.2 * median * (1.0 + blur) * (1.0 + blur) ||
               variances[k] < 0.7 * median * (1.0 - blur) * (1.0 - blur);
    });
    Gaussian law{full.mean, 1.0, full.axes.pick(distinct), variances.pick(distinct)};
    law.variance = (variances.sum() - law.axis_variances.sum()) / real(dimension - length(distinct));

    // Too wide costs little and too narrow costs much, most of all across a boundary, where the tail is exponential.
    const double narrowness = std::max(0.0, 1.0 - law.variance);
    const double widened = law.variance * (1.0 + 0.3 / std::sqrt(real(dimension)));
    law.variance = std::max({0.02, widened, std::min(1.0, widened * (1.0 + 5.0 * narrowness / real(dimension)))});
    for (double& variance : law.axis_variances) {
        variance = std::max(1.2 * variance, std::min(1.0, 2.0 * variance + 0.1));
    }
    return law;
}

/// The variance of the points across the direction of their mean, or 1 when they do not show it to differ.
[[nodiscard]] inline double transverse_variance(const Vector& mean, const Matrix& points, const Vector& weights) {
    if (mean.size() < 2) return 1.0;
    const Matrix centred = points.shifted(-mean);
    const Vector radial = centred.along(mean.normalized());
    const double samples = effective_size(weights);
    const double freedom = real(mean.size() - 1) * (samples - 1.0);
    const double variance = (centred.squared_norms() - radial * radial).dot(weights) * samples / freedom;
    return std::abs(variance - 1.0) > 4.0 * std::sqrt(2.0 / freedom) ? std::max(0.2, variance) : 1.0;
}

/// A normal law for the points, its mean shrunk towards `anchor` (James-Stein) by as much as noise explains.
[[nodiscard]] inline Gaussian fit_gaussian(const Vector& anchor, const Matrix& points, Vector weights) {
    if (points.cols() < 8 || !(weights.sum() > 0.0)) return {anchor};
    weights = (weights / weights.sum()).at_most(1.0 / std::sqrt(real(points.cols())));
    weights = weights / weights.sum();
    const double samples = effective_size(weights);
    if (samples < 3.0) return {anchor};

    const double dimension = real(anchor.size());
    const Vector mean = points * weights;
    Gaussian law{mean};
    if (samples > 3.0 * dimension + 30.0) {
        law = keep_distinct_axes(principal_axes(mean, points, weights), samples);
    } else if (samples > 10.0) {
        law.variance = transverse_variance(mean, points, weights);
    }
    const Vector outward = anchor.normalized();
    const Vector radial = outward.dot(mean - anchor) * outward;
    const Vector transverse = mean - anchor - radial;
    const double noise = 1.2 * law.variance * (dimension - 1.0) / samples;
    const double trust = transverse.squared_norm() > noise ? 1.0 - noise / transverse.squared_norm() : 0.0;
    law.mean = anchor + radial + trust * transverse;
    return law;
}

/// Moves the shares half way to those that minimise the estimator's variance on these points.
inline void tune_shares(Proposal& proposal, const Matrix& points, const Vector& weights) {
    const Proposal::Densities all = proposal.densities(points);
    const Vector cost = weights * (-all.peak + all.peak.least()).at_least(-200.0).exp();
    Vector shares(proposal.shares.data(), length(proposal.shares));
    for (int sweep = 0; sweep < 10; ++sweep) {
        const Vector density = all.ratios * shares;
        shares = shares * all.ratios.along(cost / (density * density)).sqrt();
        shares = shares / shares.sum();
    }
    if (!std::isfinite(shares.sum())) return;
    for (Index k = 0; k < shares.size(); ++k) at(proposal.shares, k) = 0.5 * (at(proposal.shares, k) + shares[k]);
}

/// Each anchor gets three components: unit variance on the anchor itself, which never drifts and bounds the weights;
/// a fit to the points nearest to it; and a wide copy of that. One more is fitted to all the points, for shells and
/// rings, and the last is p. Part of the samples is shared equally, so that no region is starved on poor evidence.
[[nodiscard]] inline Proposal fit_proposal(const Matrix& anchors, const Matrix& points, const Vector& weights) {
    const Vector origin(anchors.rows());
    const double widening = 1.0 + 2.0 / std::sqrt(real(anchors.rows()));
    const bool informed = weights.sum() > 0.0;
    const double equal_share = 1.0 / real(anchors.cols());
    const std::vector<Indices> members = cells(anchors, points);
    const Gaussian whole = fit_gaussian(anchors.cols() == 1 ? anchors.col(0) : origin, points, weights);

    Proposal proposal;
    for (Index k = 0; k < anchors.cols(); ++k) {
        const Vector own = weights.pick(at(members, k));
        const double share = informed ? 0.75 * own.sum() / weights.sum() + 0.25 * equal_share : equal_share;
        const Gaussian fitted =
            anchors.cols() == 1 ? whole : fit_gaussian(anchors.col(k), points.pick(at(members, k)), own);
        Gaussian wide = fitted;
        wide.variance = widening * std::max(std::sqrt(wide.variance), wide.variance);
        wide.axis_variances = widening * wide.axis_variances.at_least(1.0);
        proposal.add(0.25 * share, {anchors.col(k)});
        proposal.add(0.40 * share, fitted);
        proposal.add(0.22 * share, wide);
    }
    proposal.add(0.09, whole);
    proposal.add(0.04, {origin});
    if (informed) tune_shares(proposal, points, weights / weights.sum());
    return proposal;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
