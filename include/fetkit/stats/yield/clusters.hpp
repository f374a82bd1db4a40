#pragma once

// Groups failing points by their direction from the nominal point.

#include <algorithm>
#include <cmath>
#include <fetkit/stats/yield/samples.hpp>
#include <fetkit/stats/yield/tally.hpp>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rare {

/// Up to `count` points, each the farthest in direction from those before it. The first is the nearest to the origin.
[[nodiscard]] inline Indices spread_out(const Matrix& points, Index count) {
    Indices chosen;
    if (points.cols() == 0) return chosen;
    Matrix directions = points;
    for (Index i = 0; i < points.cols(); ++i) directions.col(i).normalize();
    Vector closeness = Vector::Constant(points.cols(), -1.0);
    Index next = lowest(squared_norms(points), 1).front();
    while (length(chosen) < std::min(count, points.cols())) {
        chosen.push_back(next);
        const Vector direction = directions.col(next);
        const Vector cosines = directions.transpose() * direction;
        closeness = closeness.cwiseMax(cosines);
        closeness[next] = infinity;
        closeness.minCoeff(&next);
    }
    return chosen;
}

struct Cluster {
    Vector mean;
    double weight = 0.0;
    double noise = 0.0;  ///< The expected squared error of `mean`.

    /// The squared length that `mean` would have without its error.
    [[nodiscard]] double signal() const { return std::max(mean.squaredNorm() - noise, 0.05 * mean.squaredNorm()); }

    void absorb(const Cluster& other) {
        const double own = weight / (weight + other.weight);
        mean = own * mean + (1.0 - own) * other.mean;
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
    Matrix centres = columns(points, spread_out(points, rule.most));
    std::vector<Cluster> clusters;
    for (int sweep = 0; sweep < 5; ++sweep) {
        clusters.clear();
        for (const Indices& members : cells(centres, points)) {
            const Vector own = entries(weights, members);
            if (!(effective_size(own) > 0.0)) continue;
            const Vector sum = columns(points, members) * own;
            clusters.push_back({sum / own.sum(), own.sum(), rule.point_noise / effective_size(own)});
        }
        if (sweep >= 3) merge_parallel(clusters, rule.least_cosine);
        centres.resize(points.rows(), length(clusters));
        for (Index k = 0; k < centres.cols(); ++k) centres.col(k) = at(clusters, k).mean;
    }
    return clusters;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
