#pragma once
/// Under what conditions a deck's SRAM margins are taken: the levels of its lines, and where they may not be what the
/// deck's author meant.

#include <fetkit/circuit/circuit.hpp>
#include <fetkit/circuit/sram/cell_nodes.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>

#include <optional>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// The nominal voltages [V] between which the SRAM measures drive a cell.
struct CellLevels {
    struct Line {
        std::string node{};
        double low = 0.0;
        double high = 0.0;
    };
    double ground = 0.0;  ///< With `supply`, the range of the halves' inputs.
    double supply = 0.0;
    std::vector<Line> lines{};  ///< WL, BL and BLB; then RWL and RBL if a read port is named.
};

/// The levels at which the SRAM measures among `measures` are taken; empty if there is no such measure.
/// Throws InputError if there is one, and the deck holds no cell.
[[nodiscard]] std::optional<CellLevels> cell_levels(const Netlist& netlist, const CellNodes& names = {},
                                                    const std::vector<std::string>& measures = {"read_snm"});

/// What may make the SRAM measures among `measures` differ from those meant: a level that the deck suggests and they do
/// not use, a read port that is not named, or lines that open no path. Empty if there is no such measure.
[[nodiscard]] std::vector<Diagnostic> cell_warnings(const Circuit& circuit, const std::vector<std::string>& measures);

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/circuit/sram/impl/conditions.hpp>
#endif
