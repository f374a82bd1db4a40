#pragma once

#include <fetkit/circuit/analyses/measure_plan.hpp>
#include <fetkit/circuit/circuit.hpp>
#include <fetkit/circuit/measures.hpp>
#include <fetkit/circuit/sram/margins.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/expression.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

FETKIT_ENTRY std::vector<double> measure(const Circuit& circuit, const std::vector<std::string>& measures,
                                         std::span<const double> normals) {
    const detail::MeasurePlan plan(circuit, measures);
    detail::MeasureWorker worker(plan);
    worker.samples().load_one(normals);
    std::vector<double> values;
    for (const Pack& value : worker.run()) values.push_back(value[0]);
    return values;
}

FETKIT_ENTRY std::string measure_unit(std::string_view measure) {
    const Expression expression(measure);
    if (expression.probes().size() != 1 || expression.size() != 1) return "";
    const Probe& probe = expression.probes().front();
    if (probe.kind == Probe::Kind::device) {
        const detail::TransistorQuantity* const quantity = detail::find_transistor_quantity(probe.second);
        return quantity == nullptr ? "" : std::string(quantity->unit);
    }
    if (probe.kind != Probe::Kind::name) return probe.kind == Probe::Kind::current ? "A" : "V";
    const detail::CellMeasure* const of_cell = detail::find_cell_measure(probe.first);
    if (of_cell == nullptr) return "";
    return of_cell->test == detail::CellTest::read_current ? "A" : "V";
}

}  // namespace fetkit::inline FETKIT_ISA
