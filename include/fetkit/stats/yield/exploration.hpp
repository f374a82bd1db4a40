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
    Matrix points;
    for (Index i = 0; i < pairs; ++i) {
        const Matrix drawn = draws.normals(dimension, 8);
        const Vector crowding = Vector::of(drawn.cols(), [&](Index j) {
            const Vector cosines = directions.along(drawn.col(j).normalized());
            return i == 0 ? 0.0 : (cosines * cosines).most();
        });
        const Vector direction = drawn.col(crowding.index_of_least()).normalized();
        directions.append(direction);
        for (const double sign : {1.0, -1.0})
            points.append(sign * radius * (nearest + (1.8 - nearest) * draws.uniform()) * direction);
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

/// Descends from the worst of the `plain` samples, then from the design's failures and near misses. Explores again
/// while the regions found suggest that there are more. Returns the design's points.
inline Samples explore(Run& run, RegionSearch& search, const Samples& plain) {
    const Index dimension = run.dimension();
    const Index pairs = std::min({9 * dimension + 4, 56 + 3 * dimension, Index{150}, 1 + run.remaining() / 8});
    search.investigate(plain.pick(plain.margin.lowest(1)), 1);  // not the origin: mirror regions meet there in a kink
    Samples all;
    for (int round = 0; round < 6; ++round) {
        const Index known_before = run.centres.cols();
        const double beta = search.found().empty() ? 5.0 + round % 3 : std::min(search.nearest_distance(), 8.0);
        const Samples design = run.evaluate(exploring_design(dimension, pairs, beta, run.draws));
        all.append(design);
        search.investigate(design.failing(), 5);
        search.investigate(design.passing(), 2, 8);

        const Index known = run.centres.cols();
        const bool came_nearer = search.nearest_distance() < 0.7 * beta;
        const bool hiding = dimension > 3 && slopes_differ(search.found()) && (round == 0 || known > known_before);
        const bool many = known - known_before >= 2 && known >= 3 && known * 8 > pairs;
        const bool nothing_yet = known == 0 && search.loose().size() == 0 && round == 0;
        const bool brief = run.calls() + 2 * pairs < 230;  // in few dimensions, looking again costs little
        if (!(came_nearer || hiding || many || nothing_yet || brief) || run.remaining() < 12 * pairs) break;
    }
    return all;
}

/// Whether the failing points that no design point explains are harmless: walks from them either end in a known
/// region or stay too far out to matter.
[[nodiscard]] inline bool harmless(Run& run, const RegionSearch& search, const Samples& loose) {
    const auto joined = [&](const Vector& x) { return least_clearance(search.found(), x) < 0.3; };
    const Samples apart = loose.pick(where(loose.size(), [&](Index i) { return !joined(loose.x.col(i)); }));
    if (apart.size() == 0) return true;
    const Index moves = 50 + run.dimension();
    const Samples starts = apart.pick(spread_out(apart.x, 4));
    if (run.remaining() < 2 * moves * starts.size()) return false;
    const SettledChains chains = settle(run, starts, moves);
    for (Index i = 0; i < starts.size(); ++i) {
        const Vector mean = chains.means.col(i);
        // The mean of a short walk is too long by its noise, and in many dimensions by what is left of its start.
        const double excess = real(run.dimension()) * (1.0 + real(run.dimension()) / 20.0);
        const double distance = std::sqrt(std::max(0.0, mean.squared_norm() - excess));
        if (!joined(mean) && search.matters(distance)) return false;
    }
    return true;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
