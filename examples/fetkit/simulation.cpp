#include "simulation.hpp"
#include "report.hpp"
#include "second_opinion.hpp"

#include <fetkit/analysis/circuit_evaluator.hpp>
#include <fetkit/analysis/command_evaluator.hpp>
#include <fetkit/analysis/ngspice_evaluator.hpp>
#include <fetkit/analysis/replay.hpp>
#include <fetkit/circuit/measure_warnings.hpp>
#include <fetkit/io/command.hpp>
#include <fetkit/io/output_file.hpp>
#include <fetkit/spice/read.hpp>
#include <fetkit/spice/variable_count.hpp>

#include <array>
#include <initializer_list>

#include "cell_report.hpp"
#include "deck.hpp"

namespace program {
namespace simulator {

/// A flag that would have no effect is an error, not passed over.
void refuse(const Arguments& arguments, std::initializer_list<const char*> flags, const std::string& reason,
            const std::string& remedy = "leave it out") {
    for (const char* const flag : flags) {
        if (arguments.has(flag)) throw fetkit::InputError(std::string(flag) + ' ' + reason, remedy);
    }
}

fetkit::ExternalOptions external_options(const Arguments& arguments) {
    const auto show_first_few = [shown = 0](const fetkit::Diagnostic& fault) mutable {
        constexpr int most = 3;
        if (shown < most) warn({{fault.where, "a sample counts as unconverged: " + fault.cause, fault.remedy}});
        if (shown == most) warn({{{}, "further failed calls are counted but not shown"}});
        if (shown <= most) ++shown;
    };
    return {arguments.number("--timeout", fetkit::ExternalOptions().timeout), arguments.text("--journal"),
            show_first_few};
}

Simulation of_command(const Arguments& arguments) {
    refuse(arguments,
           {"DECK", "--spec", "--measure", "--simulator", "--export", "--set", "--temp", "--overrides", "--cell",
            "--vary", "--avt", "--abeta"},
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

template <class AnyCircuit>
Simulation of_deck(const AnyCircuit& circuit, const Arguments& arguments, const std::string& quantity) {
    const std::vector<std::string> texts = arguments.texts(quantity);
    const bool specs = quantity == "--spec";
    Simulation simulation{.evaluator = specs ? spec_evaluator(circuit, texts) : measure_evaluator(circuit, texts),
                          .inputs = input_files(arguments, circuit.netlist()),
                          .netlist = circuit.netlist(),
                          .specs = specs ? fetkit::parse_specs(texts) : std::vector<fetkit::Spec>(),
                          .measures = specs ? std::vector<std::string>() : texts,
                          .cell = circuit_options(arguments).cell};
    for (const fetkit::Spec& spec : simulation.specs) simulation.measures.push_back(spec.margin);
    return simulation;
}

Simulation of_ngspice(const Arguments& arguments, const std::string& quantity) {
    refuse(arguments, {"--overrides"}, "changes fetkit's own models, which ngspice does not have");
    const fetkit::NgspiceCircuit circuit(fetkit::read_deck(arguments.text("DECK"), deck_options(arguments)),
                                         circuit_options(arguments), external_options(arguments));
    warn(circuit.netlist().warnings);
    return of_deck(circuit, arguments, quantity);
}

Simulation of_fetkit(const Arguments& arguments, const std::string& quantity) {
    refuse(arguments, {"--journal", "--timeout"}, "is for calls of another program",
           "add --simulator ngspice, or leave it out");
    const fetkit::Circuit circuit = load_circuit(arguments);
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
    const bool built_in = arguments.choice("--simulator", {"fetkit", "ngspice"}) == 0;
    return built_in ? of_fetkit(arguments, quantity) : of_ngspice(arguments, quantity);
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
        {{"--simulator", "NAME", "fetkit (default), or ngspice for the deck's .tran, .ac and .meas"},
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
    simulator::refuse(arguments, {"--overrides"}, "cannot be exported: ngspice does not have fetkit's cryogenic model");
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
