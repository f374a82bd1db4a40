#pragma once

// The operators and functions of the expression language: how they are spelt and what they compute.

#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <numbers>
#include <string_view>

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/math.hpp>
#include <fetkit/spice/value.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

struct Operator {
    std::string_view text;
    Op op;
    int level;  ///< Higher binds tighter. All associate to the left, as in ngspice: 2**3**2 is 64.
};

inline constexpr int power_level = 6;

/// Longer spellings stand before those they start with.
inline constexpr std::array<Operator, 18> operators = {{
    {"**", Op::raise, power_level},
    {"^", Op::raise, power_level},
    {"*", Op::multiply, 5},
    {"/", Op::divide, 5},
    {"%", Op::modulo, 5},
    {"\\", Op::quotient, 5},
    {"+", Op::add, 4},
    {"-", Op::subtract, 4},
    {"==", Op::equal, 3},
    {"=", Op::equal, 3},
    {"!=", Op::unequal, 3},
    {"<>", Op::unequal, 3},
    {"<=", Op::less_equal, 3},
    {">=", Op::greater_equal, 3},
    {"<", Op::less, 3},
    {">", Op::greater, 3},
    {"&&", Op::both, 2},
    {"||", Op::either, 1},
}};

struct Function {
    std::string_view name;
    Op op;
    std::size_t arguments;
};

inline constexpr std::array<Function, 30> functions = {{
    {"sqrt", Op::sqrt, 1},
    {"exp", Op::exp, 1},
    {"ln", Op::log, 1},
    {"log", Op::log, 1},
    {"log10", Op::log10, 1},
    {"abs", Op::abs, 1},
    {"min", Op::min, 2},
    {"max", Op::max, 2},
    {"pow", Op::pow, 2},
    {"pwr", Op::pwr, 2},
    {"sin", Op::sin, 1},
    {"cos", Op::cos, 1},
    {"tan", Op::tan, 1},
    {"asin", Op::asin, 1},
    {"acos", Op::acos, 1},
    {"atan", Op::atan, 1},
    {"arctan", Op::atan, 1},
    {"sinh", Op::sinh, 1},
    {"cosh", Op::cosh, 1},
    {"tanh", Op::tanh, 1},
    {"asinh", Op::asinh, 1},
    {"acosh", Op::acosh, 1},
    {"atanh", Op::atanh, 1},
    {"floor", Op::floor, 1},
    {"ceil", Op::ceil, 1},
    {"int", Op::truncate, 1},
    {"nint", Op::round, 1},
    {"sgn", Op::sign, 1},
    {"ternary_fcn", Op::choose, 3},
    {"if", Op::choose, 3},
}};

/// 1 or 0, or NaN if an operand is: a comparison must not turn a failed sample into a good one.
[[nodiscard]] inline double truth(bool holds, double a, double b) {
    if (std::isnan(a) || std::isnan(b)) return std::numeric_limits<double>::quiet_NaN();
    return holds ? 1.0 : 0.0;
}

[[nodiscard]] inline double apply_trigonometric(Op op, double a) {
    switch (op) {
        case Op::sin:
            return std::sin(a);
        case Op::cos:
            return std::cos(a);
        case Op::tan:
            return std::tan(a);
        case Op::asin:
            return std::asin(a);
        case Op::acos:
            return std::acos(a);
        case Op::atan:
            return std::atan(a);
        case Op::sinh:
            return std::sinh(a);
        case Op::cosh:
            return std::cosh(a);
        case Op::tanh:
            return std::tanh(a);
        case Op::asinh:
            return std::asinh(a);
        case Op::acosh:
            return std::acosh(a);
        case Op::atanh:
            return std::atanh(a);
        default:
            return std::numeric_limits<double>::quiet_NaN();
    }
}

[[nodiscard]] inline double apply_comparing(Op op, double a, double b, double c) {
    switch (op) {
        case Op::less:
            return truth(a < b, a, b);
        case Op::less_equal:
            return truth(a <= b, a, b);
        case Op::greater:
            return truth(a > b, a, b);
        case Op::greater_equal:
            return truth(a >= b, a, b);
        case Op::equal:
            return truth(a == b, a, b);
        case Op::unequal:
            return truth(a != b, a, b);
        case Op::both:
            return a == 0.0 ? 0.0 : truth(b != 0.0, a, b);
        case Op::either:
            return std::abs(a) > 0.0 ? 1.0 : truth(b != 0.0, a, b);
        case Op::invert:
            return truth(a == 0.0, a, a);
        case Op::choose:
            return std::isnan(a) ? a : a != 0.0 ? b : c;
        case Op::sign:
            return truth(a > 0.0, a, a) - truth(a < 0.0, a, a);
        case Op::min:
            return std::isnan(b) || b < a ? b : a;
        case Op::max:
            return std::isnan(b) || b > a ? b : a;
        default:
            return apply_trigonometric(op, a);
    }
}

