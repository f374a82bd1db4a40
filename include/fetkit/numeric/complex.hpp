#pragma once
/// Complex numbers over any Real. std::complex is specified for the built-in types only, so not for packs and duals.

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>
#include <fetkit/numeric/math.hpp>
#include <fetkit/numeric/real.hpp>

namespace fetkit::inline FETKIT_ISA {

/// Arithmetic mixes number types as Real does. Division is not guarded against overflow beyond 1e150.
template <Real T = double>
struct Complex {
    T re = 0.0;
    T im = 0.0;
};

template <Real A, Real B>
[[nodiscard]] FETKIT_INLINE Complex<Common<A, B>> operator+(const Complex<A>& a, const Complex<B>& b) {
    return {a.re + b.re, a.im + b.im};
}
template <Real A, Real B>
[[nodiscard]] FETKIT_INLINE Complex<Common<A, B>> operator+(const A& a, const Complex<B>& b) {
    return {a + b.re, b.im};
}
template <Real T>
[[nodiscard]] FETKIT_INLINE Complex<T> operator-(const Complex<T>& a) {
    return {-a.re, -a.im};
}
template <Real A, Real B>
[[nodiscard]] FETKIT_INLINE Complex<Common<A, B>> operator-(const Complex<A>& a, const Complex<B>& b) {
    return {a.re - b.re, a.im - b.im};
}
template <Real A, Real B>
[[nodiscard]] FETKIT_INLINE Complex<Common<A, B>> operator-(const A& a, const Complex<B>& b) {
    return {a - b.re, -b.im};
}
template <Real A, Real B>
[[nodiscard]] inline Complex<Common<A, B>> operator*(const Complex<A>& a, const Complex<B>& b) {
    return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}
template <Real A, Real B>
[[nodiscard]] FETKIT_INLINE Complex<Common<A, B>> operator*(const A& a, const Complex<B>& b) {
    return {a * b.re, a * b.im};
}

template <Real T, class Other>
FETKIT_INLINE Complex<T>& operator+=(Complex<T>& a, const Other& b) {
    return a = b + a;
}
template <Real T>
FETKIT_INLINE Complex<T>& operator-=(Complex<T>& a, const Complex<T>& b) {
    return a = a - b;
}

/// |z|^2.
template <Real T>
[[nodiscard]] T squared_magnitude(const Complex<T>& z) {
    return z.re * z.re + z.im * z.im;
}

/// |z|. It has no derivative at zero.
template <Real T>
[[nodiscard]] T magnitude(const Complex<T>& z) {
    return sqrt(squared_magnitude(z));
}

/// The angle of z [rad], from -pi to pi.
template <Real T>
[[nodiscard]] T phase(const Complex<T>& z) {
    return atan2(z.im, z.re);
}

/// 1 / z.
template <Real T>
[[nodiscard]] Complex<T> inverse(const Complex<T>& z) {
    const T scale = 1.0 / squared_magnitude(z);
    return {z.re * scale, -(z.im * scale)};
}

template <Real A, Real B>
[[nodiscard]] Complex<Common<A, B>> operator/(const Complex<A>& a, const Complex<B>& b) {
    return a * inverse(b);
}

}  // namespace fetkit::inline FETKIT_ISA
