#pragma once

// Checks the options, chooses the method and runs it.

#include <cmath>
#include <fetkit/stats/yield/mixture.hpp>
#include <fetkit/stats/yield/published/single_shift.hpp>
#include <fetkit/stats/yield/published/yao.hpp>
#include <fetkit/stats/yield/report.hpp>
#include <fetkit/stats/yield/subset.hpp>
#include <fetkit/stats/yield/surrogate.hpp>
#include <string>

namespace fetkit::inline FETKIT_ISA::detail::rare {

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

inline YieldStatus run_method(Run& run, YieldMethod method) {
    run.result.method = method;
    if (method >= YieldMethod::yao) {
        run.warn("the method '" + std::string(to_string(method)) +
                     "' samples about a single shift and can miss failure regions, which its interval does not show",
                 "use the method 'auto' for a rate to rely on");
    }
    switch (method) {
        case YieldMethod::mc:
            return plain_monte_carlo(run);
        case YieldMethod::subset:
            return subset_simulation(run);
        case YieldMethod::surrogate:
            return SurrogateMethod(run).estimate();
        case YieldMethod::yao:
            return YaoMethod(run).estimate();
        case YieldMethod::mis:
            return mixture_importance_sampling(run);
        case YieldMethod::mnis:
            return minimum_norm_sampling(run);
        case YieldMethod::gibbs:
            return gibbs_sampling(run);
        default:
            return MixtureMethod(run).estimate();
    }
}

/// The surrogate if calls are costly or few; the mixture if that fails or was not needed; subset simulation last.
inline YieldStatus run_automatically(Run& run) {
    std::string& choice = run.result.choice;
    if (run.frugal()) {
        choice = run.costly() ? "surrogate, as the evaluator is declared costly" : "surrogate, as the budget is small";
        const YieldStatus status = run_method(run, YieldMethod::surrogate);
        if (status == YieldStatus::converged || run.remaining() < 500) return status;
        std::vector<Diagnostic>& warnings = run.result.warnings;
        choice += "; then mixture, as " + (warnings.empty() ? "the surrogate found no failure" : warnings.back().cause);
        warnings.clear();
    } else {
        choice = "mixture, as the evaluator is declared cheap";
    }
    const YieldStatus status = run_method(run, YieldMethod::mixture);
    if (status != YieldStatus::unreliable || run.remaining() < 20000) return status;

    choice += "; then subset, as the mixture's weights stayed uneven";
    const double least_plausible = 0.5 * run.result.ci_low;
    const YieldStatus last = run_method(run, YieldMethod::subset);
    if (last == YieldStatus::converged && !(run.result.ci_high < least_plausible)) return last;
    run.warn("subset simulation finds less than importance sampling did, so it may have lost a region",
             "compare with the method 'mc' at a looser specification");
    return YieldStatus::unreliable;
}

/// The probability that some output is below `level`.
[[nodiscard]] inline YieldResult estimate_below(const Evaluator& evaluator, const YieldOptions& options, double level) {
    Run run(evaluator, options, level);
    const bool automatic = options.method == YieldMethod::automatic;
    if (options.method == YieldMethod::subset) {
        run.warn(
            "the method 'subset' follows the margin and can lose a failure region that the margin hides, which its "
            "interval does not show",
            "compare with the method 'auto'");
    }
    YieldStatus status = YieldStatus::not_run;
    try {
        status = automatic ? run_automatically(run) : run_method(run, options.method);
    } catch (const Interrupted& interruption) {
        status = interruption.reason;
    }
    if (automatic && run.result.method == YieldMethod::mc) run.result.choice += "; then mc, as failures are common";
    conclude(run, status);
    return run.result;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
