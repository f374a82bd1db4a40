#pragma once
/// The result of `yield` as a summary and as a picture.

#include <cmath>
#include <iostream>
#include <string>

#include "common/plot.hpp"
#include "report.hpp"
#include "simulation.hpp"
#include "yield_answer.hpp"

namespace program::yield {

[[nodiscard]] inline std::string rate_text(double rate) { return format_number(rate, 3); }

/// "(95 % interval ...)", and the status if that is not the usual one.
[[nodiscard]] inline std::string interval_text(const std::string& low, const std::string& high, YieldStatus status) {
    const bool usual = status == YieldStatus::converged || status == YieldStatus::bounded;
    return "(95 % interval " + low + " to " + high + (usual ? "" : "; " + std::string(to_string(status))) + ")";
}

inline void print_regions(const YieldResult& result, const Simulation& simulation) {
    const Evaluator& evaluator = simulation.evaluator;
    print_row("regions", std::to_string(result.regions.size()));
    for (const fetkit::FailureRegion& region : result.regions) {
        std::string point;
        for (const std::size_t i : largest(region.point, 0.15 * region.distance)) {
            point += (point.empty() ? ": " : ", ") + evaluator.variables[i] + ' ' + format_number(region.point[i], 2);
        }
        const std::string cause = region.unconverged             ? " (unconverged)"
                                  : evaluator.outputs.size() > 1 ? " (" + spec_name(simulation, region.output) + ")"
                                                                 : "";
        print_row("  " + format_number(std::round(1000.0 * region.share) / 10.0) + " %",
                  "at " + format_number(region.distance, 3) + " sigma" + cause + point);
    }
    print_row("what matters", largest_shares(evaluator.variables, result.importance));
}

inline void print_each_spec(const YieldResult& result, const Simulation& simulation) {
    for (std::size_t j = 0; j < result.by_output.size(); ++j) {
        const YieldResult& own = result.by_output[j];
        print_row("  " + spec_name(simulation, j),
                  std::isfinite(own.pf) ? rate_text(own.pf) + ' ' +
                                              interval_text(rate_text(own.ci_low), rate_text(own.ci_high), own.status)
                  : std::isfinite(own.ci_high) ? "below " + rate_text(own.ci_high)
                                               : "no failure seen");
    }
}

inline void print_array(const fetkit::ArrayYieldResult& array, const fetkit::CellArray& cells,
                        const Evaluator& evaluator) {
    const auto good = [](double p) { return percent(p, p > 0.999 ? 8 : 4); };
    if (std::isnan(array.ci_low)) return print_row("yield of " + format_number(cells.cells, 16), "not known");
    print_row("yield of " + format_number(cells.cells, 16),
              (std::isnan(array.yield) ? "only bounded" : good(array.yield)) + ' ' +
                  interval_text(good(array.ci_low), good(array.ci_high), array.status));
    if (array.loss < 1e-4) {
        print_row("  arrays that fail",
                  rate_text(array.loss) + ' ' +
                      interval_text(rate_text(array.loss_low), rate_text(array.loss_high), array.status));
    }
    if (cells.spares > 0.0) print_row("  bad cells allowed", format_number(cells.spares, 16));
    print_row("  cells share", evaluator.shared.empty()
                                   ? "no variable"
                                   : std::to_string(evaluator.shared.size()) + " of the variables; " +
                                         std::to_string(array.calls) + " more calls");
}

inline void print_margin(const std::string& label, const fetkit::MarginResult& result, const std::string& unit) {
    if (std::isnan(result.margin))
        return print_row(label, "not found (" + std::string(to_string(result.yield.status)) + ")");
    print_row(label, with_unit(result.margin, unit, 5) + ' ' +
                         interval_text(with_unit(result.ci_low, unit, 5), with_unit(result.ci_high, unit, 5),
                                       result.yield.status));
}

inline void print_margins(const Answer& answer, const Simulation& simulation) {
    const std::string label = "margin at " + format_number(answer.sigma) + " sigma";
    if (answer.lowest) {
        print_margin(label, *answer.lowest, spec_unit(simulation, 0));
    } else {
        print_row(label, "of each spec alone, in the unit of its measure");
    }
    for (std::size_t j = 0; answer.margins.size() > 1 && j < answer.margins.size(); ++j) {
        print_margin("  " + spec_name(simulation, j), answer.margins[j], spec_unit(simulation, j));
    }
    if (answer.lowest) std::cout << "The last estimate, with the spec moved by about that margin:\n";
}

inline void print(const Answer& answer, const Simulation& simulation) {
    const YieldResult& result = answer.rate;
    const Evaluator& evaluator = simulation.evaluator;
    for (std::size_t j = 0; j < evaluator.outputs.size(); ++j)
        std::cout << (j == 0 ? "" : " and ") << spec_name(simulation, j);
    std::cout << ", over " << evaluator.variables.size() << " variables\n";
    print_conditions(simulation);
    if (answer.asks_margins()) print_margins(answer, simulation);
    print_row("status", std::string(to_string(result.status)));
    if (result.nominal_fails) print_row("nominal point", "fails, with no variation at all");
    const std::string calls = std::to_string(result.calls) + ", " + std::to_string(result.unconverged) + " unconverged";
    if (answer.asks_margins() && !answer.lowest) return print_row("calls", calls);

    if (std::isfinite(result.pf)) {
        print_row("failure rate", rate_text(result.pf) + " (" + format_number(result.sigma, 3) + " sigma)");
        print_row("95 % interval", rate_text(result.ci_low) + " to " + rate_text(result.ci_high) + " (c.o.v. " +
                                       format_number(result.cov, 2) + ")");
    } else if (result.status == YieldStatus::bounded) {
        print_row("failure rate", "below " + rate_text(result.ci_high) + ": it passes by far");
        print_row("that bound", result.bound_basis);
    } else if (std::isfinite(result.ci_high)) {
        print_row("failure rate", "below " + rate_text(result.ci_high) + " at 95 % confidence");
    }
    print_each_spec(result, simulation);
    if (answer.array) print_array(*answer.array, answer.cells, evaluator);
    print_row("calls", calls);
    if (result.unconverged > 0 && std::isfinite(result.pf))
        print_row("if those pass", rate_text(result.pf_unconverged_passing));
    print_row("method", result.choice.empty() ? std::string(to_string(result.method)) : result.choice);
    if (std::isfinite(result.effective_samples)) {
        print_row("weights",
                  format_number(std::round(result.effective_samples), 10) + " effective failures" +
                      (std::isfinite(result.pareto_k) ? ", Pareto k " + format_number(result.pareto_k, 2) : ""));
    }
    if (!result.regions.empty()) print_regions(result, simulation);
}

[[nodiscard]] inline plot::Panel convergence_panel(const YieldResult& result) {
    plot::Series band{.name = "95 % interval", .style = plot::Style::band, .colour = 0};
    plot::Series estimate{.name = "estimate", .style = plot::Style::lines_points, .colour = 0};
    for (const fetkit::YieldStep& step : result.history) {
        band.x.push_back(estimate.x.emplace_back(static_cast<double>(step.calls)));
        band.y.push_back(step.ci_low);
        band.y_high.push_back(step.ci_high);
        estimate.y.push_back(step.pf);
    }
    return {"Convergence",
            {.label = "Calls", .min = 0.0},
            {.label = "Failure rate", .min = 0.0},
            {band, estimate},
            plot::Legend::bottom_left};
}

}  // namespace program::yield
