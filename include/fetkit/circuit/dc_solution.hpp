#pragma once
/// The DC operating point of a whole circuit.

#include <fetkit/circuit/circuit.hpp>
#include <fetkit/circuit/system/newton.hpp>
#include <fetkit/numeric/config.hpp>

#include <cstddef>
#include <map>
#include <span>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA {
namespace detail {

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

}  // namespace detail

/// If it did not converge, every value is NaN.
struct DcSolution {
    bool converged = false;
    std::map<std::string, double> voltages;  ///< By node [V].
    std::map<std::string, double> currents;  ///< By V, L and E element: into its first node [A], as in SPICE.
};

/// The operating point at one sample, a standard normal for each variable; or without normals the nominal one.
/// Throws InputError for a floating node or a loop of voltage sources.
[[nodiscard]] inline DcSolution solve_dc(const Circuit& circuit, std::span<const double> normals = {}) {
    const detail::ClosedCircuit closed(bound_deck(circuit));
    detail::Samples samples(bound_deck(circuit));
    detail::DcSolver solver(closed.equations(), samples);
    samples.load_one(normals);
    DcSolution solution;
    solution.converged = all(closed.solve(solver) && samples.valid());
    const auto reported = [&](const Pack& value) { return solution.converged ? value[0] + 0.0 : detail::no_result; };
    const std::span<const Pack> currents = solver.source_currents();
    const std::vector<Pack>& voltages = solver.voltages();
    const Netlist& netlist = circuit.netlist();
    for (std::size_t i = 0; i < netlist.elements.size(); ++i) {
        const Element& element = netlist.elements[i];
        if (detail::sets_voltage(element.kind)) solution.currents[element.name] = reported(currents[i]);
        for (const std::size_t node : element.nodes) {
            if (node != 0) solution.voltages[netlist.nodes[node]] = reported(voltages[node]);
        }
    }
    return solution;
}

}  // namespace fetkit::inline FETKIT_ISA
