#pragma once
/// Measures: expressions over v(node), v(a, b), i(source), @transistor[quantity] and the SRAM margins, solved for a
/// pack of samples at a time.

#include <fetkit/circuit/circuit.hpp>
#include <fetkit/circuit/dc_solution.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/expression.hpp>

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// The value of each measure at one sample, a standard normal for each variable; or without normals the nominal one.
/// NaN means no convergence. For many samples use measure_evaluator(), which shares the set-up and fills the lanes.
[[nodiscard]] std::vector<double> measure(const Circuit& circuit, const std::vector<std::string>& measures,
                                          std::span<const double> normals = {});

/// The unit of a measure that is a single voltage, current, transistor's quantity or SRAM measure; empty for any other.
[[nodiscard]] std::string measure_unit(std::string_view measure);

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/circuit/impl/measures.hpp>
#endif
