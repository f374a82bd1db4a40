#pragma once
/// Much of a transistor model is a function of one voltage. Such a part needs one slope, not three, and the chain rule
/// restores the others at its end:
///
///     const T current = along<P>(vgs, [&](const auto& v) { return v * exp(v * prepared.exponent); });
///
/// Types without slopes, and bias types no wider than the parameters' type P, pass through unchanged.

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

#include <cstddef>
#include <type_traits>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

template <Real P, Real T>
struct Isolation {
    using Type = T;
};

template <Real P, Real V, std::size_t N>
requires(N > 1 && Holds<V, P>) struct Isolation<P, Dual<V, N>> {
    using Type = Dual<V, 1>;
};

/// The type in which a function of one T and of parameters P is worked out.
template <Real P, Real T>
using Isolated = typename Isolation<P, T>::Type;

/// x as the only variable.
template <Real P, Real T>
[[nodiscard]] Isolated<P, T> isolate(const T& x) {
    if constexpr (std::is_same_v<Isolated<P, T>, T>) {
        return x;
    } else {
        return Isolated<P, T>::variable(x.value, 0);
    }
}

/// A result worked out from isolate(x), with the slopes of x.
template <Real Local, Real T>
[[nodiscard]] T rejoin(const Local& result, const T& x) {
    if constexpr (std::is_same_v<Local, T>) {
        return result;
    } else {
        return x.chain(result.value, result.slope[0]);
    }
}

/// function(x), for a generic function that reads nothing else but parameters.
template <Real P, Real T, class Function>
[[nodiscard]] T along(const T& x, const Function& function) {
    return rejoin<Isolated<P, T>>(function(isolate<P>(x)), x);
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
