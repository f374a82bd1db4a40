#pragma once
/// Rare failure rates. Each output of an evaluator is a margin, and a sample fails when any margin is negative or NaN.
///
/// No method that treats the evaluator as a black box can prove that it missed no failure region. The default searches
/// for all of them and reports those it found.

#include <fetkit/model/error.hpp>
#include <fetkit/stats/evaluator.hpp>
#include <fetkit/stats/yield/margin_search.hpp>
#include <fetkit/stats/yield/methods.hpp>
#include <fetkit/stats/yield_result.hpp>

namespace fetkit::inline FETKIT_ISA {
namespace detail::rare {

// These are templates only so that a program can compile the methods once, in examples/kernels/yield.cpp.
template <class = void>
YieldResult run_estimate(const Evaluator& evaluator, const YieldOptions& options) {
    return estimate_below(evaluator, options, 0.0);
}

template <class = void>
MarginResult run_margin_search(const Evaluator& evaluator, const YieldOptions& options, double sigma) {
    return MarginSearch(evaluator, options, sigma).solve();
}

#ifdef FETKIT_EXTERN_KERNELS
extern template YieldResult run_estimate<>(const Evaluator&, const YieldOptions&);
extern template MarginResult run_margin_search<>(const Evaluator&, const YieldOptions&, double);
#endif

}  // namespace detail::rare

/// The probability that a sample fails. Read `status` before `pf`. Throws InputError on bad options, and passes on
/// whatever the evaluator throws.
[[nodiscard]] inline YieldResult estimate_yield(const Evaluator& evaluator, const YieldOptions& options = {}) {
    detail::rare::check_input(evaluator, options);
    return detail::rare::run_estimate(evaluator, options);
}

/// The level that the lowest margin falls below with probability Q(sigma). It takes a few failure-rate estimates,
/// which share the budget and each report their own progress.
[[nodiscard]] inline MarginResult margin_at_sigma(const Evaluator& evaluator, double sigma,
                                                  const YieldOptions& options = {}) {
    detail::rare::check_input(evaluator, options);
    if (!(std::abs(sigma) <= 12.0)) {
        throw InputError("the sigma level is " + format_number(sigma) + ", but it must lie between -12 and 12",
                         "give a one-sided level, for example 5 for a failure rate of 2.9e-7");
    }
    return detail::rare::run_margin_search(evaluator, options, sigma);
}

}  // namespace fetkit::inline FETKIT_ISA
