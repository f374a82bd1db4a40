#pragma once
/// The definition behind <fetkit/stats/array_yield.hpp>.

#include <fetkit/numeric/config.hpp>
#include <fetkit/stats/array/binomial.hpp>
#include <fetkit/stats/array/method.hpp>
#include <fetkit/stats/array_result.hpp>

#include <algorithm>
#include <cmath>
#include <utility>

namespace fetkit::inline FETKIT_ISA::detail::rare {

[[nodiscard]] inline ArrayYieldResult of_independent_cells(const YieldResult& cell, const CellArray& array) {
    ArrayYieldResult result = with_loss(cell.status, binomial_loss(array, cell.pf), binomial_loss(array, cell.ci_low),
                                        binomial_loss(array, cell.ci_high));
    if (array.spares > 0.0) return result;
    result.yield = cell.array_yield(array.cells);  // Exact where it is tiny, too.
    result.ci_low = YieldResult::array_yield(array.cells, cell.ci_high);
    result.ci_high = YieldResult::array_yield(array.cells, cell.ci_low);
    return result;
}

/// The closed forms where all variables are of one kind, and the sampling of dies otherwise.
template <class>
ArrayYieldResult run_array_estimate(const Evaluator& evaluator, const YieldResult& cell, const CellArray& array,
                                    const YieldOptions& options) {
    VariableSplit split;
    for (Index i = 0; i < length(evaluator.variables); ++i) {
        const bool shared =
            std::count(evaluator.shared.begin(), evaluator.shared.end(), at(evaluator.variables, i)) > 0;
        (shared ? split.shared : split.local).push_back(i);
    }
    if (split.shared.empty()) return of_independent_cells(cell, array);
    if (split.local.empty() || array.cells == 1.0) return with_loss(cell.status, cell.pf, cell.ci_low, cell.ci_high);
    ArrayYieldResult result = loss_bounds(cell, array);
    if (std::isnan(cell.pf) || cell.status == YieldStatus::cancelled) return result;
    result.status = YieldStatus::budget_spent;
    if (options.budget == 0 || options.budget > cell.calls) {
        YieldOptions rest = continuing(options, cell.calls);
        if (options.budget > 0) rest.budget -= cell.calls;
        rest.seed = ~options.seed;
        result = ArrayMethod(evaluator, cell, array, std::move(split), rest).estimate();
    }
    if (result.status == YieldStatus::budget_spent) {
        result.warnings.push_back(
            {{}, "the budget ran out before the array's yield was as precise as was asked", "raise the budget"});
    }
    if (result.status == YieldStatus::converged && cell.status == YieldStatus::unreliable) result.status = cell.status;
    return result;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
