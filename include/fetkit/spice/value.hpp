#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA {

/// A number of a deck: its nominal value and, if it differs between samples, the slot that holds it.
struct Value {
    double nominal = 0.0;         ///< With every random variable at zero.
    std::int32_t slot = -1;       ///< Negative for a constant.
    std::int32_t live_step = -1;  ///< Negative unless `nominal` follows a live parameter; see `DeckOptions::live`.

    [[nodiscard]] bool varies() const { return slot >= 0; }
    [[nodiscard]] friend bool operator==(const Value&, const Value&) = default;
};

namespace detail::spice {

// clang-format off
enum class Op : std::uint8_t {
    input,  // The first operand's nominal is the index of the input.
    probe,  // A circuit quantity in a behavioural expression; never left in a finished program.
    add, subtract, multiply, divide, negate, sqrt, exp, log, abs, min, max, choose,
    raise,  // `**`, which rounds the exponent of a negative base
    pow, pwr, modulo, quotient, less, less_equal, greater, greater_equal, equal, unequal, both, either, invert,
    log10, sin, cos, tan, asin, acos, atan, sinh, cosh, tanh, asinh, acosh, atanh, floor, ceil, truncate, round, sign,
    uniform,  // a standard normal to the uniform law on (-1, 1)
};
// clang-format on

struct Instruction {
    Op op = Op::input;
    std::array<Value, 3> operands{};
};

struct LiveParameter {
    std::string name;
    std::size_t step = 0;
};

/// How nominal values follow from the live parameters and the temperature. <fetkit/spice/live.hpp> runs it.
struct LiveProgram {
    std::vector<Instruction> steps{};  ///< An `Op::input` is its first operand, unless a setting replaces it.
    std::vector<LiveParameter> parameters{};
    Value temperature{};             ///< [K] Live if the temperature is, and some value depends on it.
    std::vector<Value> decisions{};  ///< The netlist's structure holds as long as each of these keeps its nominal.
};

[[nodiscard]] inline bool is_live(const Value& value) { return value.live_step >= 0; }
[[nodiscard]] inline std::size_t step_of(const Value& value) { return static_cast<std::size_t>(value.live_step); }

}  // namespace detail::spice

namespace detail {

/// Compiled expressions: straight-line code from inputs to slots, with all constants folded.
/// `run_program` in <fetkit/spice/expression/program.hpp> runs it.
struct Program {
    std::vector<spice::Instruction> instructions;  ///< Instruction i fills slot i, from earlier slots.
    spice::LiveProgram live{};

    /// Number of slots.
    [[nodiscard]] std::size_t size() const { return instructions.size(); }
};

}  // namespace detail

}  // namespace fetkit::inline FETKIT_ISA
