#pragma once
/// The number types that a model runs on (double, Pack, and Dual of any of them), and how they mix.

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/pack.hpp>

#include <concepts>
#include <cstddef>
#include <type_traits>
#include <utility>

namespace fetkit::inline FETKIT_ISA {
namespace detail {

/// Specialised for each number type: `Lanes` is the double or Pack at its bottom, `order` the depth of duals above it.
template <class T>
struct RealTraits {};

template <>
struct RealTraits<double> {
    using Lanes = double;
    static constexpr int order = 0;
};

template <>
struct RealTraits<Pack> {
    using Lanes = Pack;
    static constexpr int order = 0;
};

}  // namespace detail

template <class T>
concept Real = requires {
    typename detail::RealTraits<T>::Lanes;
};

/// T can hold any P: double fits everywhere, Pack fits Dual<Pack, N>, and so on. Arithmetic between the two gives a T.
template <class T, class P>
concept Holds = Real<T> && Real<P> && std::is_convertible_v<P, T>;

/// The wider of two number types: what a model returns for parameters of type A and a bias of type B.
template <Real A, Real B>
requires Holds<A, B> || Holds<B, A>
using Common = std::conditional_t<Holds<A, B>, A, B>;

/// The double or Pack under all derivatives of T.
template <Real T>
using Primal = typename detail::RealTraits<T>::Lanes;

/// What comparing two T gives: bool or PackMask.
template <Real T>
using Mask = std::conditional_t<std::is_same_v<Primal<T>, double>, bool, PackMask>;

/// The value without its derivatives.
template <Real T>
[[nodiscard]] FETKIT_INLINE const Primal<T>& primal(const T& x) {
    if constexpr (detail::RealTraits<T>::order == 0) {
        return x;
    } else {
        return primal(x.value);
    }
}

/// The value in one lane, without derivatives. A scalar has the same value in every lane.
template <Real T>
[[nodiscard]] double lane(const T& x, [[maybe_unused]] std::size_t index) {
    if constexpr (std::is_same_v<Primal<T>, double>) {
        return primal(x);
    } else {
        return primal(x)[index];
    }
}

/// `yes` where the condition holds and `no` elsewhere. Both arms are evaluated; a NaN in the arm not taken is harmless.
template <Real A, Real B>
[[nodiscard]] FETKIT_INLINE Common<A, B> select(bool condition, const A& yes, const B& no) {
    return condition ? Common<A, B>(yes) : Common<A, B>(no);
}

template <std::same_as<PackMask> Condition, Real A, Real B>
[[nodiscard]] FETKIT_INLINE Common<Common<A, B>, Pack> select(const Condition& condition, const A& yes, const B& no) {
    return Common<Common<A, B>, Pack>::blend(condition, yes, no);
}

/// The smaller and the larger. A NaN in the first argument is kept, so write max(x, floor), not max(floor, x).
template <Real A, Real B>
[[nodiscard]] FETKIT_INLINE Common<A, B> min(const A& a, const B& b) {
    return select(primal(b) < primal(a), b, a);
}

template <Real A, Real B>
[[nodiscard]] FETKIT_INLINE Common<A, B> max(const A& a, const B& b) {
    return select(primal(a) < primal(b), b, a);
}

template <Real T, Real Low, Real High>
[[nodiscard]] FETKIT_INLINE Common<Common<T, Low>, High> clamp(const T& x, const Low& low, const High& high) {
    return min(max(x, low), high);
}

// Argument-dependent lookup also finds std::min, std::max and std::clamp; these more constrained forms win over them.
template <Real T>
[[nodiscard]] FETKIT_INLINE T min(const T& a, const T& b) {
    return fetkit::min<T, T>(a, b);
}

template <Real T>
[[nodiscard]] FETKIT_INLINE T max(const T& a, const T& b) {
    return fetkit::max<T, T>(a, b);
}

template <Real T>
[[nodiscard]] FETKIT_INLINE T clamp(const T& x, const T& low, const T& high) {
    return min(max(x, low), high);
}

template <Real T>
[[nodiscard]] FETKIT_INLINE T square(const T& x) {
    return x * x;
}

/// True where the value or any of its derivatives differs from zero in some lane. `prepare` uses it to switch a term
/// off for good: a coefficient that is zero but is being differentiated or varied must keep its term.
template <Real T>
[[nodiscard]] bool is_active(const T& x) {
    if constexpr (detail::RealTraits<T>::order == 0) {
        return any(x != 0.0);
    } else {
        bool active = is_active(x.value);
        for (const auto& slope : x.slope) active = active || is_active(slope);
        return active;
    }
}

}  // namespace fetkit::inline FETKIT_ISA
