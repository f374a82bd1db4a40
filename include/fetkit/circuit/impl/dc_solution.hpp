#pragma once

#include <fetkit/circuit/analyses/closed_circuit.hpp>
#include <fetkit/circuit/analyses/state_search.hpp>
#include <fetkit/circuit/analyses/transistor_reading.hpp>
#include <fetkit/circuit/circuit.hpp>
#include <fetkit/circuit/dc_solution.hpp>
#include <fetkit/circuit/system/newton.hpp>
#include <fetkit/numeric/config.hpp>

#include <cstddef>
#include <map>
#include <span>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

FETKIT_ENTRY DcSolution solve_dc(const Circuit& circuit, std::span<const double> normals) {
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
    for (const detail::Term& term : closed.equations().terms) {
        if (term.type != &detail::mosfet || !solution.converged) continue;
        const detail::TransistorReading read = detail::read_transistor(solver, samples, term, false);
        const double region = read.region[0];
        solution.transistors.push_back({netlist.elements[term.element].name,
                                        region == 1.0   ? "linear"
                                        : region == 2.0 ? "saturation"
                                        : region == 3.0 ? "subthreshold"
                                                        : "",
                                        read.id[0], read.gm[0], read.gm_id[0], read.vth[0], read.vdsat[0]});
    }
    samples.load_nominal();
    solution.warnings = detail::StateSearch(closed).warnings(solver);
    return solution;
}

}  // namespace fetkit::inline FETKIT_ISA
