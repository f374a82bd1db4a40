#pragma once
/// Elementary functions under their <cmath> names, for double and Pack. Call them unqualified in generic code.
///
/// On a Pack, exp and log are within 2 ulp, and NaN, infinities, zeros and subnormals give what libm gives.

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/native_math.hpp>
#include <fetkit/numeric/pack.hpp>
#include <fetkit/numeric/real.hpp>

#include <cmath>
#include <limits>
#include <numbers>

namespace fetkit::inline FETKIT_ISA {

// NOLINTBEGIN(misc-unused-using-decls): generic code finds the double overloads through these
using std::abs, std::sqrt, std::exp, std::expm1, std::log, std::log1p, std::log10, std::pow;
using std::sin, std::cos, std::sinh, std::cosh, std::tanh, std::atan, std::atan2, std::erfc, std::floor, std::ceil;
// NOLINTEND(misc-unused-using-decls)

// Pack is declared in detail, where argument-dependent lookup searches; so its functions are too.
namespace detail {

// NOLINTBEGIN(misc-unused-using-decls): keeps the double overloads visible inside detail
using std::abs, std::sqrt, std::exp, std::expm1, std::log, std::log1p, std::log10, std::pow;
using std::sin, std::cos, std::sinh, std::cosh, std::tanh, std::atan, std::atan2, std::erfc, std::floor, std::ceil;
// NOLINTEND(misc-unused-using-decls)

/// Applies a scalar function lane by lane: for functions and arguments that no hot loop meets.
template <class Function>
[[nodiscard]] Pack each_lane(const Pack& x, Function function) {
    return Pack::generate([&](std::size_t i) { return function(x[i]); });
}

[[nodiscard]] FETKIT_INLINE Pack abs(const Pack& x) { return x.map<native::magnitude>(); }
[[nodiscard]] FETKIT_INLINE Pack sqrt(const Pack& x) { return x.map<native::root>(); }
// Not forced inline: only a flattened kernel takes them in, where saving every register round a call would cost more.
[[nodiscard]] inline Pack exp(const Pack& x) { return x.map<native::exponential>(); }
[[nodiscard]] FETKIT_NOINLINE inline Pack expm1(const Pack& x) { return x.map<native::exponential_minus_one>(); }
[[nodiscard]] inline Pack log(const Pack& x) { return x.map<native::logarithm>(); }
[[nodiscard]] inline Pack log10(const Pack& x) { return log(x) * std::numbers::log10e; }

[[nodiscard]] inline Pack log1p(const Pack& x) {
    const Pack sum = 1.0 + x;
    const Pack lost = x - (sum - 1.0);  // What rounding took from the sum; NaN for an infinite x.
    return log(sum) + select(abs(lost) > 0.0, lost / sum, 0.0);
}

/// exp(y ln x): the relative error is about (1 + |y ln x|) ulp. Other than positive finite bases go to libm.
[[nodiscard]] FETKIT_NOINLINE inline Pack pow(const Pack& x, const Pack& y) {
    const Pack exponent = y * log(x);
    Pack result = exp(exponent);
    const PackMask unusual = !(abs(exponent) <= std::numeric_limits<double>::max());
    if (any(unusual)) {
        for (std::size_t i = 0; i < Pack::size; ++i) {
            if (unusual[i]) result.set(i, std::pow(x[i], y[i]));
        }
    }
    return result;
}

[[nodiscard]] inline Pack sin(const Pack& x) {
    return all(abs(x) < 1e5) ? x.map<native::sine>() : each_lane(x, [](double v) { return std::sin(v); });
}
[[nodiscard]] inline Pack cos(const Pack& x) {
    return all(abs(x) < 1e5) ? x.map<native::cosine>() : each_lane(x, [](double v) { return std::cos(v); });
}
[[nodiscard]] inline Pack sinh(const Pack& x) { return 0.5 * (expm1(x) - expm1(-x)); }
[[nodiscard]] inline Pack cosh(const Pack& x) {
    const Pack growing = exp(abs(x));
    return 0.5 * growing + 0.5 / growing;
}
[[nodiscard]] inline Pack tanh(const Pack& x) {
    const Pack growth = expm1(2.0 * min(x, 40.0));
    return growth / (growth + 2.0);
}
[[nodiscard]] inline Pack atan(const Pack& x) {
    return each_lane(x, [](double v) { return std::atan(v); });
}
[[nodiscard]] inline Pack atan2(const Pack& y, const Pack& x) {
    return Pack::generate([&](std::size_t i) { return std::atan2(y[i], x[i]); });
}
[[nodiscard]] inline Pack erfc(const Pack& x) {
    return each_lane(x, [](double v) { return std::erfc(v); });
}
[[nodiscard]] inline Pack floor(const Pack& x) {
    return each_lane(x, [](double v) { return std::floor(v); });
}
[[nodiscard]] inline Pack ceil(const Pack& x) {
    return each_lane(x, [](double v) { return std::ceil(v); });
}

}  // namespace detail

// NOLINTBEGIN(misc-unused-using-decls)
using detail::abs, detail::sqrt, detail::exp, detail::expm1, detail::log, detail::log1p, detail::log10, detail::pow;
using detail::floor, detail::ceil;
using detail::sin, detail::cos, detail::sinh, detail::cosh, detail::tanh, detail::atan, detail::atan2, detail::erfc;
// NOLINTEND(misc-unused-using-decls)

template <Real T>
[[nodiscard]] Mask<T> is_finite(const T& x) {
    return abs(primal(x)) <= std::numeric_limits<double>::max();
}

/// ln(1 + exp(x)), finite and accurate for every finite x.
template <Real T>
[[nodiscard]] T softplus(const T& x) {
    const Mask<T> positive = primal(x) > 0.0;
    return select(positive, x, 0.0) + log1p(exp(select(positive, -x, x)));
}

/// The standard normal distribution function. The upper tail is normal_cdf(-x), never 1 - normal_cdf(x).
template <Real T>
[[nodiscard]] T normal_cdf(const T& x) {
    return 0.5 * erfc(x * (-0.5 * std::numbers::sqrt2));
}

}  // namespace fetkit::inline FETKIT_ISA
