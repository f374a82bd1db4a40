#pragma once
/// A circuit as its deck wires it.

#include <fetkit/circuit/bound_deck.hpp>
#include <fetkit/circuit/system/newton.hpp>
#include <fetkit/numeric/config.hpp>

#include <cstddef>

namespace fetkit::inline FETKIT_ISA::detail {

/// A deck's equations as it wires them, with the nominal solution that every sample starts from.
class ClosedCircuit {
public:
    explicit ClosedCircuit(const BoundDeck& deck)
        : equations_(deck.netlist, wiring_of(deck.netlist, 0, deck.netlist.elements.size(), deck.extra_elements)) {
        NodeHints hints;
        for (const NodeValue& nodeset : deck.netlist.nodesets) hints.emplace_back(nodeset.node, nodeset.value.nominal);
        Samples samples(deck);
        DcSolver solver(equations_, samples);
        if (!all(solver.solve_cold(hints))) solver.start_at(0.0);
        nominal_ = solver.point();
    }

    [[nodiscard]] const Equations& equations() const { return equations_; }

    /// Returns the lanes that converged.
    PackMask solve(DcSolver& solver) const {
        solver.point() = nominal_;
        return solver.solve();
    }

private:
    Equations equations_;
    DcPoint nominal_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
