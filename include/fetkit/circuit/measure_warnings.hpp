#pragma once
/// Reasons to doubt the measures of a circuit, found by solving it a few more times.

#include <fetkit/circuit/circuit.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// Warns where the circuit has several states and no stated start, nominally or with variation; where it rests on an
/// unstable balance; where gmin carries more than 1 % of a measure; and of a cell that its SRAM measures do not fit.
/// For a spec, pass its margin. Circuit::warnings() are not repeated. Throws InputError as measure() does.
[[nodiscard]] std::vector<Diagnostic> measure_warnings(const Circuit& circuit,
                                                       const std::vector<std::string>& measures);

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/circuit/impl/measure_warnings.hpp>
#endif
