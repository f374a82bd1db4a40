#pragma once
/// One sample of a deck in ngspice, with the calls that fetkit's own solver has. A fault of ngspice's is never thrown:
/// the values are NaN, and the result says why.

#include <fetkit/analysis/ngspice_evaluator.hpp>
#include <fetkit/circuit/dc_solution.hpp>
#include <fetkit/circuit/testbench.hpp>
#include <fetkit/numeric/config.hpp>

#include <span>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// The deck's analyses and measures, with the steps and tolerances that it gives.
[[nodiscard]] RunResult run(const NgspiceCircuit& circuit, const RunOptions& options = {});

/// Only these measures.
[[nodiscard]] std::vector<double> measure(const NgspiceCircuit& circuit, const std::vector<std::string>& measures,
                                          std::span<const double> normals = {});

[[nodiscard]] DcSolution solve_dc(const NgspiceCircuit& circuit, std::span<const double> normals = {});

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/analysis/impl/ngspice_run.hpp>
#endif
