#pragma once
/// A top-level `.param` that a measure names. A netlist keeps none of a library's thousands; the one that is asked for
/// is worked out from the deck's text, and tied to the netlist's variables by name.

#include <fetkit/io/text.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/expression/program.hpp>
#include <fetkit/spice/live.hpp>
#include <fetkit/spice/netlist.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::spice {

struct NamedParameter {
    Program program{};
    Value result{};

    /// @param normals  one for each variable of the netlist
    template <Operand T>
    [[nodiscard]] T at(std::span<const T> normals) const {
        std::vector<T> slots(program.size());
        run_program<T>(program, normals, slots);
        return value_of<T>(result, slots);
    }
};

/// The input of `netlist` that stands for `variable`, or zero if DeckOptions::vary holds it at nominal.
[[nodiscard]] inline Value input_for(const DeckVariable& variable, const std::string& parameter, const Netlist& netlist,
                                     Program& program) {
    const auto same = [&](const DeckVariable& other) { return other.name == variable.name; };
    const auto found = std::find_if(netlist.variables.begin(), netlist.variables.end(), same);
    if (found != netlist.variables.end())
        return emit_input(program, Op::input, static_cast<std::size_t>(found - netlist.variables.begin()));
    const Vary vary = netlist.origin->options.vary;
    if (vary == Vary::none || vary == Vary::local) return {};  // A top-level .param has only global variables.
    throw InputError(netlist.locate(variable.place),
                     "a measure cannot name " + quote(parameter) + ": its random variable " + quote(variable.name) +
                         " acts on nothing in this circuit, so no sample draws it",
                     "let a source carry it, as in 'vp p 0 {" + parameter + "}', and measure v(p)");
}

/// Empty if the deck has no such `.param`, or has a `.meas` of that name. Throws InputError if it has no value, or one
/// that the netlist's samples do not decide.
[[nodiscard]] inline std::optional<NamedParameter> find_parameter(const Netlist& netlist, const std::string& name) {
    const auto hides = [&](const Directive& line) { return line.keyword == ".meas" && line.name == name; };
    if (!netlist.origin || std::any_of(netlist.directives.begin(), netlist.directives.end(), hides))
        return std::nullopt;
    DeckOptions options = netlist.origin->options;
    options.temperature = netlist.origin->temperature;
    const std::optional<ParameterInDeck> found = netlist.origin->evaluate(options, name);
    if (!found) return std::nullopt;

    const std::vector<Instruction>& steps = found->program.instructions;
    std::vector<bool> needed(steps.size());
    if (found->value.varies()) needed[slot_of(found->value)] = true;
    for (std::size_t slot = steps.size(); slot-- > 0;) {
        for (const Value& operand : steps[slot].operands) {
            if (needed[slot] && operand.varies()) needed[slot_of(operand)] = true;
        }
    }
    NamedParameter parameter;
    std::vector<Value> own(steps.size());
    const auto moved = [&](const Value& value) { return value.varies() ? own[slot_of(value)] : Value{value.nominal}; };
    for (std::size_t slot = 0; slot < steps.size(); ++slot) {
        if (!needed[slot]) continue;
        const auto& [op, operands] = steps[slot];
        own[slot] = op == Op::input
                        ? input_for(found->variables[input_index(steps[slot])], name, netlist, parameter.program)
                        : emit(parameter.program, op, moved(operands[0]), moved(operands[1]), moved(operands[2]));
    }
    parameter.result = moved(found->value);
    return parameter;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
