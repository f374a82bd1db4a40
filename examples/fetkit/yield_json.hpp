#pragma once
/// The result of `yield` as JSON.

#include <cstddef>
#include <string>

#include "report.hpp"
#include "simulation.hpp"
#include "yield_answer.hpp"

namespace program::yield {

/// The keys that the total and each spec have.
[[nodiscard]] inline Json rate_json(const YieldResult& result, const Evaluator& evaluator) {
    Json json{{"pf", result.pf},
              {"ci_low", result.ci_low},
              {"ci_high", result.ci_high},
              {"sigma", result.sigma},
              {"cov", result.cov},
              {"calls", result.calls},
              {"status", to_string(result.status)},
              {"method", to_string(result.method)},
              {"nominal_fails", result.nominal_fails},
              {"bound_basis", result.bound_basis},
              {"regions", Json::array()}};
    for (const fetkit::FailureRegion& region : result.regions) {
        json["regions"].push_back({{"share", region.share},
                                   {"distance", region.distance},
                                   {"spec", evaluator.outputs.at(region.output)},
                                   {"unconverged", region.unconverged},
                                   {"point", by_name(evaluator.variables, region.point)}});
    }
    return json;
}

[[nodiscard]] inline Json margin_json(const fetkit::MarginResult& result, double sigma, const std::string& unit) {
    return {{"sigma", sigma},
            {"value", result.margin},
            {"ci_low", result.ci_low},
            {"ci_high", result.ci_high},
            {"unit", unit}};
}

[[nodiscard]] inline Json array_json(const fetkit::ArrayYieldResult& array, const fetkit::CellArray& cells,
                                     const Evaluator& evaluator) {
    return {{"cells", cells.cells},       {"spares", cells.spares},       {"yield", array.yield},
            {"ci_low", array.ci_low},     {"ci_high", array.ci_high},     {"loss", array.loss},
            {"loss_low", array.loss_low}, {"loss_high", array.loss_high}, {"status", to_string(array.status)},
            {"calls", array.calls},       {"shared", evaluator.shared}};
}

[[nodiscard]] inline Json to_json(const Answer& answer, const Simulation& simulation) {
    const YieldResult& result = answer.rate;
    const Evaluator& evaluator = simulation.evaluator;
    Json json = rate_json(result, evaluator);
    json.update({{"choice", result.choice},
                 {"unconverged", result.unconverged},
                 {"pf_unconverged_passing", result.pf_unconverged_passing},
                 {"pf_by_spec", by_name(evaluator.outputs, result.pf_by_output)},
                 {"effective_samples", result.effective_samples},
                 {"largest_weight_share", result.largest_weight_share},
                 {"pareto_k", result.pareto_k},
                 {"importance", by_name(evaluator.variables, result.importance)},
                 {"warnings", Json::array()}});
    for (const fetkit::Diagnostic& warning : result.warnings) json["warnings"].push_back(warning.cause);
    if (answer.array) json["array"] = array_json(*answer.array, answer.cells, evaluator);
    if (answer.asks_margins()) {
        json["margin"] = margin_json(answer.lowest.value_or(fetkit::MarginResult()), answer.sigma,
                                     answer.lowest ? spec_unit(simulation, 0) : "");
        for (std::size_t j = 0; j < answer.margins.size(); ++j) {
            Json& own = json["margin_by_spec"][evaluator.outputs[j]];
            own = margin_json(answer.margins[j], answer.sigma, spec_unit(simulation, j));
            own["status"] = to_string(answer.margins[j].yield.status);
        }
    } else {
        for (std::size_t j = 0; j < evaluator.outputs.size(); ++j) {
            json["by_spec"][evaluator.outputs[j]] =
                rate_json(result.by_output.empty() ? result : result.by_output[j], evaluator);
        }
    }
    return with_conditions(json, simulation);
}

}  // namespace program::yield
