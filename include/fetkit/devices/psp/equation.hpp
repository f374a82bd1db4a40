#pragma once
/// The surface-potential equation, with potentials in thermal voltages:
///
///     (xg - u)^2 = G^2 [P(u) + D(u)]      P = exp(-u) + u - 1      D = delta [exp(u) - u - 1 - chi(u)]
///
/// P stands for holes and acceptors, and D for electrons. Gildenblat et al., "Theory and Modeling Techniques used in
/// the PSP Model", eqs. (1) to (4).

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::psp {

/// The term chi(u) of the equation. The choice shows only next to flat band, under a strongly forward-biased junction.
enum class Chi {
    pao_sah,  ///< u (exp(Vn / phit) - 1). The right side then turns negative on a sliver next to flat band.
    zero,     ///< McAndrew and Victory's.
    psp,      ///< u^2 / (u^2 + 2): the slope at flat band does not depend on Vn.
};

/// A uniformly doped body under its oxide.
template <Real T = double>
struct Substrate {
    T thermal_voltage = 0.0;  ///< phit = kT / q [V]
    T body_factor = 0.0;      ///< gamma = sqrt(2 q eps_si N) / Cox [V^0.5]
    T bulk_potential = 0.0;   ///< phib = 2 phit ln(N / ni) [V]
};

}  // namespace fetkit::inline FETKIT_ISA::psp

namespace fetkit::inline FETKIT_ISA::detail::psp {

using fetkit::psp::Chi;
using fetkit::psp::Substrate;

/// The equation at one point of the channel.
template <Real T>
struct Equation {
    T drive;         ///< xg = (Vgb - Vfb) / phit
    T body;          ///< G = gamma / sqrt(phit)
    T body_squared;  ///< G^2
    T barrier;       ///< xn = (phib + Vn) / phit
    T minority;      ///< delta = exp(-xn), which underflows at 4 K
};

/// @param gate_drive  Vgb - Vfb [V]
/// @param imref       Vn, the electrons' quasi-Fermi potential against the body [V]
template <Real T, Real P>
[[nodiscard]] Equation<T> equation_of(const Substrate<P>& substrate, const T& gate_drive, const T& imref) {
    const P per_volt = 1.0 / substrate.thermal_voltage;
    const P body = substrate.body_factor * sqrt(per_volt);
    const T barrier = (substrate.bulk_potential + imref) * per_volt;
    return {gate_drive * per_volt, body, square(body), barrier, exp(-barrier)};
}

template <Chi Choice, Real T>
[[nodiscard]] T chi(const T& u) {
    static_assert(Choice != Chi::pao_sah, "Pao and Sah's chi has only the root finder: exact_surface_potential");
    if constexpr (Choice == Chi::zero) return 0.0;
    return 1.0 - 2.0 / (square(u) + 2.0);
}

/// chi and its first two derivatives.
template <Real T>
struct ChiSeries {
    T value = 0.0;
    T first = 0.0;
    T second = 0.0;
};

template <Chi Choice, Real T>
[[nodiscard]] ChiSeries<T> chi_series(const T& u) {
    if constexpr (Choice == Chi::zero) return {};
    const T inverse = 1.0 / (square(u) + 2.0);
    const T value = square(u) * inverse;
    return {value, 4.0 * u * square(inverse), (8.0 * inverse - 12.0 * value) * square(inverse)};
}

/// Below this |u| the closed forms of P and D cancel, and their series are exact to rounding.
inline constexpr double series_range = 0.02;

/// (exp(u) - 1 - u - u^2 / 2) / u^3 for |u| < series_range.
template <Real T>
[[nodiscard]] FETKIT_NOINLINE T exp_remainder(const T& u) {
    T sum = 1.0 / 40320;
    for (const double factorial : {5040.0, 720.0, 120.0, 24.0, 6.0}) sum = sum * u + 1.0 / factorial;
    return sum;
}

/// P / u^2 next to flat band.
template <Real T>
[[nodiscard]] FETKIT_NOINLINE T reduced_depletion(const T& u) {
    return 0.5 - u * exp_remainder(-u);
}

/// D / (delta u^2) next to flat band.
template <Chi Choice, Real T>
[[nodiscard]] FETKIT_NOINLINE T reduced_inversion(const T& u) {
    return u * exp_remainder(u) + (Choice == Chi::zero ? T(0.5) : 0.5 * square(u) / (square(u) + 2.0));
}

/// P(u). Its derivatives follow from it: P' = u - P and P'' = 1 - P'.
template <Real T>
[[nodiscard]] T depletion_term(const T& u) {
    const T closed = exp(-u) + u - 1.0;
    const Mask<T> flat = abs(primal(u)) < series_range;
    return any(flat) ? select(flat, square(u) * reduced_depletion(u), closed) : closed;
}

/// D(u). delta exp(u) is formed as exp(u - xn), since at 4 K neither factor is representable.
template <Chi Choice, Real T, Real U>
[[nodiscard]] T inversion_term(const Equation<T>& equation, const U& u) {
    const T closed = exp(u - equation.barrier) - equation.minority * (u + 1.0 + chi<Choice>(u));
    const Mask<T> flat = abs(primal(u)) < series_range;
    return any(flat) ? select(flat, equation.minority * (square(u) * reduced_inversion<Choice>(u)), closed) : closed;
}

/// A potential with the two terms of the equation there.
template <Real T>
struct Surface {
    T potential;  ///< u
    T depletion;  ///< P(u)
    T inversion;  ///< D(u)
};

template <Chi Choice = Chi::psp, Real T>
[[nodiscard]] Surface<T> surface_at(const Equation<T>& equation, const T& u) {
    return {u, depletion_term(u), inversion_term<Choice>(equation, u)};
}

/// dD / du
template <Real T>
[[nodiscard]] T inversion_slope(const Equation<T>& equation, const Surface<T>& at, const ChiSeries<T>& chi_there) {
    return at.inversion + equation.minority * (at.potential + chi_there.value - chi_there.first);
}

/// The equation's left side less its right side, a step s away from some u: residual - slope s + bend s^2.
template <Real T>
struct Parabola {
    T residual;
    T slope;
    T bend;
};

template <Real T>
[[nodiscard]] Parabola<T> parabola_at(const Equation<T>& equation, const Surface<T>& at,
                                      const ChiSeries<T>& chi_there) {
    const T oxide = equation.drive - at.potential;
    const T depletion_slope = at.potential - at.depletion;
    const T electrons = inversion_slope(equation, at, chi_there);
    const T inversion_bend = electrons + equation.minority * (1.0 + chi_there.first - chi_there.second);
    return {square(oxide) - equation.body_squared * (at.depletion + at.inversion),
            2.0 * oxide + equation.body_squared * (depletion_slope + electrons),
            1.0 - 0.5 * equation.body_squared * (1.0 - depletion_slope + inversion_bend)};
}

}  // namespace fetkit::inline FETKIT_ISA::detail::psp
