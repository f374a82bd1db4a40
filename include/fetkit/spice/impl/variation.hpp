#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/expression/operations.hpp>
#include <fetkit/spice/netlist.hpp>
#include <fetkit/spice/variation.hpp>

namespace fetkit::inline FETKIT_ISA {

namespace detail::spice {

/// As add_variable(), with `taken(name)` saying which names are in use.
template <std::predicate<const std::string&> Taken>
[[nodiscard]] Value append_variable(Netlist& netlist, const std::string& name, VariableKind kind, double mean,
                                    double sigma, const Taken& taken) {
    std::string unique = name;
    for (int copy = 2; taken(unique); ++copy) unique = name + '#' + std::to_string(copy);
    const Value normal = emit_input(netlist.program, Op::input, netlist.variables.size());
    netlist.variables.push_back({std::move(unique), kind, {}});
    return emit(netlist.program, Op::add, {mean}, emit(netlist.program, Op::multiply, {sigma}, normal));
}

inline void combine_parameter(Netlist& netlist, std::size_t element, std::string_view name, Op op, Value operand) {
    Element& target = netlist.elements.at(element);
    const std::string lower = to_lower(name);
    for (NamedValue& parameter : target.parameters) {
        if (parameter.name != lower) continue;
        parameter.value = emit(netlist.program, op, parameter.value, operand);
        return;
    }
    target.parameters.push_back({lower, operand, target.place});
}

}  // namespace detail::spice

FETKIT_ENTRY Value add_variable(Netlist& netlist, const std::string& name, VariableKind kind, double mean,
                                double sigma) {
    return detail::spice::append_variable(netlist, name, kind, mean, sigma, [&](const std::string& candidate) {
        return std::any_of(netlist.variables.begin(), netlist.variables.end(),
                           [&](const DeckVariable& variable) { return variable.name == candidate; });
    });
}

FETKIT_ENTRY void add_to_parameter(Netlist& netlist, std::size_t element, std::string_view name, Value term) {
    detail::spice::combine_parameter(netlist, element, name, detail::spice::Op::add, term);
}

FETKIT_ENTRY void multiply_parameter(Netlist& netlist, std::size_t element, std::string_view name, Value factor) {
    detail::spice::combine_parameter(netlist, element, name, detail::spice::Op::multiply, factor);
}

}  // namespace fetkit::inline FETKIT_ISA
