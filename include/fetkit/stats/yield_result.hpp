#pragma once

// What a failure-rate estimate takes and gives. The estimators themselves are in <fetkit/stats/yield.hpp>.

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/stats/ranks.hpp>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// How a failure rate is estimated.
enum class YieldMethod {
    automatic,  ///< `mixture` for a cheap evaluator, `surrogate` for a costly one, with fallbacks.
    mc,         ///< Plain Monte Carlo.
    mixture,    ///< Importance sampling from a defensive mixture over every failure region found.
    subset,     ///< Subset simulation, repeated independently for its interval.
    surrogate,  ///< Gaussian processes as an audited control variate: few true calls.
    yao,        ///< Yao, Ye and Wang's online RBF surrogate. One shift: can miss regions.
    mis,        ///< Mixture importance sampling about the centroid of failures. One shift: can miss regions.
    mnis,       ///< Minimum-norm importance sampling. One shift: can miss regions.
    gibbs,      ///< A normal law fitted to a Gibbs chain. One region: can miss others.
};

/// Why an estimate stopped.
enum class YieldStatus {
    not_run,
    converged,         ///< The target c.o.v. is met and the diagnostics pass.
    budget_spent,      ///< The calls ran out first; the interval is wider than was asked.
    no_failure_found,  ///< `pf` is NaN, not 0. Plain Monte Carlo still bounds it by `ci_high`.
    unreliable,        ///< The diagnostics fail, so the interval may be too narrow; `warnings` says why.
    cancelled,         ///< The progress callback asked to stop.
    running,           ///< Seen only by the progress callback.
    bounded,           ///< It passes by far: `pf` is NaN, and below `ci_high` on the terms of `bound_basis`.
};

/// The methods' names on the command line, in the order of the enumeration.
inline constexpr std::array<std::string_view, 9> yield_method_names{"auto", "mc",  "mixture", "subset", "surrogate",
                                                                    "yao",  "mis", "mnis",    "gibbs"};

[[nodiscard]] constexpr std::string_view to_string(YieldMethod method) {
    return yield_method_names[static_cast<std::size_t>(method)];
}

[[nodiscard]] constexpr std::string_view to_string(YieldStatus status) {
    constexpr std::array<std::string_view, 8> names{"not_run",    "converged", "budget_spent", "no_failure_found",
                                                    "unreliable", "cancelled", "running",      "bounded"};
    return names[static_cast<std::size_t>(status)];
}

/// The method of that name, if there is one.
[[nodiscard]] constexpr std::optional<YieldMethod> parse_yield_method(std::string_view name) {
    for (std::size_t i = 0; i < yield_method_names.size(); ++i) {
        if (yield_method_names[i] == name) return static_cast<YieldMethod>(i);
    }
    return std::nullopt;
}

namespace detail {
inline constexpr double not_estimated = std::numeric_limits<double>::quiet_NaN();
}

/// One way to fail: a group of failing points that lie in the same direction from the nominal point.
struct FailureRegion {
    double share = 0.0;         ///< Its fraction of the failure rate.
    std::vector<double> point;  ///< The most probable failing point found, in standard normals. It was evaluated.
    double distance = 0.0;      ///< Norm of `point` [sigma].
    std::size_t output = 0;     ///< The output with the lowest margin at `point`.
    bool unconverged = false;   ///< `point` counts as failing because the evaluator gave NaN there.
};

/// The estimate after some number of calls, for a convergence plot.
struct YieldStep {
    std::size_t calls = 0;
    double pf = detail::not_estimated;
    double ci_low = detail::not_estimated;
    double ci_high = detail::not_estimated;
};

/// A failure rate and how far to trust it. A sample fails when any margin is negative or NaN.
struct YieldResult {
    YieldStatus status = YieldStatus::not_run;
    YieldMethod method = YieldMethod::automatic;  ///< The method that gave the estimate.
    std::string choice;                           ///< Why `automatic` used that method; empty otherwise.

    double pf = detail::not_estimated;       ///< Failure probability, unconverged samples counted as failures.
    double cov = detail::not_estimated;      ///< Standard error over `pf`.
    double ci_low = detail::not_estimated;   ///< 95 % interval of `pf`.
    double ci_high = detail::not_estimated;  ///< 95 % interval of `pf`.
    double sigma = detail::not_estimated;    ///< One-sided sigma level: pf = Q(sigma).

    std::size_t calls = 0;                                  ///< Points evaluated, the search included.
    std::size_t unconverged = 0;                            ///< Those that gave a NaN.
    double pf_unconverged_passing = detail::not_estimated;  ///< `pf` if a NaN margin is a pass.
    std::vector<double> pf_by_output;                       ///< Probability that each margin is negative.

    double effective_samples = detail::not_estimated;     ///< (sum w)^2 / sum w^2 over the failing samples.
    double largest_weight_share = detail::not_estimated;  ///< The largest single term's fraction of `pf`.
    double pareto_k = detail::not_estimated;              ///< Tail index of the weights: sound below 0.7.

    std::vector<FailureRegion> regions;  ///< Largest share first.
    std::vector<double> importance;      ///< For each variable, its share in the shift to failure; sums to 1.
    std::vector<YieldStep> history;      ///< A few hundred steps at most.
    std::vector<Diagnostic> warnings;
    bool nominal_fails = false;  ///< A margin is negative or NaN with no variation at all. `pf` holds all the same.
    std::string bound_basis{};   ///< If the status is `bounded`: the evidence for `ci_high`, and what it assumes.
    /// If there are several outputs: the estimate for each alone, with its own status, interval and regions.
    std::vector<YieldResult> by_output{};

    /// Probability that none of `cells` independent copies fails. Use `ci_high` and `ci_low` as `rate` for its
    /// interval. Cells that share global variation are not independent: estimate_array_yield() is for those.
    [[nodiscard]] static double array_yield(double cells, double rate) { return std::exp(cells * std::log1p(-rate)); }
    [[nodiscard]] double array_yield(double cells) const { return array_yield(cells, pf); }
};

struct YieldOptions {
    YieldMethod method = YieldMethod::automatic;
    double target_cov = 0.1;  ///< Stop at this standard error over the estimate: 0.1 is about 20 % at 95 % confidence.
    std::size_t budget = 0;   ///< Most calls, the search included. 0: 1e7 if cheap (1e8 for `mc`), 1e5 if costly.
    std::uint64_t seed = 1;   ///< One seed gives one result, whatever the thread count.
    std::size_t threads = 0;  ///< 0: all cores.
    /// Called between batches with the result so far (`pf` is NaN during the search). Return false to cancel.
    std::function<bool(const YieldResult&)> progress{};
    Ranks ranks{};  ///< The processes that share the work; this one alone by default.
};

/// The answer to the inverse question: the level that the lowest margin falls below with probability Q(sigma).
struct MarginResult {
    double margin = detail::not_estimated;   ///< In the outputs' unit.
    double ci_low = detail::not_estimated;   ///< 95 % interval of `margin`.
    double ci_high = detail::not_estimated;  ///< 95 % interval of `margin`.
    YieldResult yield;  ///< The last estimate, at a level near `margin`, with the status and calls of the whole search.
};

}  // namespace fetkit::inline FETKIT_ISA
