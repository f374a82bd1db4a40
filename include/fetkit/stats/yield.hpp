#pragma once
/// Rare failure rates. Each output of an evaluator is a margin, and a sample fails when any margin is negative or NaN.
///
/// No method that treats the evaluator as a black box can prove that it missed no failure region. The default searches
/// for all of them and reports those it found.

#include <fetkit/stats/evaluator.hpp>
#include <fetkit/stats/yield/entry_points.hpp>
#include <fetkit/stats/yield_result.hpp>

#ifndef FETKIT_COMPILED
#include <fetkit/stats/yield/kernels.hpp>
#endif

namespace fetkit::inline FETKIT_ISA {

/// The probability that a sample fails. Read `status` before `pf`. Throws InputError on bad options, and passes on
/// whatever the evaluator throws.
[[nodiscard]] inline YieldResult estimate_yield(const Evaluator& evaluator, const YieldOptions& options) {
    detail::rare::check_input(evaluator, options);
    return detail::rare::run_estimate(evaluator, options);
}

/// The same with the default options. A header-only program then compiles only the methods that `automatic` uses.
[[nodiscard]] inline YieldResult estimate_yield(const Evaluator& evaluator) {
#if defined(FETKIT_COMPILED) || defined(FETKIT_EXTERN_KERNELS)
    return estimate_yield(evaluator, {});
#else
    detail::rare::check_input(evaluator, {});
    return detail::rare::estimate_each_output(evaluator, {}, detail::rare::estimate_automatically);
#endif
}

/// The level that the lowest margin falls below with probability Q(sigma). It takes a few failure-rate estimates,
/// which share the budget and each report their own progress. For outputs in different units, see margins_at_sigma().
[[nodiscard]] inline MarginResult margin_at_sigma(const Evaluator& evaluator, double sigma,
                                                  const YieldOptions& options) {
    detail::rare::check_input(evaluator, options);
    detail::rare::check_sigma(sigma);
    return detail::rare::run_margin_search(evaluator, options, sigma);
}

/// The same with the default options, and likewise with less to compile.
[[nodiscard]] inline MarginResult margin_at_sigma(const Evaluator& evaluator, double sigma) {
#if defined(FETKIT_COMPILED) || defined(FETKIT_EXTERN_KERNELS)
    return margin_at_sigma(evaluator, sigma, {});
#else
    detail::rare::check_input(evaluator, {});
    detail::rare::check_sigma(sigma);
    return detail::rare::MarginSearch(evaluator, {}, detail::rare::run_automatically, sigma).solve();
#endif
}

}  // namespace fetkit::inline FETKIT_ISA
