#include "solvers.hpp"

#include <utility>

#include "deck.hpp"
#include "report.hpp"

namespace program {
namespace solvers {

void warn_of_sample(const fetkit::Diagnostic& fault) {
    warn({{fault.where, "a sample counts as unconverged: " + fault.cause, fault.remedy}});
}

}  // namespace solvers

void refuse(const Arguments& arguments, std::initializer_list<const char*> flags, const std::string& reason,
            const std::string& remedy) {
    for (const char* const flag : flags) {
        if (arguments.has(flag)) throw fetkit::InputError(std::string(flag) + ' ' + reason, remedy);
    }
}

bool uses_ngspice(const Arguments& arguments) {
    if (arguments.choice("--simulator", {"fetkit", "ngspice"}) == 0) {
        refuse(arguments, {"--journal", "--timeout"}, "is for calls of another program",
               "add --simulator ngspice, or leave it out");
        return false;
    }
    refuse(arguments, {"--overrides"}, "changes fetkit's own models, which ngspice does not have");
    refuse(arguments, {"--accuracy", "--max-points"}, "is for fetkit's own solver",
           "give ngspice its step and .options in the deck");
    return true;
}

fetkit::ExternalOptions external_options(const Arguments& arguments) {
    const auto show_first_few = [shown = 0](const fetkit::Diagnostic& fault) mutable {
        constexpr int most = 3;
        if (shown < most) solvers::warn_of_sample(fault);
        if (shown == most) warn({{{}, "further failed calls are counted but not shown"}});
        if (shown <= most) ++shown;
    };
    return {arguments.number("--timeout", fetkit::ExternalOptions().timeout), arguments.text("--journal"),
            show_first_few};
}

fetkit::NgspiceCircuit load_for_ngspice(const Arguments& arguments) {
    fetkit::NgspiceCircuit circuit(load_netlist(arguments), circuit_options(arguments), external_options(arguments));
    warn(circuit.netlist().warnings);
    return circuit;
}

fetkit::Testbench load_testbench(const Arguments& arguments, fetkit::Netlist netlist) {
    fetkit::SimulationOptions options{.on_failure = solvers::warn_of_sample};
    options.accuracy = arguments.number("--accuracy", options.accuracy);
    options.max_points = arguments.count("--max-points", options.max_points);
    fetkit::Testbench bench(std::move(netlist), circuit_options(arguments), std::move(options));
    warn(bench.warnings());
    return bench;
}

}  // namespace program
