#pragma once
/// The yield of an array of equal cells that share the global variation of their die.
///
///     evaluator.shared = {"die"};   // spec_evaluator() does this for a deck
///     const YieldResult cell = estimate_yield(evaluator);
///     const ArrayYieldResult array = estimate_array_yield(evaluator, cell, {.cells = 1e6, .spares = 4});
///
/// Failing cells gather on bad dies, so the yield is not (1 - pf)^N but the mean over dies of (1 - p(die))^N.

#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/stats/array_result.hpp>
#include <fetkit/stats/evaluator.hpp>
#include <fetkit/stats/yield/entry_points.hpp>
#include <fetkit/stats/yield_result.hpp>

#ifndef FETKIT_COMPILED
#include <fetkit/stats/array/kernel.hpp>
#endif

#include <algorithm>
#include <cstddef>
#include <string>

namespace fetkit::inline FETKIT_ISA {

/// Read `status` first. Throws InputError on bad options, and passes on whatever the evaluator throws.
/// @param cell     what estimate_yield() gave for this evaluator. Its calls count towards the budget.
/// @param options  `target_cov` is for the loss, and for a loss above a quarter as for a quarter; `method` plays no
/// part
[[nodiscard]] inline ArrayYieldResult estimate_array_yield(const Evaluator& evaluator, const YieldResult& cell,
                                                           const CellArray& array, const YieldOptions& options = {}) {
    detail::rare::check_input(evaluator, options);
    array.check();
    for (const std::string& name : evaluator.shared) {
        if (std::count(evaluator.variables.begin(), evaluator.variables.end(), name) > 0) continue;
        throw InputError("'" + name + "' is shared, but the evaluator has no such variable",
                         "use the names in its `variables`");
    }
    const auto misfits = [&](const FailureRegion& region) { return region.point.size() != evaluator.variables.size(); };
    if (cell.status == YieldStatus::not_run || std::any_of(cell.regions.begin(), cell.regions.end(), misfits)) {
        throw InputError("the failure rate of one cell is not of this evaluator",
                         "pass what estimate_yield() gave for it");
    }
    return detail::rare::run_array_estimate(evaluator, cell, array, options);
}

/// The same for cells whose limit is moved by the margin that margin_at_sigma() found.
[[nodiscard]] inline ArrayYieldResult estimate_array_yield(const Evaluator& evaluator, const MarginResult& cell,
                                                           const CellArray& array, const YieldOptions& options = {}) {
    const auto moved = [level = cell.margin](double margin, std::size_t /*output*/) { return margin - level; };
    return estimate_array_yield(detail::with_changed_outputs(evaluator, moved), cell.yield, array, options);
}

}  // namespace fetkit::inline FETKIT_ISA
