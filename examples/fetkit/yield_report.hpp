#pragma once
/// The output of `yield`: its result as a summary, as JSON and as a picture.

#include <fetkit/stats/evaluator.hpp>
#include <fetkit/stats/yield_result.hpp>

#include <cmath>
#include <iostream>
#include <string>

#include "common/plot.hpp"
#include "report.hpp"

namespace program::yield {

using fetkit::Evaluator;
using fetkit::format_number;
using fetkit::YieldResult;

/// `cells` is 0 if no array yield is asked for.
[[nodiscard]] inline Json to_json(const YieldResult& result, const Evaluator& evaluator, double cells) {
    Json json{{"pf", result.pf},
              {"ci_low", result.ci_low},
              {"ci_high", result.ci_high},
              {"sigma", result.sigma},
              {"cov", result.cov},
              {"calls", result.calls},
              {"status", to_string(result.status)},
              {"method", to_string(result.method)},
              {"choice", result.choice},
              {"unconverged", result.unconverged},
              {"pf_unconverged_passing", result.pf_unconverged_passing},
              {"pf_by_spec", by_name(evaluator.outputs, result.pf_by_output)},
              {"effective_samples", result.effective_samples},
              {"largest_weight_share", result.largest_weight_share},
              {"pareto_k", result.pareto_k},
              {"regions", Json::array()},
              {"importance", by_name(evaluator.variables, result.importance)},
              {"warnings", Json::array()}};
    for (const fetkit::FailureRegion& region : result.regions) {
        json["regions"].push_back({{"share", region.share},
                                   {"distance", region.distance},
                                   {"spec", evaluator.outputs.at(region.output)},
                                   {"unconverged", region.unconverged},
                                   {"point", by_name(evaluator.variables, region.point)}});
    }
    for (const fetkit::Diagnostic& warning : result.warnings) json["warnings"].push_back(warning.cause);
    if (cells > 0.0) {
        json["array"] = {{"cells", cells},
                         {"yield", result.array_yield(cells)},
                         {"ci_low", YieldResult::array_yield(cells, result.ci_high)},
                         {"ci_high", YieldResult::array_yield(cells, result.ci_low)}};
    }
    return json;
}

inline void print_regions(const YieldResult& result, const Evaluator& evaluator) {
    print_row("regions", std::to_string(result.regions.size()));
    for (const fetkit::FailureRegion& region : result.regions) {
        std::string point;
        for (const std::size_t i : largest(region.point, 0.15 * region.distance)) {
            point += (point.empty() ? ": " : ", ") + evaluator.variables[i] + ' ' + format_number(region.point[i], 2);
        }
        const std::string cause = region.unconverged             ? " (unconverged)"
                                  : evaluator.outputs.size() > 1 ? " (" + evaluator.outputs[region.output] + ")"
                                                                 : "";
        print_row("  " + format_number(std::round(1000.0 * region.share) / 10.0) + " %",
                  "at " + format_number(region.distance, 3) + " sigma" + cause + point);
    }
    print_row("what matters", largest_shares(evaluator.variables, result.importance));
}

inline void print(const YieldResult& result, const Evaluator& evaluator, double cells) {
    const auto rate = [](double p) { return format_number(p, 3); };
    const auto good = [](double p) { return percent(p, p > 0.999 ? 8 : 4); };
    print_row("status", std::string(to_string(result.status)));
    if (std::isfinite(result.pf)) {
        print_row("failure rate", rate(result.pf) + " (" + format_number(result.sigma, 3) + " sigma)");
        print_row("95 % interval", rate(result.ci_low) + " to " + rate(result.ci_high) + " (c.o.v. " +
                                       format_number(result.cov, 2) + ")");
        for (std::size_t i = 0; result.pf_by_output.size() > 1 && i < result.pf_by_output.size(); ++i) {
            print_row("  " + evaluator.outputs[i],
                      result.pf_by_output[i] > 0.0 ? rate(result.pf_by_output[i]) : "no failure seen");
        }
        if (cells > 0.0) {
            print_row("yield of " + format_number(cells, 10),
                      good(result.array_yield(cells)) + " (" + good(YieldResult::array_yield(cells, result.ci_high)) +
                          " to " + good(YieldResult::array_yield(cells, result.ci_low)) + ")");
        }
    } else if (std::isfinite(result.ci_high)) {
        print_row("failure rate", "below " + rate(result.ci_high) + " at 95 % confidence");
    }
    print_row("calls", std::to_string(result.calls) + ", " + std::to_string(result.unconverged) + " unconverged");
    if (result.unconverged > 0) print_row("if those pass", rate(result.pf_unconverged_passing));
    print_row("method", result.choice.empty() ? std::string(to_string(result.method)) : result.choice);
    if (std::isfinite(result.effective_samples)) {
        print_row("weights",
                  format_number(std::round(result.effective_samples), 10) + " effective failures" +
                      (std::isfinite(result.pareto_k) ? ", Pareto k " + format_number(result.pareto_k, 2) : ""));
    }
    if (!result.regions.empty()) print_regions(result, evaluator);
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
