#include "simulation.hpp"
#include "report.hpp"

#include <fetkit/analysis/circuit_evaluator.hpp>
#include <fetkit/analysis/command_evaluator.hpp>
#include <fetkit/analysis/ngspice_evaluator.hpp>
#include <fetkit/analysis/replay.hpp>
#include <fetkit/io/output_file.hpp>
#include <fetkit/spice/read.hpp>

#include <initializer_list>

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
    return simulation;
}

template <class AnyCircuit>
Simulation of_deck(const AnyCircuit& circuit, const Arguments& arguments, const std::string& quantity) {
    const std::vector<std::string> texts = arguments.texts(quantity);
    return {.evaluator = quantity == "--spec" ? spec_evaluator(circuit, texts) : measure_evaluator(circuit, texts),
            .inputs = input_files(arguments, circuit.netlist()),
            .netlist = circuit.netlist()};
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
    return simulation;
}

Simulation chosen(const Arguments& arguments, const std::string& quantity) {
    if (arguments.has("--command")) return of_command(arguments);
    refuse(arguments, {"--dim"}, "goes with --command");
    if (!arguments.has("DECK") || !arguments.has(quantity)) {
        throw fetkit::InputError((arguments.has("DECK") ? quantity : "DECK") + " is missing",
                                 "give a deck and then " + quantity + ", or --command and --dim");
    }
    const bool built_in = arguments.choice("--simulator", {"fetkit", "ngspice"}) == 0;
    return built_in ? of_fetkit(arguments, quantity) : of_ngspice(arguments, quantity);
}

std::string replay(const Simulation& simulation, const fetkit::Spec& spec, std::span<const double> point,
                   const Arguments& arguments) {
    return replay_deck(simulation.netlist.value(), spec.margin, point, circuit_options(arguments).cell);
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
    return simulation;
}

void check_export(const Simulation& simulation, const Arguments& arguments) {
    if (!arguments.has("--export")) return;
    simulator::refuse(arguments, {"--overrides"}, "cannot be exported: ngspice does not have fetkit's cryogenic model");
    const fetkit::OutputFile trial(arguments.text("--export"), simulation.inputs);
    for (const fetkit::Spec& spec : fetkit::parse_specs(arguments.texts("--spec"))) {
        static_cast<void>(simulator::replay(simulation, spec, {}, arguments));
    }
}

void export_worst_case(const Simulation& simulation, const fetkit::YieldResult& result, const Arguments& arguments) {
    if (!arguments.has("--export")) return;
    const std::string file = arguments.text("--export");
    if (result.regions.empty()) return warn({{{}, "'" + file + "' was not written, because no failure was found"}});
    const fetkit::FailureRegion& worst = result.regions.front();
    const fetkit::Spec spec = fetkit::parse_specs(arguments.texts("--spec")).at(worst.output);
    fetkit::write_output_file(file, simulator::replay(simulation, spec, worst.point, arguments), simulation.inputs);
}

}  // namespace program
