#pragma once

// Running a deck's compiled expressions:
//
//     std::vector<Pack> slots(netlist.program.size());
//     run_program<Pack>(netlist.program, normals, slots);    // one standard normal a variable and lane
//     const Pack width = value_of<Pack>(parameter.value, slots);

#include <concepts>
#include <cstddef>
#include <span>

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/math.hpp>
#include <fetkit/numeric/pack.hpp>
#include <fetkit/spice/expression/operations.hpp>
#include <fetkit/spice/value.hpp>

namespace fetkit::inline FETKIT_ISA::detail {

/// The number types that a `Program` runs on.
template <class T>
concept Lanes = std::same_as<T, double> || std::same_as<T, Pack>;

/// What `value` is in the sample, or pack of samples, that filled `slots`.
template <Lanes T>
[[nodiscard]] T value_of(const Value& value, std::span<const T> slots) {
    return value.varies() ? slots[spice::slot_of(value)] : T(value.nominal);
}

namespace spice {

[[nodiscard]] inline double execute(const Instruction& instruction, std::span<const double> slots) {
    const auto& operands = instruction.operands;
    return apply(instruction.op, value_of(operands[0], slots), value_of(operands[1], slots),
                 value_of(operands[2], slots));
}

/// What statistical cards use runs on whole packs, and the rest lane by lane.
[[nodiscard]] inline Pack execute(const Instruction& instruction, std::span<const Pack> slots) {
    const Pack a = value_of(instruction.operands[0], slots);
    const Pack b = value_of(instruction.operands[1], slots);
    return apply_arithmetic(instruction.op, a, b, [&] {
        const Pack c = value_of(instruction.operands[2], slots);
        return Pack::generate([&](std::size_t i) { return apply(instruction.op, a[i], b[i], c[i]); });
    });
}

}  // namespace spice

/// Fills `slots`, which holds at least `program.size()` numbers, from `inputs`: for a netlist, one standard normal
/// number a variable. It neither allocates nor throws.
template <Lanes T>
void run_program(const Program& program, std::span<const T> inputs, std::span<T> slots) {
    for (std::size_t i = 0; i < program.size(); ++i) {
        const spice::Instruction& instruction = program.instructions[i];
        slots[i] = instruction.op == spice::Op::input ? inputs[spice::input_index(instruction)]
                                                      : spice::execute(instruction, std::span<const T>(slots));
    }
}

}  // namespace fetkit::inline FETKIT_ISA::detail
