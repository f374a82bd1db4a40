#pragma once
/// Several specifications: the rate of each from a run of its own, and the total checked against those.
///
/// A run on all outputs together spends its samples where the total is, so it says little about a rarer output, and an
/// output that is lowest nearly everywhere can hide another from its search.

#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/stats/evaluator.hpp>
#include <fetkit/stats/normal_quantile.hpp>
#include <fetkit/stats/one_output.hpp>
#include <fetkit/stats/yield_result.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <numeric>
#include <optional>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rare {

using Estimator = std::function<YieldResult(const Evaluator&, const YieldOptions&)>;

/// The probability that the one output of a run is negative, NaN aside.
[[nodiscard]] inline double negative_rate(const YieldResult& alone) {
    return alone.pf_by_output.empty() ? 0.0 : alone.pf_by_output.front();
}

/// What the run on all outputs says about one. Plain Monte Carlo has counted its failures, which gives Wilson's
/// interval; any other method only bounds it by the total.
[[nodiscard]] inline YieldResult part_of(const YieldResult& total, std::size_t output, const YieldOptions& options) {
    const double rate = output < total.pf_by_output.size() ? total.pf_by_output[output] : 0.0;
    YieldResult part;
    part.status = total.status == YieldStatus::cancelled ? total.status : YieldStatus::budget_spent;
    part.method = total.method;
    part.pf_by_output = {rate};
    part.ci_low = 0.0;
    part.ci_high = total.ci_high;
    if (rate > 0.0) {
        part.pf = rate;
        part.sigma = -normal_quantile(rate);
    }
    if (options.method != YieldMethod::mc || total.calls == 0) return part;
    constexpr double z = 1.96;
    const auto samples = static_cast<double>(total.calls);
    const double middle = rate * samples + 0.5 * z * z;
    const double reach = z * std::sqrt(rate * (1.0 - rate) * samples + 0.25 * z * z);
    part.ci_low = std::max(0.0, middle - reach) / (samples + z * z);
    part.ci_high = std::min(1.0, (middle + reach) / (samples + z * z));
    part.cov = std::sqrt((1.0 - part.pf) / (part.pf * samples));
    if (part.cov <= options.target_cov) part.status = YieldStatus::converged;
    if (rate == 0.0) part.status = YieldStatus::no_failure_found;
    return part;
}

/// The calls that one of `left` outputs may still take, or 0 for the default; none if it is not worth a run.
[[nodiscard]] inline std::optional<std::size_t> budget_alone(const YieldResult& total, std::size_t joint_calls,
                                                             std::size_t left, const YieldOptions& options) {
    constexpr std::size_t least_calls = 100;  // No method gives a rate in fewer.
    constexpr std::size_t mc_patience = 30;   // Or an output that never fails would take all of mc's 1e8 calls.
    const bool plain = options.method == YieldMethod::mc;
    if (options.budget == 0) return plain ? std::min<std::size_t>(mc_patience * joint_calls, 100'000'000) : 0;
    const std::size_t share = (options.budget - total.calls) / left;
    if (share < (plain ? 2 * joint_calls : least_calls)) return std::nullopt;
    return share;
}

/// Adds to the total's regions those of the single outputs that lie in another direction, with shares in proportion to
/// the outputs' rates. The joint run gets by without a minor region, whose failures it may sample from a neighbour.
inline void add_missing_regions(YieldResult& total) {
    std::vector<FailureRegion> missing;
    double sum = 0.0;
    double added = 0.0;
    for (const YieldResult& part : total.by_output) sum += negative_rate(part);
    for (const YieldResult& part : total.by_output) {
        for (FailureRegion region : part.regions) {
            const auto alike = [&](const FailureRegion& known) {
                const double product =
                    std::inner_product(known.point.begin(), known.point.end(), region.point.begin(), 0.0);
                return product >= 0.9 * known.distance * region.distance;
            };
            const auto listed = [&](const FailureRegion& known) {
                return known.output == region.output || alike(known);
            };
            region.share *= negative_rate(part) / sum;
            if (!(region.share >= 1e-3) || std::any_of(total.regions.begin(), total.regions.end(), listed)) continue;
            added += region.share;
            missing.push_back(region);
        }
    }
    for (FailureRegion& region : total.regions) region.share *= 1.0 - added;
    for (const FailureRegion& region : missing) {
        const auto smaller = [&](const FailureRegion& other) { return other.share < region.share; };
        total.regions.insert(std::find_if(total.regions.begin(), total.regions.end(), smaller), region);
    }
}

/// The importances of the single outputs, in proportion to their rates.
[[nodiscard]] inline std::vector<double> importance_of_parts(const YieldResult& total, double sum_of_rates) {
    std::vector<double> importance;
    for (const YieldResult& part : total.by_output) {
        importance.resize(std::max(importance.size(), part.importance.size()));
        for (std::size_t i = 0; i < part.importance.size(); ++i)
            importance[i] += negative_rate(part) / sum_of_rates * part.importance[i];
    }
    return importance;
}

