#pragma once

// The operations of the expression language on every number type. Their values are written once, for plain numbers,
// in operations.hpp, and their partial derivatives once, here; a dual's value is thus exactly the plain one.

#include <array>
#include <cstddef>
#include <numbers>

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>
#include <fetkit/numeric/math.hpp>
#include <fetkit/numeric/pack.hpp>
#include <fetkit/spice/expression/operations.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

/// What statistical cards use runs on whole packs, and the rest lane by lane.
[[nodiscard]] inline Pack apply(Op op, const Pack& a, const Pack& b, const Pack& c) {
    return apply_arithmetic(op, a, b,
                            [&] { return Pack::generate([&](std::size_t i) { return apply(op, a[i], b[i], c[i]); }); });
}

/// The derivative of a function of one argument at `x`, where its value is `y`; zero for one that is flat between
/// steps.
template <Real T>
[[nodiscard]] T derivative_of(Op op, const T& x, const T& y) {
    const auto at_x = [&](Op function) { return apply(function, x, x, x); };
    switch (op) {
        case Op::negate:
            return -1.0;
        case Op::sqrt:
            return 0.5 / y;
        case Op::exp:
            return y;
        case Op::log:
            return 1.0 / x;
        case Op::log10:
            return std::numbers::log10e / x;
        case Op::abs:
            return select(x < 0.0, -1.0, 1.0);
        case Op::sin:
            return at_x(Op::cos);
        case Op::cos:
            return -at_x(Op::sin);
        case Op::tan:
            return 1.0 + y * y;
        case Op::asin:
            return 1.0 / sqrt(1.0 - x * x);
        case Op::acos:
            return -1.0 / sqrt(1.0 - x * x);
        case Op::atan:
            return 1.0 / (1.0 + x * x);
        case Op::sinh:
            return at_x(Op::cosh);
        case Op::cosh:
            return at_x(Op::sinh);
        case Op::tanh:
            return 1.0 - y * y;
        case Op::asinh:
            return 1.0 / sqrt(x * x + 1.0);
        case Op::acosh:
            return 1.0 / sqrt(x * x - 1.0);
        case Op::atanh:
            return 1.0 / (1.0 - x * x);
        case Op::uniform:  // twice the normal density
            return std::numbers::sqrt2 * std::numbers::inv_sqrtpi * exp(-0.5 * x * x);
        default:
            return 0.0;
    }
}

/// Of y = base^exponent. A base that is not positive has no derivative in the exponent, so that is left at zero.
template <Real T>
[[nodiscard]] std::array<T, 3> power_partials(const T& base, const T& exponent, const T& y) {
    const T lowered = apply(Op::pow, base, T(exponent - 1.0), base);
    return {select(exponent == 0.0, 0.0, exponent * lowered), y * log(select(base > 0.0, base, 1.0)), 0.0};
}

/// The derivatives of y = op(a, b, c) by a, b and c.
template <Real T>
[[nodiscard]] std::array<T, 3> partials_of(Op op, const T& a, const T& b, const T& y) {
    const auto one_where = [](const Mask<T>& condition) { return T(select(condition, 1.0, 0.0)); };
    switch (op) {
        case Op::add:
            return {1.0, 1.0, 0.0};
        case Op::subtract:
            return {1.0, -1.0, 0.0};
        case Op::multiply:
            return {b, a, 0.0};
        case Op::divide:
            return {1.0 / b, -y / b, 0.0};
        case Op::modulo:
            return {1.0, -apply(Op::quotient, a, b, b), 0.0};
        case Op::min:
        case Op::max:
            return {one_where(y == a), one_where(y != a), 0.0};
        case Op::choose:
            return {0.0, one_where(a != 0.0), one_where(a == 0.0)};
        case Op::pow:
            return power_partials(a, b, y);
        case Op::raise: {
            const T rounded = select(b < 0.0, ceil(b - 0.5), floor(b + 0.5));
            return power_partials<T>(a, select(a < 0.0, rounded, b), y);
        }
        case Op::pwr: {
            const std::array<T, 3> of_size = power_partials<T>(abs(a), b, y);
            return {select(a < 0.0, -of_size[0], of_size[0]), of_size[1], 0.0};
        }
        default:
            return {derivative_of(op, a, y), 0.0, 0.0};
    }
}

/// The chain rule. A term with a zero in it is zero even beside an infinity or a NaN, so that neither a constant under
/// a root at 0 nor the arm that a choice leaves spoils a slope.
template <Real T, std::size_t N>
[[nodiscard]] Dual<T, N> apply(Op op, const Dual<T, N>& a, const Dual<T, N>& b, const Dual<T, N>& c) {
    Dual<T, N> result = apply(op, a.value, b.value, c.value);
    const std::array<T, 3> partials = partials_of(op, a.value, b.value, result.value);
    const auto term = [](const T& partial, const T& slope) {
        return select(partial == 0.0 || slope == 0.0, 0.0, partial * slope);
    };
    for (std::size_t i = 0; i < N; ++i) {
        result.slope[i] = term(partials[0], a.slope[i]) + term(partials[1], b.slope[i]) + term(partials[2], c.slope[i]);
    }
    return result;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
