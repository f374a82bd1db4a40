#pragma once
/// Dual<T, N>: a value with its N first derivatives, carried through arithmetic by the chain rule.
///
///     using D = Dual<double, 2>;
///     const D f = D::variable(3.0, 0) * exp(D::variable(0.5, 1));   // f(x, y) = x exp(y)
///     // f.value = 3 exp(0.5), f.slope[0] = df/dx, f.slope[1] = df/dy
///
/// T may be a Pack, or a Dual itself for higher derivatives. Comparisons look at values only. Slopes are infinite or
/// NaN where the function's are: sqrt, log and pow at 0. Move such arguments away with select() before the call.

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/math.hpp>
#include <fetkit/numeric/real.hpp>

#include <array>
#include <cstddef>
#include <numbers>
#include <type_traits>
#include <utility>

namespace fetkit::inline FETKIT_ISA {

namespace detail {

// Hides N from deduction in the third argument, where Clang 14 fails on std::make_index_sequence.
template <std::size_t N>
struct SlopeIndices {
    using Type = std::make_index_sequence<N>;
};

}  // namespace detail

/// The third argument only spells out 0 .. N - 1, so that operations need no loop; never give it.
template <Real T, std::size_t N, class Indices = typename detail::SlopeIndices<N>::Type>
struct Dual;

namespace detail {

template <class T, std::size_t N, class Indices>
struct RealTraits<Dual<T, N, Indices>> {
    using Lanes = Primal<T>;
    static constexpr int order = RealTraits<T>::order + 1;
};

/// A number that a Dual over T takes as a constant.
template <class C, class T>
concept ConstantFor = std::is_convertible_v<const C&, T>;

}  // namespace detail

template <Real T, std::size_t N, std::size_t... I>
struct Dual<T, N, std::index_sequence<I...>> {
    T value;
    std::array<T, N> slope;

    Dual() = default;  ///< Uninitialised like a double; Dual{} is zero.
    Dual(const T& at, const std::array<T, N>& slopes) : value(at), slope{slopes[I]...} {}
    template <detail::ConstantFor<T> C>
    Dual(const C& constant) : value(constant), slope{((void)I, T(0.0))...} {}

    /// The independent variable number `index`, at `at`.
    [[nodiscard]] static Dual variable(const T& at, std::size_t index) { return {at, {T(I == index ? 1.0 : 0.0)...}}; }

    /// f(*this), given f and f' at this value: the way to add a function, or to differentiate through an iteration.
    [[nodiscard]] Dual chain(const T& f, const T& derivative) const { return {f, {(derivative * slope[I])...}}; }

    [[nodiscard]] static Dual blend(const PackMask& mask, const Dual& yes, const Dual& no) {
        return {T::blend(mask, yes.value, no.value), {T::blend(mask, yes.slope[I], no.slope[I])...}};
    }

    friend Dual operator-(const Dual& a) { return {-a.value, {-a.slope[I]...}}; }
    friend Dual operator+(const Dual& a, const Dual& b) { return {a.value + b.value, {(a.slope[I] + b.slope[I])...}}; }
    friend Dual operator-(const Dual& a, const Dual& b) { return {a.value - b.value, {(a.slope[I] - b.slope[I])...}}; }
    friend Dual operator*(const Dual& a, const Dual& b) {
        return {a.value * b.value, {(a.slope[I] * b.value + a.value * b.slope[I])...}};
    }
    friend Dual operator/(const Dual& a, const Dual& b) {
        const T inverse = 1.0 / b.value;
        const T quotient = a.value * inverse;
        return {quotient, {((a.slope[I] - quotient * b.slope[I]) * inverse)...}};
    }

    template <detail::ConstantFor<T> C>
    friend Dual operator+(const Dual& a, const C& c) {
        return {a.value + c, a.slope};
    }
    template <detail::ConstantFor<T> C>
    friend Dual operator+(const C& c, const Dual& a) {
        return {c + a.value, a.slope};
    }
    template <detail::ConstantFor<T> C>
    friend Dual operator-(const Dual& a, const C& c) {
        return {a.value - c, a.slope};
    }
    template <detail::ConstantFor<T> C>
    friend Dual operator-(const C& c, const Dual& a) {
        return {c - a.value, {-a.slope[I]...}};
    }
    template <detail::ConstantFor<T> C>
    friend Dual operator*(const Dual& a, const C& c) {
        return {a.value * c, {(a.slope[I] * c)...}};
    }
    template <detail::ConstantFor<T> C>
    friend Dual operator*(const C& c, const Dual& a) {
        return a * c;
    }
    template <detail::ConstantFor<T> C>
    friend Dual operator/(const Dual& a, const C& c) {
        return a * (1.0 / c);
    }
    template <detail::ConstantFor<T> C>
    friend Dual operator/(const C& c, const Dual& a) {
        const T inverse = 1.0 / a.value;
        const T quotient = c * inverse;
        return a.chain(quotient, -quotient * inverse);
    }

    template <class Other>
    Dual& operator+=(const Other& b) {
        return *this = *this + b;
    }
    template <class Other>
    Dual& operator-=(const Other& b) {
        return *this = *this - b;
    }
    template <class Other>
    Dual& operator*=(const Other& b) {
        return *this = *this * b;
    }
    template <class Other>
    Dual& operator/=(const Other& b) {
        return *this = *this / b;
    }

