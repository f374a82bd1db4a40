#pragma once

// ngspice as the simulator: fetkit draws the deck's variables, and ngspice runs its `.tran`, `.ac` or `.dc` and
// `.meas`.
//
//     const NgspiceCircuit cell(read_deck("write.cir"));
//     const YieldResult rate = estimate_yield(spec_evaluator(cell, {"write_delay < 30p"}));
//
// Each call is a flat deck of plain numbers in a scratch folder. The deck's `.control` block is never passed on.

#include <fetkit/analysis/circuit_evaluator.hpp>
#include <fetkit/analysis/external_options.hpp>
#include <fetkit/circuit/circuit.hpp>
#include <fetkit/numeric/config.hpp>

#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// A deck for ngspice to solve. Unlike a `Circuit` it may hold any element and model that ngspice knows, and variables
/// that play no part at DC, such as capacitances, stay in it.
class NgspiceCircuit {
public:
    /// @param circuit  the names of the cell's nodes, and Pelgrom mismatch to add
    /// @throws InputError if `ngspice` is not on PATH.
    explicit NgspiceCircuit(Netlist netlist, const CircuitOptions& circuit = {}, ExternalOptions calls = {});

    [[nodiscard]] const Netlist& netlist() const { return netlist_; }
    [[nodiscard]] const CellNodes& cell() const { return cell_; }
    [[nodiscard]] const ExternalOptions& calls() const { return calls_; }

private:
    Netlist netlist_;
    CellNodes cell_;
    ExternalOptions calls_;
};

/// One output for each measure: an expression over the names of the deck's `.meas` lines, and over the DC measures of
/// a `Circuit`. A `.meas` that finds no value gives NaN. The journal holds what ngspice printed, so it stays good when
/// the limit of a spec is moved.
/// @throws InputError for a measure that the deck does not have, or a deck in which nothing varies.
[[nodiscard]] Evaluator measure_evaluator(const NgspiceCircuit& circuit, const std::vector<std::string>& measures);

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/analysis/impl/ngspice_evaluator.hpp>
#endif
