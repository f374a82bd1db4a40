#pragma once

// All that a caller needs to see of the methods when they are compiled elsewhere: kernels.hpp has the definitions.

#include <cmath>
#include <fetkit/model/error.hpp>
#include <fetkit/stats/evaluator.hpp>
#include <fetkit/stats/yield_result.hpp>

namespace fetkit::inline FETKIT_ISA::detail::rare {

template <class = void>
YieldResult run_estimate(const Evaluator& evaluator, const YieldOptions& options);

template <class = void>
MarginResult run_margin_search(const Evaluator& evaluator, const YieldOptions& options, double sigma);

#if defined(FETKIT_COMPILED) || defined(FETKIT_EXTERN_KERNELS)
extern template YieldResult run_estimate<>(const Evaluator&, const YieldOptions&);
extern template MarginResult run_margin_search<>(const Evaluator&, const YieldOptions&, double);
#endif

inline void check_input(const Evaluator& evaluator, const YieldOptions& options) {
    if (evaluator.variables.empty()) {
        throw InputError("nothing varies, so there is no failure rate to estimate",
                         "give at least one random variable");
    }
    if (evaluator.outputs.empty() || !evaluator.make_worker) {
        throw InputError("the evaluator has no margin to test", "give it at least one output, and a worker");
    }
    if (!(options.target_cov > 0.0 && options.target_cov < 1.0)) {
        throw InputError(
            "the target c.o.v. is " + format_number(options.target_cov) + ", but it must lie between 0 and 1",
            "give it as a fraction, for example 0.1 for 10 %");
    }
}

inline void check_sigma(double sigma) {
    if (!(std::abs(sigma) <= 12.0)) {
        throw InputError("the sigma level is " + format_number(sigma) + ", but it must lie between -12 and 12",
                         "give a one-sided level, for example 5 for a failure rate of 2.9e-7");
    }
}

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
