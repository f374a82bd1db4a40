#pragma once
/// The butterfly curves of an SRAM cell, for plotting.

#include <fetkit/circuit/circuit.hpp>
#include <fetkit/numeric/config.hpp>

#include <span>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// The word line and the bit lines, each from 0 at its low level to 1 at its high one; see cell_levels(). The default
/// is a read. With a read port, `wl` is that port's word line unless a bit line is lowered.
struct CellLines {
    double wl = 1.0;
    double bl = 1.0;
    double blb = 1.0;
};

/// Each half's output [V] against its input, which runs from the cell's ground to its supply. NaN where it did not
/// converge.
struct TransferCurves {
    std::vector<double> input;
    std::vector<double> q;   ///< The input stands for QB.
    std::vector<double> qb;  ///< The input stands for Q.
};

/// At one sample, a standard normal for each variable; or without normals the nominal one.
[[nodiscard]] TransferCurves transfer_curves(const Circuit& circuit, const CellLines& lines = {},
                                             std::span<const double> normals = {});

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/circuit/impl/transfer_curves.hpp>
#endif
