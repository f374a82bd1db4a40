/// fetkit yield: how often a spec fails, far into the tail.

#include <fetkit/analysis/circuit_evaluator.hpp>
#include <fetkit/stats/yield.hpp>

#include <iostream>
#include <optional>

#include "butterfly_plot.hpp"
#include "command.hpp"
#include "deck.hpp"
#include "progress.hpp"
#include "ranks.hpp"
#include "report.hpp"
#include "simulation.hpp"
#include "yield_report.hpp"

namespace program::yield {

fetkit::YieldOptions options_of(const Arguments& arguments) {
    const std::size_t method =
        arguments.choice("--method", {fetkit::yield_method_names.begin(), fetkit::yield_method_names.end()});
    if (arguments.has("--budget") && arguments.count("--budget") == 0) {
        throw fetkit::InputError("--budget: no estimate can be made in 0 calls", "give a positive number");
    }
    return {.method = static_cast<fetkit::YieldMethod>(method),
            .target_cov = arguments.number("--cov", 0.1),
            .budget = arguments.count("--budget"),
            .seed = arguments.count("--seed", 1),
            .threads = threads_of(arguments),
            .ranks = ranks()};
}

/// The failure rate; or with --sigma the margin at that level, and the rate near it.
fetkit::MarginResult estimate(const Evaluator& evaluator, fetkit::YieldOptions options, const Arguments& arguments) {
    Progress progress;
    options.progress = [&](const YieldResult& so_far) {
        return progress.report([&] {
            const std::string calls = std::to_string(so_far.calls) + " calls: ";
            if (!std::isfinite(so_far.pf)) return calls + "searching";
            return calls + "failure rate " + format_number(so_far.pf, 3) + ", c.o.v. " + format_number(so_far.cov, 2);
        });
    };
    if (arguments.has("--sigma")) return margin_at_sigma(evaluator, arguments.number("--sigma"), options);
    return {.yield = estimate_yield(evaluator, options)};
}

void report(const fetkit::MarginResult& result, const Evaluator& evaluator, const Arguments& arguments) {
    const auto cells = static_cast<double>(arguments.count("--cells"));
    warn(result.yield.warnings);
    if (arguments.has("--json")) {
        Json json = to_json(result.yield, evaluator, cells);
        if (arguments.has("--sigma")) {
            json["margin"] = {{"sigma", arguments.number("--sigma")},
                              {"value", result.margin},
                              {"ci_low", result.ci_low},
                              {"ci_high", result.ci_high}};
        }
        return print_json(json);
    }
    for (std::size_t i = 0; i < evaluator.outputs.size(); ++i)
        std::cout << (i == 0 ? "" : " and ") << evaluator.outputs[i];
    std::cout << ", over " << evaluator.variables.size() << " variables\n";
    if (arguments.has("--sigma")) {
        print_row("margin at " + format_number(arguments.number("--sigma")) + " sigma",
                  format_number(result.margin, 5) + " (95 % interval " + format_number(result.ci_low, 5) + " to " +
                      format_number(result.ci_high, 5) + ")");
        std::cout << "The last estimate, with the spec moved by about that margin:\n";
    }
    print(result.yield, evaluator, cells);
}

/// The convergence, and for a failing SRAM margin the curves of the most probable failure.
plot::Figure figure(const YieldResult& result, const Evaluator& evaluator,
                    const std::optional<fetkit::Circuit>& circuit) {
    plot::Figure picture{.panels = {convergence_panel(result)}, .columns = 1};
    if (!circuit || result.regions.empty()) return picture;
    const fetkit::FailureRegion& worst = result.regions.front();
    const std::string spec = plain_word(evaluator.outputs[worst.output]);
    const bool held = spec.find("hold_snm") != std::string::npos;
    if (held || spec.find("read_snm") != std::string::npos) {
        picture.panels.push_back(
            butterfly_panel(*circuit, "Most probable failure", {.wl = held ? 0.0 : 1.0}, worst.point));
        picture.columns = 2;
    }
    return picture;
}

int run(const Arguments& arguments) {
    const fetkit::YieldOptions options = options_of(arguments);
    static_cast<void>(arguments.count("--cells"));  // A bad value fails before the run.
    const Simulation simulation = load_simulation(arguments, "--spec");
    const auto& [evaluator, inputs, circuit, netlist] = simulation;
    check_export(simulation, arguments);
    if (arguments.has("--plot")) plot::check(arguments.text("--plot"), inputs);

    const fetkit::MarginResult result = estimate(evaluator, options, arguments);
    report(result, evaluator, arguments);
    export_worst_case(simulation, result.yield, arguments);
    if (arguments.has("--plot") && !result.yield.history.empty()) {
        plot::save(figure(result.yield, evaluator, circuit), arguments.text("--plot"), inputs);
    }
    return result.yield.status == fetkit::YieldStatus::converged ? done : not_converged;
}

const Registration registration{
    {"yield", "How often a spec fails, far into the tail, with a 95 % interval",
     simulation_flags({{"--spec", "'M > VALUE'", "What passes; a sample must pass every spec", false, true},
                       {"--method", "NAME", "auto (default), mixture, surrogate, subset, mc, yao, mis, mnis or gibbs"},
                       {"--cov", "C", "Stop at this standard error over the estimate (default 0.1)"},
                       {"--budget", "N", "Most calls, the search included"},
                       {"--sigma", "S", "Find the spec's margin at this sigma level instead"},
                       {"--cells", "N", "Also give the yield of an array of N cells"},
                       flags::output("--export", "Write the most probable failure as a flat deck for ngspice -b"),
                       flags::json(),
                       flags::plot(),
                       flags::seed(),
                       flags::threads()}),
     run}};

}  // namespace program::yield
