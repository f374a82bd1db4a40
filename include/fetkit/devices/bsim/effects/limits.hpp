#pragma once
/// The smooth limits and bounded exponentials that keep BSIM's equations finite.

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

/// BSIM holds exponents within this bound.
inline constexpr double exponent_limit = 34.0;

/// Stands in for a zero that is about to divide or to enter a logarithm.
inline constexpr double tiny = 1e-30;

template <Real T>
[[nodiscard]] T bounded_exp(const T& x) {
    const auto outside = abs(primal(x)) > exponent_limit;
    return exp(any(outside) ? T(clamp(x, -exponent_limit, exponent_limit)) : x);
}

/// exp(x) up to the knee, and its tangent beyond.
template <Real T, Real P>
[[nodiscard]] T exp_then_line(const T& x, const P& knee) {
    const auto beyond = primal(x) > primal(knee);
    if (!any(beyond)) return exp(x);
    const T held = min(x, knee);
    return exp(held) * (1.0 + (x - held));
}

/// ln(1 + exp(x)), which BSIM stops from falling to zero.
template <Real T>
[[nodiscard]] T bounded_softplus(const T& x) {
    const auto linear = primal(x) > exponent_limit;
    if (all(linear)) return x;
    const T growth = bounded_exp(x);
    // Three terms of the series are exact where the sum with 1 would round, and whole packs often need no logarithm.
    const auto small = primal(x) < -12.0;
    const auto series = [&]() -> T { return growth * (1.0 - growth * (0.5 - growth * (1.0 / 3.0))); };
    if (all(small)) return series();
    const T middle = log(1.0 + growth);
    return any(small || linear) ? select(small, series(), select(linear, x, middle)) : middle;
}

/// x down to the knee; below it a hyperbola with the same slope that tends to `limit`.
template <Real T>
[[nodiscard]] T kept_above(const T& x, double knee, double limit) {
    const auto below = primal(x) < knee;
    if (!any(below)) return x;
    const T deficit = knee - x;
    return select(below, knee - deficit / (1.0 + deficit / (knee - limit)), x);
}

/// The same with the usual limit of half the knee.
template <Real T>
[[nodiscard]] T kept_above(const T& x, double knee) {
    return kept_above(x, knee, 0.5 * knee);
}

/// max(x, 0), with its corner rounded off to a height of sqrt(rounding) / 2.
template <Real T, Real P>
[[nodiscard]] T smooth_ramp(const T& x, const P& rounding) {
    return 0.5 * (x + sqrt(square(x) + rounding));
}

/// The smaller of two values that are not negative, with the corner rounded: the lower root of
/// y^2 - (x + limit + rounding) y + x limit. The manual writes it as a difference, as in eq. (5.33); this quotient
/// loses no digits, and is exactly zero with x.
template <Real T, Real L, Real R>
[[nodiscard]] T smooth_min(const T& x, const L& limit, const R& rounding) {
    const T mean = 0.5 * (x + limit + rounding);
    const T product = x * limit;
    return product / (mean + sqrt(square(mean) - product));
}

/// base^exponent, at no cost for the usual exponents 0 and 1.
template <Real P>
[[nodiscard]] P power(const P& base, const P& exponent) {
    if (!is_active(exponent)) return 1.0;
    return is_active(P(exponent - 1.0)) ? P(pow(base, exponent)) : base;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
