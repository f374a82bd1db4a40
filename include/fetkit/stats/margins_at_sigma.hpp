#pragma once
/// The margin at a sigma level for each of several specifications, which may be in different units.

#include <fetkit/numeric/config.hpp>
#include <fetkit/stats/one_output.hpp>
#include <fetkit/stats/yield.hpp>

#include <cstddef>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// margin_at_sigma() of each output alone. Each takes an equal part of what is left of the budget.
[[nodiscard]] inline std::vector<MarginResult> margins_at_sigma(const Evaluator& evaluator, double sigma,
                                                                const YieldOptions& options = {}) {
    detail::rare::check_input(evaluator, options);
    std::vector<MarginResult> margins(evaluator.outputs.size());
    std::size_t spent = 0;
    bool cancelled = false;
    for (std::size_t j = 0; j < margins.size(); ++j) {
        YieldOptions alone = detail::rare::continuing(options, spent);
        if (options.budget > 0) alone.budget = (options.budget - spent) / (margins.size() - j);
        YieldResult& rate = margins[j].yield;
        rate.status = cancelled ? YieldStatus::cancelled : YieldStatus::budget_spent;
        if (cancelled || (options.budget > 0 && alone.budget == 0)) continue;
        margins[j] = margin_at_sigma(detail::rare::only_output(evaluator, j), sigma, alone);
        for (FailureRegion& region : rate.regions) region.output = j;
        spent += rate.calls;
        cancelled = rate.status == YieldStatus::cancelled;
    }
    return margins;
}

}  // namespace fetkit::inline FETKIT_ISA
