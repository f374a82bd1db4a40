#pragma once
/// All that one run of `yield` finds.

#include <fetkit/analysis/circuit_evaluator.hpp>
#include <fetkit/stats/array_result.hpp>
#include <fetkit/stats/yield_result.hpp>

#include <cmath>
#include <cstddef>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "simulation.hpp"

namespace program::yield {

using fetkit::Evaluator;
using fetkit::format_number;
using fetkit::YieldResult;
using fetkit::YieldStatus;

struct Answer {
    YieldResult rate{};
    double sigma = std::numeric_limits<double>::quiet_NaN();  ///< Of --sigma.
    std::vector<fetkit::MarginResult> margins{};              ///< At that level, for each spec.
    std::optional<fetkit::MarginResult> lowest{};             ///< For all specs together, if they have one unit.
    fetkit::CellArray cells{};
    std::optional<fetkit::ArrayYieldResult> array{};

    [[nodiscard]] bool asks_margins() const { return !std::isnan(sigma); }
};

[[nodiscard]] inline std::string spec_name(const Simulation& simulation, std::size_t output) {
    return simulation.specs.empty() ? simulation.evaluator.outputs.at(output) : simulation.specs.at(output).comparison;
}

/// Empty if it is not known.
[[nodiscard]] inline std::string spec_unit(const Simulation& simulation, std::size_t output) {
    if (simulation.specs.empty()) return "";
    const fetkit::Spec& spec = simulation.specs.at(output);
    const std::string unit = margin_unit(spec);
    return unit.empty() ? simulation.unit_of(spec.measure) : unit;
}

}  // namespace program::yield
