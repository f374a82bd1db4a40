#include "simulation.hpp"
#include "report.hpp"
#include "second_opinion.hpp"

#include <fetkit/analysis/circuit_evaluator.hpp>
#include <fetkit/analysis/command_evaluator.hpp>
#include <fetkit/analysis/ngspice_evaluator.hpp>
#include <fetkit/analysis/replay.hpp>
#include <fetkit/analysis/testbench_evaluator.hpp>
#include <fetkit/circuit/deck_outline.hpp>
#include <fetkit/circuit/measure_warnings.hpp>
#include <fetkit/io/command.hpp>
#include <fetkit/io/output_file.hpp>
#include <fetkit/spice/variable_count.hpp>

#include <array>
#include <utility>

#include "cell_report.hpp"
#include "deck.hpp"
#include "solvers.hpp"

namespace program {
namespace simulator {

Simulation of_command(const Arguments& arguments) {
    refuse(arguments,
           {"DECK", "--spec", "--measure", "--simulator", "--export", "--set", "--temp", "--overrides", "--cell",
            "--vary", "--avt", "--abeta", "--accuracy", "--max-points"},
           "has no meaning with --command, whose program gives the margin itself",
           "leave it out; a program's own arguments go inside the quotes of --command");
    if (!arguments.has("--dim")) {
        throw fetkit::InputError("--command needs --dim",
                                 "give the count of numbers on each line that the program reads");
    }
    const std::vector<std::string> words = fetkit::split_command(arguments.text("--command"));
    Simulation simulation{fetkit::command_evaluator(words, arguments.count("--dim"), external_options(arguments)),
                          {words.begin(), words.end()}};
    simulation.inputs.emplace_back(arguments.text("--journal"));
    if (arguments.count("--shared") > arguments.count("--dim")) {
        throw fetkit::InputError("--shared is more than --dim",
                                 "give how many of each line's first numbers all cells share");
    }
    simulation.evaluator.shared = simulation.evaluator.variables;
    simulation.evaluator.shared.resize(arguments.count("--shared"));
    return simulation;
}

/// The measures, or the margins of the specs.
std::vector<std::string> measures_of(const Arguments& arguments, const std::string& quantity) {
    if (quantity != "--spec") return arguments.texts(quantity);
    std::vector<std::string> margins;
    for (const fetkit::Spec& spec : fetkit::parse_specs(arguments.texts(quantity))) margins.push_back(spec.margin);
    return margins;
}

template <class AnyCircuit>
Simulation of_deck(const AnyCircuit& circuit, const Arguments& arguments, const std::string& quantity) {
    const std::vector<std::string> texts = arguments.texts(quantity);
    const bool specs = quantity == "--spec";
    return {.evaluator = specs ? spec_evaluator(circuit, texts) : measure_evaluator(circuit, texts),
            .inputs = input_files(arguments, circuit.netlist()),
            .netlist = circuit.netlist(),
            .specs = specs ? fetkit::parse_specs(texts) : std::vector<fetkit::Spec>(),
            .measures = measures_of(arguments, quantity),
            .cell = circuit_options(arguments).cell};
}

Simulation of_testbench(const fetkit::Testbench& bench, const Arguments& arguments, const std::string& quantity) {
    Simulation simulation = of_deck(bench, arguments, quantity);
    simulation.circuit = bench.circuit();
    simulation.bench = bench;
    warn(measure_warnings(bench, simulation.measures));
    return simulation;
}

Simulation of_fetkit(const Arguments& arguments, const std::string& quantity) {
    fetkit::Netlist netlist = load_netlist(arguments);
    if (needs_testbench(netlist, measures_of(arguments, quantity)))
        return of_testbench(load_testbench(arguments, std::move(netlist)), arguments, quantity);
    refuse(arguments, {"--accuracy", "--max-points"}, "is for the deck's .meas lines, and none of them is named");
    const fetkit::Circuit circuit = load_circuit(arguments, std::move(netlist));
    Simulation simulation = of_deck(circuit, arguments, quantity);
    simulation.circuit = circuit;
    warn(measure_warnings(circuit, simulation.measures));
    return simulation;
}

Simulation chosen(const Arguments& arguments, const std::string& quantity) {
    if (arguments.has("--command")) return of_command(arguments);
    refuse(arguments, {"--dim", "--shared"}, "goes with --command");
    if (!arguments.has("DECK") || !arguments.has(quantity)) {
        throw fetkit::InputError((arguments.has("DECK") ? quantity : "DECK") + " is missing",
                                 "give a deck and then " + quantity + ", or --command and --dim");
    }
    return uses_ngspice(arguments) ? of_deck(load_for_ngspice(arguments), arguments, quantity)
                                   : of_fetkit(arguments, quantity);
}

std::string replay(const Simulation& simulation, const fetkit::Spec& spec, std::span<const double> point) {
    fetkit::Netlist netlist = simulation.netlist.value();
    netlist.title +=
        "\nThe spec " + spec.comparison + " fails where its margin is " + (spec.strict ? "0 or less" : "below 0");
    return replay_deck(netlist, spec.margin, point, simulation.cell);
}

}  // namespace simulator

std::vector<Flag> simulation_flags(const std::vector<Flag>& more) {
    std::vector<Flag> all = circuit_flags(
        false,
        {flags::simulator(),
         flags::accuracy(),
         flags::max_points(),
         {"--command", "PROGRAM", "Instead of a deck: it reads lines of standard normals and prints a margin for each"},
         {"--dim", "D", "Numbers on each line that PROGRAM reads"},
         {"--cost", "KIND", "cheap or costly: what a call is taken to be (default: costly unless fetkit solves it)"},
         {"--timeout", "SECONDS", "Time allowed for one call of ngspice or PROGRAM (default 60)"},
         {"--journal", "FILE", "Record those calls, and resume from the ones recorded"}});
    all.insert(all.end(), more.begin(), more.end());
    return all;
}

Simulation load_simulation(const Arguments& arguments, const std::string& quantity) {
    const bool cheap = arguments.choice("--cost", {"cheap", "costly"}) == 0;
    Simulation simulation = simulator::chosen(arguments, quantity);
    if (arguments.has("--cost")) simulation.evaluator.cost = cheap ? fetkit::Cost::cheap : fetkit::Cost::costly;
    if (simulation.netlist && !simulation.circuit)
        warn(second_opinion(*simulation.netlist, simulation.cell, simulation.measures));

    return simulation;
}

void print_conditions(const Simulation& simulation) {
    if (!simulation.netlist) return;
    print_row("variation", to_string(count_variables(*simulation.netlist)));
    print_cell_levels(*simulation.netlist, simulation.cell, simulation.measures);
}

Json with_conditions(Json result, const Simulation& simulation) {
    if (!simulation.netlist) return result;
    constexpr std::array causes{"switched_off", "held_at_nominal", "no_effect"};
    const fetkit::VariableCount count = count_variables(*simulation.netlist);
    result["variation"] = {{"global", count.global}, {"local", count.local}, {"inactive", Json::array()}};
    for (const fetkit::InactiveVariables& group : count.inactive) {
        result["variation"]["inactive"].push_back({{"cause", causes.at(static_cast<std::size_t>(group.cause))},
                                                   {"switch", group.switch_name},
                                                   {"place", group.place},
                                                   {"global", group.global},
                                                   {"local", group.local}});
    }
    add_cell_levels(result, *simulation.netlist, simulation.cell, simulation.measures);
    return result;
}

void check_export(const Simulation& simulation, const Arguments& arguments) {
    if (!arguments.has("--export")) return;
    refuse(arguments, {"--overrides"}, "cannot be exported: ngspice does not have fetkit's cryogenic model");
    const fetkit::OutputFile trial(arguments.text("--export"), simulation.inputs);
    for (const fetkit::Spec& spec : simulation.specs) {
        static_cast<void>(simulator::replay(simulation, spec, {}));
    }
}

void export_worst_case(const Simulation& simulation, const fetkit::YieldResult& result, const Arguments& arguments) {
    if (!arguments.has("--export")) return;
    const std::string file = arguments.text("--export");
    if (result.regions.empty()) return warn({{{}, "'" + file + "' was not written, because no failure was found"}});
    const fetkit::FailureRegion& worst = result.regions.front();
    const fetkit::Spec& spec = simulation.specs.at(worst.output);
    fetkit::write_output_file(file, simulator::replay(simulation, spec, worst.point), simulation.inputs);
}

}  // namespace program
