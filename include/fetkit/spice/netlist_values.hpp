#pragma once
/// A walk over every number of a netlist. A member that holds a `Value` must be named here, or its slot goes stale.

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>

#include <concepts>
#include <type_traits>

namespace fetkit::inline FETKIT_ISA::detail::spice {

/// `T`, const or not.
template <class Given, class T>
concept MaybeConst = std::same_as<std::remove_const_t<Given>, T>;

template <MaybeConst<Element> E, class Visit>
void for_each_value(E& element, const Visit& visit) {
    visit(element.value);
    visit(element.value_factor);
    for (auto& parameter : element.parameters) visit(parameter.value);
    for (auto& piece : element.tail) {
        if (piece.value) visit(*piece.value);
    }
    for (auto& value : element.initial_condition) visit(value);
    visit(element.resistor.temperature);
    if (!element.stimulus) return;
    auto& source = *element.stimulus;
    for (auto& value : source.arguments) visit(value);
    for (auto* value : {&source.pwl_delay, &source.ac_size, &source.ac_phase}) visit(*value);
    if (source.pwl_repeat) visit(*source.pwl_repeat);
}

template <MaybeConst<AnalysisLine> A, class Visit>
void for_each_value(A& analysis, const Visit& visit) {
    for (auto& sweep : analysis.sweeps) {
        for (auto* value : {&sweep.start, &sweep.stop, &sweep.step}) visit(*value);
    }
    auto& time = analysis.time;
    auto& grid = analysis.frequencies;
    for (auto* value : {&time.step, &time.stop, &time.start, &time.max_step, &grid.first, &grid.last}) visit(*value);
}

template <MaybeConst<MeasureLine> M, class Visit>
void for_each_value(M& measure, const Visit& visit) {
    auto& event = measure.event;
    auto& target = measure.target;
    for (auto* expression : {&measure.quantity, &event.signal, &event.level, &target.signal, &target.level}) {
        for (auto& input : expression->inputs) visit(input.value);
    }
    for (auto* expression : {&measure.from, &measure.to, &event.at, &event.delay, &target.at, &target.delay}) {
        if (!*expression) continue;
        for (auto& input : (*expression)->inputs) visit(input.value);
    }
}

/// Calls `visit(Value&)` on each.
template <MaybeConst<Netlist> N, class Visit>
void for_each_value(N& netlist, const Visit& visit) {
    for (auto& element : netlist.elements) for_each_value(element, visit);
    for (auto& card : netlist.cards) {
        for (auto& parameter : card.parameters) visit(parameter.value);
    }
    for (auto& nodeset : netlist.nodesets) visit(nodeset.value);
    for (auto& initial : netlist.initial_voltages) visit(initial.value);
    for (auto& directive : netlist.directives) {
        for (auto& piece : directive.text) {
            if (piece.value) visit(*piece.value);
        }
        if (directive.analysis) for_each_value(*directive.analysis, visit);
        if (directive.measure) for_each_value(*directive.measure, visit);
    }
}

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
