/// fetkit yield: how often a spec fails, far into the tail.

#include <fetkit/analysis/circuit_evaluator.hpp>
#include <fetkit/stats/array_yield.hpp>
#include <fetkit/stats/margins_at_sigma.hpp>
#include <fetkit/stats/yield.hpp>

#include <algorithm>
#include <optional>

#include "butterfly_plot.hpp"
#include "command.hpp"
#include "deck.hpp"
#include "progress.hpp"
#include "ranks.hpp"
#include "report.hpp"
#include "simulation.hpp"
#include "yield_answer.hpp"
#include "yield_json.hpp"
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

std::optional<fetkit::CellArray> array_of(const Arguments& arguments) {
    const fetkit::CellArray array{static_cast<double>(arguments.count("--cells")),
                                  static_cast<double>(arguments.count("--spares"))};
    for (const std::string flag : {"--spares", "--shared"}) {
        if (array.cells == 0.0 && arguments.has(flag))
            throw fetkit::InputError(flag + " needs --cells", "give the number of cells in the array, spares included");
    }
    if (array.cells == 0.0) return std::nullopt;
    array.check();
    return array;
}

/// Whether the specs' margins can be compared, so that the lowest of them means something.
bool in_one_unit(const Simulation& simulation) {
    for (std::size_t j = 1; j < simulation.specs.size(); ++j) {
        if (simulation.specs[j].measure == simulation.specs.front().measure) continue;
        const std::string unit = spec_unit(simulation, j);
        if (unit.empty() || unit != spec_unit(simulation, 0)) return false;
    }
    return true;
}

/// The margin of each spec, and that of all together if they have one unit. `rate` is the last estimate for those, or
/// else for the first spec, with the calls and the worst status of all.
void find_margins(Answer& answer, const Simulation& simulation, fetkit::YieldOptions options) {
    const std::size_t specs = simulation.evaluator.outputs.size();
    const std::size_t budget = options.budget;
    if (in_one_unit(simulation)) {
        if (specs > 1) options.budget = (budget + specs) / (specs + 1);
        answer.lowest = margin_at_sigma(simulation.evaluator, answer.sigma, options);
        answer.rate = answer.lowest->yield;
        if (specs == 1) answer.margins = {*answer.lowest};
        if (specs == 1 || answer.rate.status == YieldStatus::cancelled || (budget > 0 && answer.rate.calls >= budget))
            return;
        if (budget > 0) options.budget = budget - answer.rate.calls;
    }
    answer.margins = margins_at_sigma(simulation.evaluator, answer.sigma, options);
    for (std::size_t j = 0; j < specs; ++j) {
        const YieldResult& own = answer.margins[j].yield;
        if (j == 0 && !answer.lowest) {
            answer.rate = own;
            answer.rate.warnings.clear();
            answer.rate.pf_by_output.clear();
        } else {
            answer.rate.calls += own.calls;
            answer.rate.unconverged += own.unconverged;
        }
        if (own.status != YieldStatus::converged) answer.rate.status = own.status;
        answer.rate.nominal_fails = answer.rate.nominal_fails || own.nominal_fails;
        for (fetkit::Diagnostic warning : own.warnings) {
            warning.cause = spec_name(simulation, j) + ": " + warning.cause;
            answer.rate.warnings.push_back(warning);
        }
    }
}

/// The failure rate; or with --sigma the margins at that level, and the rate near them. Then the array's yield.
Answer estimate(const Simulation& simulation, fetkit::YieldOptions options, const Arguments& arguments) {
    Progress progress;
    options.progress = [&](const YieldResult& so_far) {
        return progress.report([&] {
            const std::string calls = std::to_string(so_far.calls) + " calls: ";
            if (!std::isfinite(so_far.pf)) return calls + "searching";
            return calls + "failure rate " + format_number(so_far.pf, 3) + ", c.o.v. " + format_number(so_far.cov, 2);
        });
    };
    const Evaluator& evaluator = simulation.evaluator;
    const std::optional<fetkit::CellArray> array = array_of(arguments);
    Answer answer;
    if (arguments.has("--sigma")) {
        if (array && !in_one_unit(simulation)) {
            throw fetkit::InputError(
                "--cells with --sigma moves all specs by one margin, but these have different units",
                "leave one of the two out");
        }
        answer.sigma = arguments.number("--sigma");
        find_margins(answer, simulation, options);
    } else {
        answer.rate = estimate_yield(evaluator, options);
    }
    if (!array) return answer;
    answer.cells = *array;
    answer.array = answer.lowest
                       ? estimate_array_yield(
                             evaluator, fetkit::MarginResult{.margin = answer.lowest->margin, .yield = answer.rate},
                             *array, options)
                       : estimate_array_yield(evaluator, answer.rate, *array, options);
    answer.rate.warnings.insert(answer.rate.warnings.end(), answer.array->warnings.begin(),
                                answer.array->warnings.end());
    return answer;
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
    static_cast<void>(array_of(arguments));  // A bad value fails before the run.
    const Simulation simulation = load_simulation(arguments, "--spec");
    check_export(simulation, arguments);
    if (arguments.has("--plot")) plot::check(arguments.text("--plot"), simulation.inputs);

    const Answer answer = estimate(simulation, options, arguments);
    warn(answer.rate.warnings);
    arguments.has("--json") ? print_json(to_json(answer, simulation)) : print(answer, simulation);
    export_worst_case(simulation, answer.rate, arguments);
    if (arguments.has("--plot") && !answer.rate.history.empty()) {
        plot::save(figure(answer.rate, simulation.evaluator, simulation.circuit), arguments.text("--plot"),
                   simulation.inputs);
    }
    const auto settled = [](YieldStatus status) {
        return status == YieldStatus::converged || status == YieldStatus::bounded;
    };
    return settled(answer.rate.status) && (!answer.array || settled(answer.array->status)) ? done : not_converged;
}

const Registration registration{
    {"yield", "How often a spec fails, far into the tail, with a 95 % interval",
     simulation_flags({{"--spec", "'M > VALUE'", "What passes; a sample must pass every spec", false, true},
                       {"--method", "NAME", "auto (default), mixture, surrogate, subset, mc, yao, mis, mnis or gibbs"},
                       {"--cov", "C", "Stop at this standard error over the estimate (default 0.1)"},
                       {"--budget", "N", "Most calls, the search included"},
                       {"--sigma", "S", "Find each spec's margin at this sigma level instead"},
                       {"--cells", "N", "Also give the yield of an array of N cells, which share the global variation"},
                       {"--spares", "N", "The array works with up to N bad cells"},
                       {"--shared", "N", "With --command and --cells: all cells share the first N numbers of a line"},
                       flags::output("--export", "Write the most probable failure as a flat deck for ngspice -b"),
                       flags::json(),
                       flags::plot(),
                       flags::seed(),
                       flags::threads()}),
     run}};

}  // namespace program::yield
