#pragma once

// Groups failing points by their direction from the nominal point.

#include <algorithm>
#include <cmath>
#include <fetkit/stats/yield/linear_algebra.hpp>
#include <fetkit/stats/yield/tally.hpp>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rare {

/// Up to `count` points, each the farthest in direction from those before it. The first is the nearest to the origin.
[[nodiscard]] inline Indices spread_out(const Matrix& points, Index count) {
    Indices chosen;
    if (points.cols() == 0) return chosen;
    const Matrix directions = unit_columns(points);
    Vector closeness = Vector::Constant(points.cols(), -1.0);
    Index next = index_of_least(squared_norms(points));
    while (length(chosen) < std::min(count, points.cols())) {
        chosen.push_back(next);
        const Vector cosines = along(directions, directions.col(next));
        for (Index i = 0; i < cosines.size(); ++i)
            // NOLINTNEXTLINE(bugprone-narrowing-conversions): clang-tidy 14 misreads an infinite constant.
            closeness[i] = i == next ? infinity : std::max(closeness[i], cosines[i]);
        next = index_of_least(closeness);
    }
    return chosen;
}

struct Cluster {
    Vector mean;
    double weight = 0.0;
    double noise = 0.0;  ///< The expected squared error of `mean`.

    /// The squared length that `mean` would have without its error.
    [[nodiscard]] double signal() const {
        constexpr double least_share = 0.05;  // the noise is only an expectation, and may exceed the whole
        return std::max(mean.squaredNorm() - noise, least_share * mean.squaredNorm());
    }

    /// The cosine between `direction` and the true centre, which noise does not bias towards 0.
    [[nodiscard]] double alignment(const Vector& direction) const {
        return direction.normalized().dot(mean) / std::sqrt(signal());
    }

    /// Whether it lies within this cosine of one of the directions.
    [[nodiscard]] bool near_any(const Matrix& directions, double least_cosine) const {
        return !where(directions.cols(), [&](Index k) { return alignment(directions.col(k)) > least_cosine; }).empty();
    }

    void absorb(const Cluster& other) {
        const double own = weight / (weight + other.weight);
        mean = other.mean + own * Vector(mean - other.mean);
        noise = own * own * noise + (1.0 - own) * (1.0 - own) * other.noise;
        weight += other.weight;
    }
};

/// Joins the two most nearly parallel clusters until no cosine exceeds `least_cosine`.
inline void merge_parallel(std::vector<Cluster>& clusters, double least_cosine) {
    while (true) {
        double best = least_cosine;
        Index keep = -1;
        Index drop = -1;
        for (Index a = 0; a < length(clusters); ++a) {
            for (Index b = a + 1; b < length(clusters); ++b) {
                const double alike = at(clusters, a).mean.dot(at(clusters, b).mean) /
                                     std::sqrt(at(clusters, a).signal() * at(clusters, b).signal());
                if (!(alike > best)) continue;
                best = alike;
                keep = a;
                drop = b;
            }
        }
        if (keep < 0) return;
        at(clusters, keep).absorb(at(clusters, drop));
        clusters.erase(clusters.begin() + drop);
    }
}

struct ClusterRule {
    Index most = 16;
    double least_cosine = 0.6;  ///< Clusters more nearly parallel than this are one.
    double point_noise = 0.0;   ///< Expected squared distance of a point from its cluster's true centre.
};

/// k-means with too many clusters, then merging.
[[nodiscard]] inline std::vector<Cluster> cluster_by_direction(const Matrix& points, const Vector& weights,
                                                               const ClusterRule& rule) {
    Matrix centres = pick(points, spread_out(points, rule.most));
    constexpr int sweeps = 5;  // well-spread centres settle in three; the last two also merge
    std::vector<Cluster> clusters;
    for (int sweep = 0; sweep < sweeps; ++sweep) {
        clusters.clear();
        for (const Indices& members : cells(centres, points)) {
            const Vector own = pick(weights, members);
            if (!(effective_size(own) > 0.0)) continue;
            const Vector sum = pick(points, members) * own;
            clusters.push_back({sum / own.sum(), own.sum(), rule.point_noise / effective_size(own)});
        }
        if (sweep >= sweeps - 2) merge_parallel(clusters, rule.least_cosine);
        centres = tabulate_columns(points.rows(), length(clusters), [&](Index k) { return at(clusters, k).mean; });
    }
    return clusters;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
