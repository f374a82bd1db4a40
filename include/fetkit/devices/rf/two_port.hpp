#pragma once
/// The matrix of a two-port at one frequency, and conversions between its S, Y, Z and H forms.
///
/// The time factor is exp(+jwt) and currents flow into the ports. S has one real reference on both ports.
/// A form that the network does not have (Z of a series element, Y of a shunt) comes out huge or not finite.

#include <fetkit/devices/rf/complex.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/real.hpp>

namespace fetkit::inline FETKIT_ISA::rf {

/// The reference of the model's S-parameters [ohm].
inline constexpr double standard_reference = 50.0;

/// m21 is the response at port 2 to a drive at port 1.
template <Real T = double>
struct TwoPort {
    Complex<T> m11{};
    Complex<T> m12{};
    Complex<T> m21{};
    Complex<T> m22{};
};

template <Real A, Real B>
[[nodiscard]] TwoPort<Common<A, B>> operator+(const TwoPort<A>& a, const TwoPort<B>& b) {
    return {a.m11 + b.m11, a.m12 + b.m12, a.m21 + b.m21, a.m22 + b.m22};
}
template <Real A, Real B>
[[nodiscard]] TwoPort<Common<A, B>> operator-(const TwoPort<A>& a, const TwoPort<B>& b) {
    return {a.m11 - b.m11, a.m12 - b.m12, a.m21 - b.m21, a.m22 - b.m22};
}
template <Real A, Real B>
[[nodiscard]] TwoPort<Common<A, B>> operator*(const A& a, const TwoPort<B>& b) {
    return {a * b.m11, a * b.m12, a * b.m21, a * b.m22};
}

template <Real T>
[[nodiscard]] Complex<T> determinant(const TwoPort<T>& m) {
    return m.m11 * m.m22 - m.m12 * m.m21;
}

/// Z from Y, or Y from Z.
template <Real T>
[[nodiscard]] TwoPort<T> inverse(const TwoPort<T>& m) {
    const Complex<T> scale = inverse(determinant(m));
    return {m.m22 * scale, -(m.m12 * scale), -(m.m21 * scale), m.m11 * scale};
}

}  // namespace fetkit::inline FETKIT_ISA::rf

namespace fetkit::inline FETKIT_ISA::detail::multicell {

using rf::Complex;
using rf::TwoPort;

/// 2 (I + M)^-1 - I. It takes S to normalised Y, and back.
template <Real T>
[[nodiscard]] TwoPort<T> cayley(const TwoPort<T>& m) {
    const TwoPort<T> twice = 2.0 * inverse(TwoPort<T>{1.0 + m.m11, m.m12, m.m21, 1.0 + m.m22});
    return {-1.0 + twice.m11, twice.m12, twice.m21, -1.0 + twice.m22};
}

/// The Z matrix of a tee with arms `first` and `second` and the leg `common`.
template <Real T>
[[nodiscard]] TwoPort<T> tee(const Complex<T>& first, const Complex<T>& second, const Complex<T>& common) {
    return {first + common, common, common, second + common};
}

/// (Y^-1 + Z)^-1, as (Y + det Y adj Z) / det(I + Y Z): one division, and neither matrix needs an inverse, so it holds
/// at 0 Hz and for elements that are zero.
template <Real T, Real U>
requires Holds<T, U>
[[nodiscard]] TwoPort<T> in_series(const TwoPort<T>& y, const TwoPort<U>& z) {
    const Complex<T> det = determinant(y);
    const TwoPort<T> top{y.m11 + det * z.m22, y.m12 - det * z.m12, y.m21 - det * z.m21, y.m22 + det * z.m11};
    const Complex<T> scale = inverse(1.0 + (top.m11 * z.m11 + top.m12 * z.m21 + y.m21 * z.m12 + y.m22 * z.m22));
    return {top.m11 * scale, top.m12 * scale, top.m21 * scale, top.m22 * scale};
}

}  // namespace fetkit::inline FETKIT_ISA::detail::multicell

namespace fetkit::inline FETKIT_ISA::rf {

/// Y [S] from S at `reference` [ohm]. The other five conversions are alike.
template <Real T>
[[nodiscard]] TwoPort<T> s_to_y(const TwoPort<T>& s, double reference = standard_reference) {
    return (1.0 / reference) * detail::multicell::cayley(s);
}
template <Real T>
[[nodiscard]] TwoPort<T> y_to_s(const TwoPort<T>& y, double reference = standard_reference) {
    return detail::multicell::cayley(reference * y);
}

template <Real T>
[[nodiscard]] TwoPort<T> s_to_z(const TwoPort<T>& s, double reference = standard_reference) {
    return reference * detail::multicell::cayley(-1.0 * s);
}
template <Real T>
[[nodiscard]] TwoPort<T> z_to_s(const TwoPort<T>& z, double reference = standard_reference) {
    return -1.0 * detail::multicell::cayley((1.0 / reference) * z);
}

/// H gives V1 and I2 from I1 and V2: port 1 as in Z, port 2 as in Y.
template <Real T>
[[nodiscard]] TwoPort<T> s_to_h(const TwoPort<T>& s, double reference = standard_reference) {
    const TwoPort<T> h = detail::multicell::cayley(TwoPort<T>{-s.m11, -s.m12, s.m21, s.m22});
    return {reference * h.m11, h.m12, h.m21, (1.0 / reference) * h.m22};
}
template <Real T>
[[nodiscard]] TwoPort<T> h_to_s(const TwoPort<T>& h, double reference = standard_reference) {
    const TwoPort<T> s =
        detail::multicell::cayley(TwoPort<T>{(1.0 / reference) * h.m11, h.m12, h.m21, reference * h.m22});
    return {-s.m11, -s.m12, s.m21, s.m22};
}

}  // namespace fetkit::inline FETKIT_ISA::rf
