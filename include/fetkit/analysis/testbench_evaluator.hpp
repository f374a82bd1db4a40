#pragma once
/// A testbench as an Evaluator, for Monte Carlo and the yield methods.
///
///     const Testbench cell(read_deck("write.cir"));
///     const YieldResult rate = estimate_yield(spec_evaluator(cell, {"write_delay < 50p"}));

#include <fetkit/analysis/circuit_evaluator.hpp>
#include <fetkit/circuit/testbench.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/stats/evaluator.hpp>

#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// One output for each measure, NaN where a sample has none; SimulationOptions::on_failure is told why. Only the
/// analyses that these measures need are run, and only as far as they need. Throws InputError for a measure that cannot
/// be taken, or a deck in which nothing varies.
[[nodiscard]] Evaluator measure_evaluator(const Testbench& bench, const std::vector<std::string>& measures);

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/analysis/impl/testbench_evaluator.hpp>
#endif
