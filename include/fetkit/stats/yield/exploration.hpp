#pragma once

// Finding the failure regions in a few hundred calls.

#include <algorithm>
#include <cmath>
#include <fetkit/stats/yield/clusters.hpp>
#include <fetkit/stats/yield/region_search.hpp>
#include <fetkit/stats/yield/subset.hpp>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rare {

/// Well-spread points far enough out that one in twenty or so lands in a half-space at distance `beta`, in any
/// dimension. Each direction comes with its opposite and is the best of several candidates.
[[nodiscard]] inline Matrix exploring_design(Index dimension, Index pairs, double beta, Draws& draws) {
    constexpr Index candidates = 8;
    constexpr double few_dimensions = 5.5;  // beyond, a direction's part along any normal shrinks as 1 / sqrt(D)
    const double radius = std::sqrt((beta * beta + 2.0) * std::max(1.0, real(dimension) / few_dimensions));
    // The radii vary by these factors, so that an island is hit too. In middling dimensions near points are wasted.
    const double nearest = dimension <= 3 || dimension > 16 ? 0.8 : 1.1;
    constexpr double farthest = 1.8;

    Matrix directions(dimension, 0);
    Matrix points;
    for (Index i = 0; i < pairs; ++i) {
        const Matrix drawn = unit_columns(draws.normals(dimension, candidates));
        const Vector crowding = tabulate(candidates, [&](Index j) {
            const Vector cosines = along(directions, drawn.col(j));
            return i == 0 ? 0.0 : std::max(cosines.maxCoeff(), -cosines.minCoeff());
        });
        const Vector direction = drawn.col(index_of_least(crowding));
        append_column(directions, direction);
        for (const double sign : {1.0, -1.0}) {
            append_column(points, sign * radius * (nearest + (farthest - nearest) * draws.uniform()) * direction);
        }
    }
    return points;
}

/// Whether the regions' margins fall at such different rates that the slow one hides the others until they fail.
[[nodiscard]] inline bool slopes_differ(const std::vector<DesignPoint>& found) {
    constexpr double alike = 1.5;  // mirror regions, and a gradient's noise, stay within this ratio
    double least = infinity;
    double most = 0.0;
    for (const DesignPoint& known : found) {
        least = std::min(least, known.tangent.slope);
        most = std::max(most, known.tangent.slope);
    }
    return most > alike * least;
}

/// Descends from the worst of the `plain` samples, then from the design's failures and near misses. Explores again
/// while the regions found suggest that there are more. Returns the design's points.
inline Evaluated explore(Run& run, RegionSearch& search, const Evaluated& plain) {
    constexpr int most_rounds = 6;
    constexpr double usual_beta = 5.0;       // [sigma]; tried first, and then 6 and 7, while no region is known
    constexpr double farthest_beta = 8.0;    // [sigma]; a region beyond that matters to no one
    constexpr Index failure_patience = 5;    // fruitless descents from failing points
    constexpr Index near_miss_patience = 2;  // and from passing ones, which are weaker hints
    constexpr Index near_miss_tests = 8;
    constexpr double much_nearer = 0.7;  // than the design was scaled for: it looked in the wrong place
    constexpr Index pairs_a_region = 8;  // with fewer, one of many like regions is easily missed
    constexpr Index brief_search = 230;  // calls; in few dimensions, looking again costs little
    constexpr Index spare_pairs = 12;    // calls that must be left for each pair, to go on

    const Index dimension = run.dimension();
    // Some 20 points a variable in few dimensions and 300 at most, within a quarter of the budget.
    const Index pairs = std::min({9 * dimension + 4, 56 + 3 * dimension, Index{150}, 1 + run.remaining() / 8});
    search.investigate(plain.pick(lowest(plain.margin, 1)), 1);  // not the origin: mirror regions meet there in a kink
    Evaluated all;
    for (int round = 0; round < most_rounds; ++round) {
        const Index known_before = run.centres.cols();
        const double beta =
            search.found().empty() ? usual_beta + round % 3 : std::min(search.nearest_distance(), farthest_beta);
        const Evaluated design = run.evaluate(exploring_design(dimension, pairs, beta, run.draws));
        all.append(design);
        search.investigate(design.failing(), failure_patience);
        search.investigate(design.passing(), near_miss_patience, near_miss_tests);

        const Index known = run.centres.cols();
        const bool came_nearer = search.nearest_distance() < much_nearer * beta;
        const bool hiding = dimension > 3 && slopes_differ(search.found()) && (round == 0 || known > known_before);
        const bool many = known - known_before >= 2 && known >= 3 && known * pairs_a_region > pairs;
        const bool nothing_yet = known == 0 && search.loose().size() == 0 && round == 0;
        const bool brief = run.calls() + 2 * pairs < brief_search;
        if (!(came_nearer || hiding || many || nothing_yet || brief) || run.remaining() < spare_pairs * pairs) break;
    }
    return all;
}

/// Whether the failing points that no design point explains are harmless: walks from them either end in a known
/// region or stay too far out to matter.
[[nodiscard]] inline bool harmless(Run& run, const RegionSearch& search, const Evaluated& loose) {
    constexpr double most_clearance = 0.3;  // [sigma] in front of a known plane: its process learns that much
    constexpr Index most_walks = 4;         // each costs about as much as an audit
    const Index moves = 50 + run.dimension();
    const auto joined = [&](const Vector& x) { return least_clearance(search.found(), x) < most_clearance; };
    const Evaluated apart = loose.pick(where(loose.size(), [&](Index i) { return !joined(loose.point(i)); }));
    if (apart.size() == 0) return true;
    const Evaluated starts = apart.pick(spread_out(apart.x, most_walks));
    if (run.remaining() < 2 * moves * starts.size()) return false;
    const SettledChains chains = settle(run, starts, moves);
    for (Index i = 0; i < starts.size(); ++i) {
        const Vector mean = chains.means.col(i);
        // The mean of a short walk is too long by its noise, and in many dimensions by what is left of its start.
        const double excess = real(run.dimension()) * (1.0 + real(run.dimension()) / 20.0);
        const double distance = std::sqrt(std::max(0.0, mean.squaredNorm() - excess));
        if (!joined(mean) && search.matters(distance)) return false;
    }
    return true;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
