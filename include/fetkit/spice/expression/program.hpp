#pragma once

// Running a deck's compiled expressions:
//
//     std::vector<Pack> slots(netlist.program.size());
//     run_program<Pack>(netlist.program, normals, slots);    // one standard normal a variable and lane
//     const Pack width = value_of<Pack>(parameter.value, slots);

#include <cstddef>
#include <span>

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/math.hpp>
#include <fetkit/numeric/pack.hpp>
#include <fetkit/spice/expression/operations.hpp>
#include <fetkit/spice/expression/slopes.hpp>
#include <fetkit/spice/value.hpp>

namespace fetkit::inline FETKIT_ISA::detail {

/// The number types that a `Program` runs on: double, Pack, and a Dual of either for first derivatives.
template <class T>
concept Operand = Real<T> &&(RealTraits<T>::order <= 1);

/// What `value` is in the sample, or pack of samples, that filled `slots`.
template <Operand T>
[[nodiscard]] T value_of(const Value& value, std::span<const T> slots) {
    return value.varies() ? slots[spice::slot_of(value)] : T(value.nominal);
}

/// Fills `slots`, which holds at least `program.size()` numbers, from `inputs`: for a netlist, one standard normal
/// number a variable. It neither allocates nor throws.
template <Operand T>
void run_program(const Program& program, std::span<const T> inputs, std::span<T> slots) {
    for (std::size_t i = 0; i < program.size(); ++i) {
        const spice::Instruction& instruction = program.instructions[i];
        const auto operand = [&](std::size_t k) { return value_of<T>(instruction.operands[k], slots); };
        slots[i] = instruction.op == spice::Op::input
                       ? inputs[spice::input_index(instruction)]
                       : spice::apply(instruction.op, operand(0), operand(1), operand(2));
    }
}

}  // namespace fetkit::inline FETKIT_ISA::detail
