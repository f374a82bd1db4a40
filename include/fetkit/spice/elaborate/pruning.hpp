#pragma once
/// Taking variables out of a netlist: those on which no value depends, and those that a run holds at nominal.

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/expression/operations.hpp>
#include <fetkit/spice/netlist.hpp>
#include <fetkit/spice/netlist_values.hpp>
#include <fetkit/spice/options.hpp>

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::spice {

/// A card that no element has any more cannot keep a variable in use.
inline void freeze_unused_cards(Netlist& netlist) {
    const std::vector<bool> used = used_cards(netlist);
    for (std::size_t i = 0; i < used.size(); ++i) {
        if (used[i]) continue;
        for (NamedValue& parameter : netlist.cards[i].parameters) parameter.value.slot = -1;
    }
}

/// Which slots some value of the netlist depends on.
[[nodiscard]] inline std::vector<bool> needed_slots(const Netlist& netlist) {
    std::vector<bool> needed(netlist.program.size());
    const auto need = [&](const Value& value) {
        if (value.varies()) needed[slot_of(value)] = true;
    };
    for_each_value(netlist, need);
    for (std::size_t slot = needed.size(); slot-- > 0;) {
        if (!needed[slot]) continue;
        for (const Value& operand : netlist.program.instructions[slot].operands) need(operand);
    }
    return needed;
}

/// Moves the variables on which no value depends to `idle_variables` and drops the instructions that nothing needs.
/// Call it after making values constant or removing elements. Slots are renumbered, so a `Value` that was copied out
/// of the netlist before is void.
inline void drop_idle_variables(Netlist& netlist) {
    freeze_unused_cards(netlist);
    const std::vector<bool> needed = needed_slots(netlist);
    std::vector<std::int32_t> new_slots(needed.size(), -1);
    const auto renumber = [&](Value& value) {
        if (value.varies()) value.slot = new_slots[slot_of(value)];
    };
    Program kept{.instructions = {}, .live = std::move(netlist.program.live)};
    std::vector<DeckVariable> variables;
    for (std::size_t slot = 0; slot < needed.size(); ++slot) {
        Instruction instruction = netlist.program.instructions[slot];
        if (instruction.op == Op::input) {
            DeckVariable& variable = netlist.variables[input_index(instruction)];
            instruction.operands[0].nominal = static_cast<double>(variables.size());
            (needed[slot] ? variables : netlist.idle_variables).push_back(std::move(variable));
        }
        if (!needed[slot]) continue;
        for (Value& operand : instruction.operands) renumber(operand);
        new_slots[slot] = static_cast<std::int32_t>(kept.size());
        kept.instructions.push_back(instruction);
    }
    for_each_value(netlist, renumber);
    netlist.program = std::move(kept);
    netlist.variables = std::move(variables);
}

/// Holds the variables that `vary` rules out at nominal and moves them to `frozen_variables`. Like
/// `drop_idle_variables`, it renumbers the slots.
inline void narrow_variation(Netlist& netlist, Vary vary) {
    if (vary == Vary::both) return;
    std::vector<Value> folded;
    const auto refold = [&](Value value) { return value.varies() ? folded[slot_of(value)] : value; };
    Program program{.instructions = {}, .live = std::move(netlist.program.live)};
    std::vector<DeckVariable> variables;
    for (const Instruction& instruction : netlist.program.instructions) {
        const auto& operands = instruction.operands;
        if (instruction.op != Op::input) {
            folded.push_back(
                emit(program, instruction.op, refold(operands[0]), refold(operands[1]), refold(operands[2])));
            continue;
        }
        DeckVariable& variable = netlist.variables[input_index(instruction)];
        const bool kept = vary == (variable.kind == VariableKind::global ? Vary::global : Vary::local);
        folded.push_back(kept ? emit_input(program, instruction.op, variables.size()) : Value{});
        (kept ? variables : netlist.frozen_variables).push_back(std::move(variable));
    }
    for_each_value(netlist, [&](Value& value) { value = refold(value); });
    netlist.program = std::move(program);
    netlist.variables = std::move(variables);
    drop_idle_variables(netlist);
}

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
