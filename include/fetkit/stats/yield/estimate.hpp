#pragma once

// One whole estimate: a method run to its end or to an interruption, and its result closed.

#include <fetkit/stats/yield/report.hpp>
#include <fetkit/stats/yield/run.hpp>
#include <utility>

namespace fetkit::inline FETKIT_ISA::detail::rare {

/// A method leaves its estimate in `run.result` and says why it stopped, or throws Interrupted.
using Method = YieldStatus (*)(Run& run);

/// The probability that some output is below `level`.
[[nodiscard]] inline YieldResult estimate_below(const Evaluator& evaluator, const YieldOptions& options, Method method,
                                                double level) {
    Run run(evaluator, options, level);
    YieldStatus status = YieldStatus::not_run;
    try {
        status = method(run);
    } catch (const Interrupted& interruption) {
        status = interruption.reason;
    }
    if (options.method == YieldMethod::automatic && run.result.method == YieldMethod::mc) {
        run.result.choice += "; then mc, as failures are common";
    }
    conclude(run, status);
    return std::move(run.result);
}

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
