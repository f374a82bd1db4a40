#pragma once

// An expression of a `.meas` line is compiled with the deck's own, so that it sees its parameters and functions. The
// part that reads the circuit is then lifted into a program of its own, to be run at each point of an analysis.

#include <algorithm>
#include <array>
#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/directives/directive_line.hpp>
#include <fetkit/spice/typed/measure.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

using MeasureNames = std::set<std::string, std::less<>>;

class MeasureLifter {
public:
    MeasureLifter(DirectiveLine& line, const MeasureNames& measures) : line_(line), measures_(measures) {}

    [[nodiscard]] MeasureExpression lift(Token text) && {
        if (text.text.starts_with("par(") && text.text.ends_with(')')) text = text.part(4, text.text.size() - 5);
        const Value whole = line_.evaluate(text);
        const std::vector<Instruction>& deck = line_.reading.netlist.program.instructions;
        for (std::vector<Value> pending = {whole}; !pending.empty();) {
            const Value next = pending.back();
            pending.pop_back();
            if (!line_.reading.is_behavioural(next) || !lifted_.try_emplace(slot_of(next)).second) continue;
            for (const Value& operand : deck[slot_of(next)].operands) pending.push_back(operand);
        }
        for (auto& [slot, value] : lifted_) {  // In rising order, so operands come first.
            const Instruction& step = deck[slot];
            if (step.op == Op::probe) {
                value = input(probe(line_.reading.probes[input_index(step)]));
                continue;
            }
            const std::array<Value, 3> own = {operand(step.operands[0]), operand(step.operands[1]),
                                              operand(step.operands[2])};
            value = emit(expression_.program, step.op, own[0], own[1], own[2]);
        }
        expression_.result = operand(whole);
        return std::move(expression_);
    }

private:
    Value operand(Value value) {
        if (line_.reading.is_behavioural(value)) return lifted_.at(slot_of(value));
        return value.varies() || is_live(value) ? input({.value = value}) : value;
    }

    Value input(MeasureInput wanted) {
        std::vector<MeasureInput>& inputs = expression_.inputs;
        const auto index = static_cast<std::size_t>(std::find(inputs.begin(), inputs.end(), wanted) - inputs.begin());
        if (index == inputs.size()) inputs.push_back(std::move(wanted));
        return emit_input(expression_.program, Op::input, index);
    }

    /// @param text  `vdb(a,b)`, `i(v1)` or a name
    [[nodiscard]] MeasureInput probe(std::string_view text) const {
        const std::size_t open = text.find('(');
        if (open == text.npos) return named(text);
        const std::string_view inside = text.substr(open + 1, text.size() - open - 2);
        const auto* const part = std::find(complex_parts.begin(), complex_parts.end(), text.substr(1, open - 1));
        MeasureInput input{MeasureInput::Kind::voltage, static_cast<MeasureInput::Part>(part - complex_parts.begin())};
        if (text.front() == 'v' && is_s_parameter(inside))
            return {.kind = MeasureInput::Kind::name, .part = input.part, .name = std::string(inside)};
        if (text.front() == 'v') {
            std::tie(input.node, input.reference) = line_.node_pair(inside);
            return input;
        }
        const std::optional<std::size_t> element = line_.reading.netlist.find_element(inside);
        if (!element) line_.fail("there is no element " + quote(inside));
        input.kind = MeasureInput::Kind::current;
        input.name = line_.reading.netlist.elements[*element].name;
        return input;
    }

    /// `s_2_1`, unless a node is called so.
    [[nodiscard]] bool is_s_parameter(std::string_view name) const {
        return name.starts_with("s_") && std::count(name.begin(), name.end(), '_') == 2 &&
               name.find_first_not_of("0123456789_", 2) == name.npos && !line_.reading.has_node(std::string(name));
    }

    [[nodiscard]] MeasureInput named(std::string_view name) const {
        if (measures_.contains(name) || is_one_of(name, {"time", "frequency", "inoise_spectrum", "onoise_spectrum",
                                                         "inoise_total", "onoise_total"})) {
            return {.kind = MeasureInput::Kind::name, .name = std::string(name)};
        }
        if (is_s_parameter(name)) return {.kind = MeasureInput::Kind::name, .name = std::string(name)};
        if (name == "hertz") return named("frequency");
        if (!line_.reading.has_node(std::string(name)))
            line_.fail(quote(name) + " is not a .param, a measure or a node");
        return {.kind = MeasureInput::Kind::voltage, .node = line_.node(name)};
    }

    DirectiveLine& line_;
    const MeasureNames& measures_;
    std::map<std::size_t, Value> lifted_;  ///< By the slot in the deck's program.
    MeasureExpression expression_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
