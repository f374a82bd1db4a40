#pragma once

// The default method: which estimator to try first, and which to fall back on.

#include <fetkit/stats/yield/mixture.hpp>
#include <fetkit/stats/yield/subset.hpp>
#include <fetkit/stats/yield/surrogate.hpp>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rare {

inline YieldStatus run_surrogate(Run& run) {
    run.result.method = YieldMethod::surrogate;
    return SurrogateMethod(run).estimate();
}

inline YieldStatus run_mixture(Run& run) {
    run.result.method = YieldMethod::mixture;
    return MixtureMethod(run).estimate();
}

/// The surrogate if calls are costly or few; the mixture if that fails or was not needed; subset simulation last.
inline YieldStatus run_automatically(Run& run) {
    constexpr Index least_for_mixture = 500;   // calls; its stages at their smallest
    constexpr Index least_for_subset = 20000;  // a dozen of its smallest passes to 1e-8
    std::string& choice = run.result.choice;
    if (run.frugal()) {
        choice = run.costly() ? "surrogate, as the evaluator is declared costly" : "surrogate, as the budget is small";
        const YieldStatus status = run_surrogate(run);
        if (status == YieldStatus::converged || run.remaining() < least_for_mixture) return status;
        std::vector<Diagnostic>& warnings = run.result.warnings;
        choice += "; then mixture, as " + (warnings.empty() ? "the surrogate found no failure" : warnings.back().cause);
        warnings.clear();
    } else {
        choice = "mixture, as the evaluator is declared cheap";
    }
    const YieldStatus status = run_mixture(run);
    if (status != YieldStatus::unreliable || run.remaining() < least_for_subset) return status;

    choice += "; then subset, as the mixture's weights stayed uneven";
    const double least_plausible = 0.5 * run.result.ci_low;
    run.result.method = YieldMethod::subset;
    const YieldStatus last = subset_simulation(run);
    if (last == YieldStatus::converged && !(run.result.ci_high < least_plausible)) return last;
    run.warn("subset simulation finds less than importance sampling did, so it may have lost a region",
             "compare with the method 'mc' at a looser specification");
    return YieldStatus::unreliable;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
