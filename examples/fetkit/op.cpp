/// fetkit op: the nominal operating point, and measures of it.

#include <fetkit/analysis/ngspice_run.hpp>
#include <fetkit/circuit/dc_solution.hpp>
#include <fetkit/circuit/deck_outline.hpp>
#include <fetkit/circuit/measure_warnings.hpp>
#include <fetkit/circuit/measures.hpp>

#include <array>
#include <cmath>
#include <iostream>
#include <type_traits>

#include "butterfly_plot.hpp"
#include "cell_report.hpp"
#include "command.hpp"
#include "deck.hpp"
#include "report.hpp"
#include "second_opinion.hpp"
#include "solvers.hpp"

namespace program::op {

void list_variables(const fetkit::Netlist& netlist, bool as_json, Json& result) {
    for (const auto& [key, heading, variables] :
         {std::tuple{"variables", "Random variables", &netlist.variables},
          std::tuple{"idle_variables", "Switched off, or without effect", &netlist.idle_variables},
          std::tuple{"frozen_variables", "Held at nominal by --vary", &netlist.frozen_variables}}) {
        result[key] = Json::array();
        if (!as_json) std::cout << heading << ": " << variables->size() << '\n';
        for (const fetkit::DeckVariable& variable : *variables) {
            const std::string kind = variable.kind == fetkit::VariableKind::global ? "global" : "local";
            result[key].push_back({{"name", variable.name}, {"kind", kind}});
            if (as_json) continue;
            const fetkit::SourceLocation where = netlist.locate(variable.place);
            print_row(variable.name,
                      where.line == 0 ? kind : kind + "  " + where.file + ':' + std::to_string(where.line));
        }
    }
}

Json to_json(const std::vector<fetkit::TransistorState>& transistors) {
    Json::object_t all;
    for (const fetkit::TransistorState& t : transistors) {
        all.emplace_back(t.name, Json{{"region", t.region},
                                      {"id", t.id},
                                      {"gm", t.gm},
                                      {"gm_id", t.gm_id},
                                      {"vth", t.vth},
                                      {"vdsat", t.vdsat}});
    }
    return all;
}

void print_table(const std::vector<fetkit::TransistorState>& transistors) {
    if (transistors.empty()) return;
    const auto line = [](const std::array<std::string, 7>& cells) {
        std::cout << "  ";
        for (std::size_t i = 1; i < cells.size(); ++i) std::cout << padded(cells[i], i == 1 ? 14 : 11);
        std::cout << cells.front() << '\n';  // Last, since a PDK's names are long.
    };
    std::cout << '\n';
    line({"transistor", "region", "id", "gm", "gm/id", "vth", "vdsat"});
    for (const fetkit::TransistorState& t : transistors) {
        line({t.name, t.region, with_unit(t.id, "A"), with_unit(t.gm, "S"), fetkit::format_number(t.gm_id, 4) + " /V",
              with_unit(t.vth, "V"), with_unit(t.vdsat, "V")});
    }
}

void draw(const fetkit::Circuit& circuit, const Arguments& arguments) {
    plot::save({.panels = {butterfly_panel(circuit, "Read", {}), butterfly_panel(circuit, "Hold", {.wl = 0.0})}},
               arguments.text("--plot"), input_files(arguments, circuit.netlist()));
}

std::vector<fetkit::Diagnostic> doubts(const fetkit::Circuit& circuit, const std::vector<std::string>& measures,
                                       const fetkit::DcSolution& solution) {
    return measures.empty() ? solution.warnings : measure_warnings(circuit, measures);
}

std::vector<fetkit::Diagnostic> doubts(const fetkit::NgspiceCircuit& circuit, const std::vector<std::string>& measures,
                                       const fetkit::DcSolution& solution) {
    std::vector<fetkit::Diagnostic> all = second_opinion(circuit.netlist(), circuit.cell(), measures);
    all.insert(all.end(), solution.warnings.begin(), solution.warnings.end());
    return all;
}

template <class AnyCircuit>
int solve(const AnyCircuit& circuit, const Arguments& arguments) {
    const std::vector<std::string> measures = arguments.texts("--measure");
    const std::vector<double> values = measure(circuit, measures);
    // The margins open the cell and drive its lines, so they need no solution of the deck as it stands.
    const bool margins_only =
        !measures.empty() && std::all_of(measures.begin(), measures.end(), [](const std::string& text) {
            const std::vector<fetkit::Probe> probes = fetkit::Expression(text).probes();
            return std::all_of(probes.begin(), probes.end(),
                               [](const auto& p) { return p.kind == fetkit::Probe::Kind::name; });
        });
    const fetkit::DcSolution solution = margins_only ? fetkit::DcSolution{true, {}, {}} : solve_dc(circuit);
    warn(doubts(circuit, measures, solution));
    const bool converged =
        solution.converged && std::all_of(values.begin(), values.end(), [](double v) { return std::isfinite(v); });
    if constexpr (std::is_same_v<AnyCircuit, fetkit::Circuit>) {
        if (arguments.has("--plot")) draw(circuit, arguments);
    }

    const double celsius = circuit.netlist().temperature - fetkit::zero_celsius;
    Json result{{"converged", converged},        {"temperature_k", circuit.netlist().temperature},
                {"measures", Json::object()},    {"voltages", solution.voltages},
                {"currents", solution.currents}, {"transistors", to_json(solution.transistors)}};
    for (std::size_t i = 0; i < measures.size(); ++i) result["measures"][fetkit::measure_name(measures[i])] = values[i];
    add_cell_levels(result, circuit.netlist(), circuit.cell(), measures);
    if (!arguments.has("--json")) {
        std::cout << "Nominal operating point at " << fetkit::format_number(celsius) << " C\n";
        for (std::size_t i = 0; i < measures.size(); ++i)
            print_row(fetkit::measure_name(measures[i]), with_unit(values[i], fetkit::measure_unit(measures[i]), 6));
        print_cell_levels(circuit.netlist(), circuit.cell(), measures);
        if (measures.empty()) {
            for (const auto& [node, voltage] : solution.voltages)
                print_row("v(" + node + ")", with_unit(voltage, "V", 6));
            for (const auto& [source, current] : solution.currents)
                print_row("i(" + source + ")", with_unit(current, "A", 6));
            print_table(solution.transistors);
        }
    }
    if (arguments.has("--variables")) list_variables(circuit.netlist(), arguments.has("--json"), result);
    if (arguments.has("--json")) print_json(result);
    if (converged) return done;
    warn({{{},
           "the operating point did not converge, or a measure is not finite",
           "look for a current source with nowhere to flow, or give a start with .nodeset"}});
    return not_converged;
}

int run(const Arguments& arguments) {
    if (!uses_ngspice(arguments)) return solve(load_circuit(arguments), arguments);
    refuse(arguments, {"--plot"}, "draws the curves of fetkit's own solver");
    const fetkit::NgspiceCircuit circuit = load_for_ngspice(arguments);
    if (needs_testbench(circuit.netlist(), arguments.texts("--measure")))
        throw fetkit::InputError("a measure comes from the deck's analyses, which op does not run", "use 'fetkit run'");
    return solve(circuit, arguments);
}

const Registration registration{
    {"op", "Nominal operating point of a deck, and measures of it",
     circuit_flags(true, {{"--measure", "M", "v(node), i(source), read_snm, ... or an expression of them", false, true},
                          {"--variables", "", "List the deck's random variables, those left out too"},
                          flags::output("--plot", "Draw an SRAM cell's butterfly curves to FILE.svg or FILE.png"),
                          flags::simulator(),
                          flags::timeout(),
                          flags::json(),
                          flags::seed(),
                          flags::threads()}),
     run}};

}  // namespace program::op
