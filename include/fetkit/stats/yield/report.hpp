#pragma once

// From the weighted failures behind an estimate to what a designer reads: regions and the variables that matter.

#include <algorithm>
#include <cmath>
#include <fetkit/stats/yield/clusters.hpp>
#include <fetkit/stats/yield/run.hpp>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rare {

/// The design points, and the centre of each cluster of failures that lies in another direction.
[[nodiscard]] inline Matrix region_centres(const Run& run) {
    constexpr Index most_points = 2048;    // to cluster; more would only cost time
    constexpr double faint_share = 0.005;  // ten of those points, too few to give a direction
    const WeightedPoints& failures = run.failures;
    const Index stride = 1 + failures.weights.size() / most_points;
    const Indices some = where(failures.weights.size(), [&](Index i) { return i % stride == 0; });
    Matrix centres = run.centres;
    const ClusterRule rule{.point_noise = real(run.dimension())};
    const Vector weights = pick(failures.weights, some);
    for (const Cluster& cluster : cluster_by_direction(pick(failures.points.x, some), weights, rule)) {
        const bool faint = cluster.weight < faint_share * weights.sum() || cluster.noise > cluster.signal();
        if (!faint && !cluster.near_any(run.centres, rule.least_cosine)) append_column(centres, cluster.mean);
    }
    if (centres.cols() == 0)
        append_column(centres, failures.points.x * Vector(failures.weights / failures.weights.sum()));
    return centres;
}

/// The candidate nearest to the origin, as a region's most probable point.
[[nodiscard]] inline FailureRegion describe_region(const Run& run, const Evaluated& candidates, double share) {
    const Evaluated best = candidates.nearest();
    const Vector x = best.point(0);
    const Index output = run.lowest_output(best, 0);
    return {share, to_list(x), x.norm(), static_cast<std::size_t>(output), std::isnan(best.outputs(output, 0))};
}

/// Fills `regions` and `importance`. A variable's importance is its share in the squared mean shift of each region,
/// averaged over the regions by their shares.
inline void describe_failures(Run& run) {
    constexpr double least_share = 1e-3;  // as far down as the search looks
    constexpr double most_noise =
        0.1;  // [sigma^2] in the failures' mean; with more, the design point is the better shift
    const WeightedPoints& failures = run.failures;
    if (!(failures.weights.sum() > 0.0)) return;
    const Matrix centres = region_centres(run);
    Evaluated evaluated = run.witnesses;
    if (!run.failures_are_predicted) evaluated.append(failures.points);
    const std::vector<Indices> members = cells(centres, failures.points.x);
    const std::vector<Indices> candidates = cells(centres, evaluated.x);

    std::vector<FailureRegion> regions;
    Vector importance = Vector::Zero(run.dimension());
    for (Index k = 0; k < centres.cols(); ++k) {
        const Vector weights = pick(failures.weights, at(members, k));
        const double share = weights.sum() / failures.weights.sum();
        if (share < least_share) continue;
        Vector shift = centres.col(k);
        const double noise = real(run.dimension()) / effective_size(weights);
        if (k >= run.centres.cols() || noise < most_noise) shift = pick(failures.points.x, at(members, k)) * weights;
        const Vector direction = shift.normalized();
        importance += share * Vector(direction.cwiseProduct(direction));
        if (!at(candidates, k).empty())
            regions.push_back(describe_region(run, evaluated.pick(at(candidates, k)), share));
    }
    const Vector shares = tabulate(length(regions), [&](Index k) { return at(regions, k).share; });
    for (const Index k : highest(shares, shares.size())) run.result.regions.push_back(at(regions, k));
    if (importance.sum() > 0.0) importance = importance / importance.sum();
    run.result.importance = to_list(importance);
}

/// Closes the result with its status, and with the warnings that follow from it.
inline void conclude(Run& run, YieldStatus status) {
    YieldResult& result = run.result;
    const bool has_estimate = !std::isnan(result.pf);
    const bool bounded_only = !has_estimate && !std::isnan(result.ci_high);
    result.status = status == YieldStatus::budget_spent && bounded_only ? YieldStatus::no_failure_found : status;
    describe_failures(run);
    if (result.status == YieldStatus::no_failure_found) {
        run.warn("no failure was found in " + std::to_string(result.calls) + " calls, which does not make the rate 0",
                 "check the specification, or ask for the margin at a given sigma instead");
    }
    if (result.status == YieldStatus::budget_spent) {
        run.warn("the budget of " + std::to_string(run.options.budget) + " calls ran out " +
                     (has_estimate ? "before the target c.o.v. was met" : "during the search for failures"),
                 "raise the budget");
    }
    const bool heavy_tail = status != YieldStatus::converged && result.pareto_k > unsound_pareto_k;
    if (heavy_tail || (status == YieldStatus::unreliable && result.warnings.empty())) {
        run.warn("a few samples carry the estimate (Pareto k = " + format_number(result.pareto_k, 2) +
                     "), so the interval may be too narrow",
                 "raise the budget, or compare with the method 'subset'");
    }
    run.warn_if_nominal_fails();
    if (result.pf_unconverged_passing < 0.99 * result.pf) {
        run.warn(format_number(100.0 * (1.0 - result.pf_unconverged_passing / result.pf), 3) +
                     " % of the failure rate comes from samples with no result; counted as passes, they leave " +
                     format_number(result.pf_unconverged_passing, 3),
                 "find out why the evaluator gives no result there");
    }
}

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