[[nodiscard]] inline double apply_powers_and_rounding(Op op, double a, double b, double c) {
    switch (op) {
        case Op::raise:
            return std::pow(a, a < 0.0 ? std::round(b) : b);
        case Op::pow:
            return std::pow(a, b);
        case Op::pwr:
            return std::pow(std::abs(a), b);
        case Op::modulo:
            return std::fmod(a, b);
        case Op::quotient:
            return std::trunc(a / b);
        case Op::log10:
            return std::log10(a);
        case Op::floor:
            return std::floor(a);
        case Op::ceil:
            return std::ceil(a);
        case Op::truncate:
            return std::trunc(a);
        case Op::round:
            return std::nearbyint(a);
        case Op::uniform:
            return std::erf(a / std::numbers::sqrt2);  // 2 Phi(a) - 1
        default:
            return apply_comparing(op, a, b, c);
    }
}

/// The operations that run on packs too; `otherwise()` gives the result of any other.
template <Real T, std::invocable Otherwise>
[[nodiscard]] T apply_arithmetic(Op op, const T& a, const T& b, const Otherwise& otherwise) {
    switch (op) {
        case Op::add:
            return a + b;
        case Op::subtract:
            return a - b;
        case Op::multiply:
            return a * b;
        case Op::divide:
            return a / b;
        case Op::negate:
            return -a;
        case Op::sqrt:
            return sqrt(a);
        case Op::exp:
            return exp(a);
        case Op::log:
            return log(a);
        case Op::abs:
            return abs(a);
        default:
            return otherwise();
    }
}

/// Any operation on plain numbers: for folding constants, and for lanes.
[[nodiscard]] inline double apply(Op op, double a, double b, double c) {
    return apply_arithmetic(op, a, b, [&] { return apply_powers_and_rounding(op, a, b, c); });
}

/// The nominal value of `op`, which is noted as a live step if an operand is live.
[[nodiscard]] inline Value emit_nominal(Program& program, Op op, Value a, Value b = {}, Value c = {}) {
    Value result{op == Op::input ? a.nominal : apply(op, a.nominal, b.nominal, c.nominal)};
    if (op != Op::input && !is_live(a) && !is_live(b) && !is_live(c)) return result;
    result.live_step = static_cast<std::int32_t>(program.live.steps.size());
    program.live.steps.push_back({op, {a, b, c}});
    return result;
}

/// The nominal of `value`, for a decision on the netlist's structure, which a live parameter must then leave as it is.
inline double settled(Program& program, Value value) {
    if (is_live(value)) program.live.decisions.push_back(value);
    return value.nominal;
}

/// A comparison of nominals, for such a decision. False for a NaN.
inline bool holds(Program& program, Op comparison, Value a, Value b) {
    return settled(program, emit_nominal(program, comparison, a, b)) == 1.0;
}

/// As holds(), for whether the nominal is finite.
[[nodiscard]] inline bool is_finite(Program& program, Value value) {
    return settled(program, emit_nominal(program, Op::subtract, value, value)) == 0.0;
}

/// As holds(), for whether a value is zero in every sample.
[[nodiscard]] inline bool is_zero(Program& program, Value value) {
    return !value.varies() && holds(program, Op::equal, value, {});
}

/// Appends `op` to `program`, unless its result is a constant or one of its operands.
[[nodiscard]] inline Value emit(Program& program, Op op, Value a, Value b = {}, Value c = {}) {
    if (!a.varies() && !b.varies() && !c.varies()) return emit_nominal(program, op, a, b, c);
    // A switch that is off takes its random variable out of the problem.
    if ((op == Op::multiply || op == Op::divide) && is_zero(program, a)) return {};
    if (op == Op::multiply && is_zero(program, b)) return {};
    const auto is = [](Value value, double constant) { return value == Value{constant}; };
    if ((op == Op::multiply || op == Op::divide) && is(b, 1.0)) return a;
    if ((op == Op::add || op == Op::subtract) && is(b, 0.0)) return a;
    if ((op == Op::multiply && is(a, 1.0)) || (op == Op::add && is(a, 0.0))) return b;
    if (op == Op::choose && !a.varies() && !std::isnan(a.nominal)) return is_zero(program, a) ? c : b;
    Value result = emit_nominal(program, op, a, b, c);
    result.slot = static_cast<std::int32_t>(program.size());
    program.instructions.push_back({op, {a, b, c}});
    return result;
}

/// Appends an instruction that reads input or probe number `index`, which is nominally zero.
[[nodiscard]] inline Value emit_input(Program& program, Op op, std::size_t index) {
    program.instructions.push_back({op, {Value{static_cast<double>(index)}}});
    return {0.0, static_cast<std::int32_t>(program.size() - 1)};
}

[[nodiscard]] inline std::size_t input_index(const Instruction& instruction) {
    return static_cast<std::size_t>(instruction.operands[0].nominal);
}

[[nodiscard]] inline std::size_t slot_of(Value value) { return static_cast<std::size_t>(value.slot); }

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
