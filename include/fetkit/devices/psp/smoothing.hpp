#pragma once
/// Hyperbolic minimum and maximum. `rounding` is in the square of the arguments' unit: where the two are equal, the
/// result is off by sqrt(rounding) / 2.

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::psp {

template <Real A, Real B, Real R>
[[nodiscard]] Common<Common<A, B>, R> smooth_min(const A& a, const B& b, const R& rounding) {
    return 0.5 * (a + b - sqrt(square(a - b) + rounding));
}

template <Real A, Real B, Real R>
[[nodiscard]] Common<Common<A, B>, R> smooth_max(const A& a, const B& b, const R& rounding) {
    return 0.5 * (a + b + sqrt(square(a - b) + rounding));
}

}  // namespace fetkit::inline FETKIT_ISA::detail::psp
