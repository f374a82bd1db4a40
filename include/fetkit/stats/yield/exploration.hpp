#pragma once

// Finding the failure regions in a few hundred calls.

#include <algorithm>
#include <cmath>
#include <fetkit/stats/yield/clusters.hpp>
#include <fetkit/stats/yield/region_search.hpp>
#include <fetkit/stats/yield/subset.hpp>

namespace fetkit::inline FETKIT_ISA::detail::rare {

/// Well-spread points far enough out that one in twenty or so lands in a half-space at distance `beta`, in any
/// dimension. Each direction comes with its opposite and is the best of several candidates.
[[nodiscard]] inline Matrix exploring_design(Index dimension, Index pairs, double beta, Draws& draws) {
    const double radius = std::sqrt((beta * beta + 2.0) * std::max(1.0, real(dimension) / 5.5));
    const double nearest = dimension <= 3 || dimension > 16 ? 0.8 : 1.1;
    Matrix directions(dimension, 0);
    Matrix points(dimension, 2 * pairs);
    for (Index i = 0; i < pairs; ++i) {
        Matrix candidates = draws.normals(dimension, 8);
        for (Index j = 0; j < candidates.cols(); ++j) candidates.col(j).normalize();
        Index best = 0;
        if (i > 0) dots(directions, candidates).cwiseAbs().colwise().maxCoeff().minCoeff(&best);
        append_columns(directions, candidates.col(best));
        points.col(2 * i) = radius * (nearest + (1.8 - nearest) * draws.uniform()) * candidates.col(best);
        points.col(2 * i + 1) = -radius * (nearest + (1.8 - nearest) * draws.uniform()) * candidates.col(best);
    }
    return points;
}

/// Whether the regions' margins fall at such different rates that the slow one hides the others until they fail.
[[nodiscard]] inline bool slopes_differ(const std::vector<DesignPoint>& found) {
    double least = infinity;
    double most = 0.0;
    for (const DesignPoint& known : found) {
        least = std::min(least, known.tangent.slope);
        most = std::max(most, known.tangent.slope);
    }
    return most > 1.5 * least;
}

/// Descends from the origin, then from the design's failures and near misses. Explores again while the regions found
/// suggest that there are more. Returns the design's points.
inline Samples explore(Run& run, RegionSearch& search) {
    const Index dimension = run.dimension();
    const Index pairs = std::min({10 * dimension + 4, 56 + 3 * dimension, Index{150}, 1 + run.remaining() / 8});
    search.investigate(search.origin(), 1);
    Samples all;
    for (int round = 0; round < 6; ++round) {
        const Index known_before = search.anchors().cols();
        const double beta = search.found().empty() ? 5.0 + round : std::min(search.nearest_distance(), 8.0);
        const Samples design = run.evaluate(exploring_design(dimension, pairs, beta, run.draws));
        all.append(design);
        search.investigate(design.failing(), 5);
        const Samples passing = design.pick(where(design.size(), [&](Index i) { return !design.fails(i); }));
        search.investigate(passing.pick(lowest(passing.margin, 2 + pairs / 8)), 2);

        const Index known = search.anchors().cols();
        const bool came_nearer = search.nearest_distance() < 0.7 * beta;
        const bool hiding = dimension > 3 && slopes_differ(search.found()) && (round == 0 || known > known_before);
        const bool many = known - known_before >= 2 + known / 8 && known >= 3;
        const bool nothing_yet = known == 0 && search.loose().size() == 0 && round == 0;
        if (!(came_nearer || hiding || many || nothing_yet) || run.remaining() < 12 * pairs) break;
    }
    return all;
}

/// Whether the failing points that no design point explains are harmless: walks from them either end in a known
/// region or stay too far out to matter.
[[nodiscard]] inline bool harmless(Run& run, const RegionSearch& search, const Samples& loose) {
    if (loose.size() == 0) return true;
    const Index moves = 50 + run.dimension();
    const Samples starts = loose.pick(spread_out(loose.x, 4));
    if (run.remaining() < 2 * moves * starts.size()) return false;
    const SettledChains chains = settle(run, starts, moves);
    for (Index i = 0; i < starts.size(); ++i) {
        const Vector mean = chains.means.col(i);
        const bool joined = std::any_of(search.found().begin(), search.found().end(),
                                        [&](const DesignPoint& known) { return known.tangent.clearance(mean) < 0.3; });
        const double distance = std::sqrt(std::max(0.0, mean.squaredNorm() - real(run.dimension())));
        if (!joined && search.matters(distance)) return false;
    }
    return true;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