/// The total is also the sum of the single rates, less what the joint run saw of their overlap. Where that lies above
/// the joint run's interval, the joint run has missed failures, and the sum takes its place.
inline void correct_total(YieldResult& total) {
    double sum = 0.0;
    double error = 0.0;  // The runs share a seed, so their errors may add up in full.
    double largest_low = 0.0;
    for (const YieldResult& part : total.by_output) {
        if (std::isnan(part.pf)) continue;
        if (part.status != YieldStatus::converged && part.calls == 0) return;
        sum += negative_rate(part);
        error += part.cov * negative_rate(part);
        largest_low = std::max(largest_low, part.ci_low);
    }
    const bool seen = !std::isnan(total.pf);
    const double negative = seen ? total.pf_unconverged_passing : 0.0;
    double overlap = -negative;
    for (const double rate : total.pf_by_output) overlap += rate;
    const double pf = std::min(1.0, sum - overlap + (seen ? total.pf - negative : 0.0));
    if (!(sum > 0.0) || !std::isfinite(error) || pf <= total.ci_high) return;

    // Failures that the joint run missed may be those of several outputs at once, so only the largest counts for sure.
    double sure = seen ? total.pf : 0.0;
    for (std::size_t j = 0; j < total.by_output.size(); ++j) {
        const double missed = negative_rate(total.by_output[j]) - (seen ? total.pf_by_output.at(j) : 0.0);
        sure = std::max(sure, (seen ? total.pf : 0.0) + missed);
    }
    total.cov = std::hypot(error, seen ? total.cov * overlap : 0.0) / pf;
    total.pf_unconverged_passing = pf - (seen ? total.pf - negative : 0.0);
    total.pf = pf;
    total.sigma = -normal_quantile(pf);
    total.ci_low = std::min(pf, std::max(largest_low, std::min(pf, sure) * std::exp(-1.96 * total.cov)));
    total.ci_high = std::min(1.0, pf * std::exp(1.96 * total.cov));
    total.history.push_back({total.calls, total.pf, total.ci_low, total.ci_high});
    total.importance = importance_of_parts(total, sum);
    total.regions.clear();  // For add_missing_regions() to fill.
    if (!seen) {
        total.status = YieldStatus::converged;
        total.warnings.clear();
        total.bound_basis.clear();
    }
    for (const YieldResult& part : total.by_output) {
        if (part.status == YieldStatus::bounded) {
            total.ci_high = std::min(1.0, total.ci_high + part.ci_high);
        } else if (part.status != YieldStatus::converged && part.ci_high > 0.1 * pf) {
            total.status = part.status == YieldStatus::budget_spent ? part.status : YieldStatus::unreliable;
        }
    }
}

/// `estimate` of all outputs together, with `by_output` from one of each alone.
[[nodiscard]] inline YieldResult estimate_each_output(const Evaluator& evaluator, const YieldOptions& options,
                                                      const Estimator& estimate) {
    YieldResult total = estimate(evaluator, options);
    const std::size_t outputs = evaluator.outputs.size();
    if (outputs == 1) return total;
    const std::size_t joint_calls = total.calls;
    for (std::size_t j = 0; j < outputs; ++j) total.by_output.push_back(part_of(total, j, options));
    for (std::size_t j = 0; j < outputs && total.status != YieldStatus::cancelled; ++j) {
        const std::optional<std::size_t> budget = budget_alone(total, joint_calls, outputs - j, options);
        if (!budget || total.by_output[j].status == YieldStatus::converged) continue;
        YieldOptions alone = continuing(options, total.calls);
        alone.budget = *budget;
        YieldResult part = estimate(only_output(evaluator, j), alone);
        total.calls += part.calls;
        total.unconverged += part.unconverged;
        for (FailureRegion& region : part.regions) region.output = j;
        if (part.status == YieldStatus::cancelled) total.status = part.status;
        if (!std::isnan(part.ci_high) || part.status == YieldStatus::no_failure_found) total.by_output[j] = part;
    }
    const bool was_settled = total.status == YieldStatus::converged || std::isnan(total.pf);
    if (total.status != YieldStatus::cancelled) correct_total(total);
    if (!std::isnan(total.pf)) add_missing_regions(total);

    for (std::size_t j = 0; j < outputs && !std::isnan(total.pf); ++j) {
        total.pf_by_output.resize(outputs);
        total.pf_by_output[j] = negative_rate(total.by_output[j]);
        const YieldStatus status = total.by_output[j].status;
        if (!was_settled) continue;
        if (status != YieldStatus::budget_spent && status != YieldStatus::unreliable) continue;
        total.warnings.push_back(
            {{},
             "the rate of '" + evaluator.outputs[j] + "' alone is " +
                 (status == YieldStatus::unreliable ? "unreliable" : "less precise than was asked"),
             "raise the budget, or estimate it on its own"});
    }
    return total;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
