#pragma once

// The definitions behind <fetkit/stats/yield.hpp>. They are templates only so that a program can compile them once,
// in examples/kernels/yield.cpp.

#include <fetkit/stats/each_output.hpp>
#include <fetkit/stats/yield/automatic.hpp>
#include <fetkit/stats/yield/entry_points.hpp>
#include <fetkit/stats/yield/estimate.hpp>
#include <fetkit/stats/yield/margin_search.hpp>
#include <fetkit/stats/yield/methods.hpp>

namespace fetkit::inline FETKIT_ISA::detail::rare {

[[nodiscard]] inline YieldResult estimate_automatically(const Evaluator& evaluator, const YieldOptions& options) {
    return estimate_below(evaluator, options, run_automatically, 0.0);
}

template <class>
YieldResult run_estimate(const Evaluator& evaluator, const YieldOptions& options) {
    return estimate_each_output(evaluator, options, [](const Evaluator& some, const YieldOptions& chosen) {
        return estimate_below(some, chosen, run_chosen_method, 0.0);
    });
}

template <class>
MarginResult run_margin_search(const Evaluator& evaluator, const YieldOptions& options, double sigma) {
    return MarginSearch(evaluator, options, run_chosen_method, sigma).solve();
}

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
