#pragma once

#include <fetkit/circuit/circuit.hpp>
#include <fetkit/circuit/sram/butterfly.hpp>
#include <fetkit/circuit/transfer_curves.hpp>
#include <fetkit/numeric/config.hpp>

#include <cstddef>
#include <span>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

FETKIT_ENTRY TransferCurves transfer_curves(const Circuit& circuit, const CellLines& lines,
                                            std::span<const double> normals) {
    constexpr std::size_t points = 256;
    const detail::CellEquations equations(circuit.netlist(), detail::open_cell(circuit.netlist(), circuit.cell()));
    detail::Samples samples(bound_deck(circuit));
    detail::Butterfly cell(equations, samples);
    samples.load_one(normals);
    cell.bias({lines.wl, lines.bl, lines.blb});
    TransferCurves curves;
    for (std::size_t first = 0; first < points; first += Pack::size) {
        const Pack input = cell.ground() + cell.swing() * Pack::generate([&](std::size_t k) {
                                               return static_cast<double>(first + k) / (points - 1);
                                           });
        cell.set_inputs(input, input);
        cell.inputs().start_at(0.5);
        const PackMask solved = cell.inputs().solve() && samples.valid();
        const auto [q, qb] = cell.outputs();
        for (std::size_t k = 0; k < Pack::size; ++k) {
            curves.input.push_back(input[k]);
            curves.q.push_back(solved[k] ? q[k] : detail::no_result);
            curves.qb.push_back(solved[k] ? qb[k] : detail::no_result);
        }
    }
    return curves;
}

}  // namespace fetkit::inline FETKIT_ISA
