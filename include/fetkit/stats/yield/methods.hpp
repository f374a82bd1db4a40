#pragma once

// Every method by its name. A program that gives no options never reaches this, and so compiles the default alone.

#include <fetkit/stats/yield/automatic.hpp>
#include <fetkit/stats/yield/published/single_shift.hpp>
#include <fetkit/stats/yield/published/yao.hpp>
#include <string>

namespace fetkit::inline FETKIT_ISA::detail::rare {

inline YieldStatus run_chosen_method(Run& run) {
    const YieldMethod method = run.options.method;
    if (method >= YieldMethod::yao) {
        run.warn("the method '" + std::string(to_string(method)) +
                     "' samples about a single shift and can miss failure regions, which its interval does not show",
                 "use the method 'auto' for a rate to rely on");
    }
    const bool searches_from_nominal =
        method == YieldMethod::automatic || method == YieldMethod::mixture || method == YieldMethod::surrogate;
    if (!searches_from_nominal) run.evaluate_nominal();
    switch (method) {
        case YieldMethod::mc:
            return plain_monte_carlo(run);
        case YieldMethod::mixture:
            return run_mixture(run);
        case YieldMethod::subset:
            run.warn(
                "the method 'subset' follows the margin and can lose a failure region that the margin hides, which its "
                "interval does not show",
                "compare with the method 'auto'");
            return subset_simulation(run);
        case YieldMethod::surrogate:
            return run_surrogate(run);
        case YieldMethod::yao:
            return YaoMethod(run).estimate();
        case YieldMethod::mis:
            return mixture_importance_sampling(run);
        case YieldMethod::mnis:
            return minimum_norm_sampling(run);
        case YieldMethod::gibbs:
            return gibbs_sampling(run);
        default:
            return run_automatically(run);
    }
}

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