    friend Mask<T> operator<(const Dual& a, const Dual& b) { return a.value < b.value; }
    friend Mask<T> operator<=(const Dual& a, const Dual& b) { return a.value <= b.value; }
    friend Mask<T> operator>(const Dual& a, const Dual& b) { return a.value > b.value; }
    friend Mask<T> operator>=(const Dual& a, const Dual& b) { return a.value >= b.value; }
    friend Mask<T> operator==(const Dual& a, const Dual& b) { return a.value == b.value; }
    friend Mask<T> operator!=(const Dual& a, const Dual& b) { return a.value != b.value; }
};

template <Real T, std::size_t N>
[[nodiscard]] Dual<T, N> abs(const Dual<T, N>& x) {
    return select(primal(x) < 0.0, -x, x);
}
template <Real T, std::size_t N>
[[nodiscard]] Dual<T, N> square(const Dual<T, N>& x) {
    return x.chain(x.value * x.value, x.value + x.value);
}
template <Real T, std::size_t N>
[[nodiscard]] Dual<T, N> sqrt(const Dual<T, N>& x) {
    const T root = sqrt(x.value);
    return x.chain(root, 0.5 / root);
}
template <Real T, std::size_t N>
[[nodiscard]] Dual<T, N> exp(const Dual<T, N>& x) {
    const T power = exp(x.value);
    return x.chain(power, power);
}
template <Real T, std::size_t N>
[[nodiscard]] Dual<T, N> expm1(const Dual<T, N>& x) {
    const T growth = expm1(x.value);
    return x.chain(growth, growth + 1.0);
}
template <Real T, std::size_t N>
[[nodiscard]] Dual<T, N> log(const Dual<T, N>& x) {
    return x.chain(log(x.value), 1.0 / x.value);
}
template <Real T, std::size_t N>
[[nodiscard]] Dual<T, N> log1p(const Dual<T, N>& x) {
    return x.chain(log1p(x.value), 1.0 / (1.0 + x.value));
}
template <Real T, std::size_t N>
[[nodiscard]] Dual<T, N> log10(const Dual<T, N>& x) {
    return log(x) * std::numbers::log10e;
}
template <Real T, std::size_t N, detail::ConstantFor<T> C>
[[nodiscard]] Dual<T, N> pow(const Dual<T, N>& x, const C& y) {
    const T power = pow(x.value, y);
    const Mask<T> at_zero = primal(x) == 0.0;
    if (any(at_zero)) return x.chain(power, select(T(y) == 0.0, 0.0, y * pow(x.value, y - 1.0)));
    return x.chain(power, y * power / x.value);
}
template <Real T, std::size_t N, detail::ConstantFor<T> C>
[[nodiscard]] Dual<T, N> pow(const C& x, const Dual<T, N>& y) {
    const T power = pow(T(x), y.value);
    return y.chain(power, select(primal(power) == 0.0, 0.0, power * log(T(x))));
}
template <Real T, std::size_t N>
[[nodiscard]] Dual<T, N> pow(const Dual<T, N>& x, const Dual<T, N>& y) {
    // A base that is not positive has no derivative in the exponent, so that term is left out there.
    const Dual<T, N> fixed_exponent = pow(x, y.value);
    const T log_base = log(select(primal(x) > 0.0, x.value, 1.0));
    return fixed_exponent + y.chain(T(0.0), fixed_exponent.value * log_base);
}
template <Real T, std::size_t N>
[[nodiscard]] Dual<T, N> sin(const Dual<T, N>& x) {
    return x.chain(sin(x.value), cos(x.value));
}
template <Real T, std::size_t N>
[[nodiscard]] Dual<T, N> cos(const Dual<T, N>& x) {
    return x.chain(cos(x.value), -sin(x.value));
}
template <Real T, std::size_t N>
[[nodiscard]] Dual<T, N> sinh(const Dual<T, N>& x) {
    return x.chain(sinh(x.value), cosh(x.value));
}
template <Real T, std::size_t N>
[[nodiscard]] Dual<T, N> cosh(const Dual<T, N>& x) {
    return x.chain(cosh(x.value), sinh(x.value));
}
template <Real T, std::size_t N>
[[nodiscard]] Dual<T, N> tanh(const Dual<T, N>& x) {
    const T ratio = tanh(x.value);
    return x.chain(ratio, 1.0 - ratio * ratio);
}
template <Real T, std::size_t N>
[[nodiscard]] Dual<T, N> atan(const Dual<T, N>& x) {
    return x.chain(atan(x.value), 1.0 / (1.0 + x.value * x.value));
}
template <Real T, std::size_t N>
[[nodiscard]] Dual<T, N> atan2(const Dual<T, N>& y, const Dual<T, N>& x) {
    const T inverse = 1.0 / (x.value * x.value + y.value * y.value);
    return y.chain(atan2(y.value, x.value), x.value * inverse) - x.chain(T(0.0), y.value * inverse);
}
template <Real T, std::size_t N>
[[nodiscard]] Dual<T, N> erfc(const Dual<T, N>& x) {
    return x.chain(erfc(x.value), -2.0 * std::numbers::inv_sqrtpi * exp(-x.value * x.value));
}
template <Real T, std::size_t N>
[[nodiscard]] Dual<T, N> floor(const Dual<T, N>& x) {
    return floor(x.value);
}
template <Real T, std::size_t N>
[[nodiscard]] Dual<T, N> ceil(const Dual<T, N>& x) {
    return ceil(x.value);
}

}  // namespace fetkit::inline FETKIT_ISA
