#pragma once
/// The surface potential without iteration: an explicit estimate, then a fixed number of third-order corrections.
/// The estimate is that of PSP 103 (Smit et al.).
///
/// The root is found on plain values. Derivatives then come from the equation itself, by the implicit function
/// theorem, which costs a fraction of carrying dual numbers through the estimate.

#include <fetkit/devices/psp/equation.hpp>
#include <fetkit/devices/psp/smoothing.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

#include <limits>
#include <numbers>

namespace fetkit::inline FETKIT_ISA::detail::psp {

/// xi = d xg / du at flat band.
template <Real T>
[[nodiscard]] T flat_band_slope(const T& body) {
    return 1.0 + body * (0.5 * std::numbers::sqrt2);
}

/// Approximate root s of residual - slope s + bend s^2 = residual exp(s - excess): the step from a first guess when
/// one exponential dominates the equation.
template <Real T>
[[nodiscard]] T exponential_step(const Parabola<T>& rest, const T& excess) {
    const T sum = rest.residual + rest.slope;
    const T slope_squared = square(rest.slope);
    const T curvature = rest.residual * rest.bend;
    const T leading = square(sum) + excess * (0.5 * slope_squared - curvature);
    const T next = sum * square(excess) * rest.slope * (slope_squared * (1.0 / 3.0) - curvature);
    return rest.residual * sum * excess * leading / (square(leading) + next);
}

/// u for xg < 0, where holes dominate.
template <Real T>
[[nodiscard]] T accumulation_estimate(const Equation<T>& equation) {
    const T drive = abs(equation.drive);
    const T guess = smooth_min(1.25 * drive / flat_band_slope(equation.body) + 2.0, 8.0, 64.0);
    const T oxide = drive - guess;
    const Parabola<T> rest{square(oxide) + equation.body_squared * (guess + 1.0), 2.0 * oxide - equation.body_squared,
                           1.0};
    return -(guess + exponential_step(rest, log(rest.residual / equation.body_squared) - guess));
}

/// u for xg > 0 if there were no electrons.
template <Real T>
[[nodiscard]] T depletion_estimate(const T& drive, const T& body) {
    constexpr double anchor = 1.25;                       // The rough potential is exact here and at flat band.
    constexpr double anchor_charge = 0.7324648775608221;  // sqrt(P(anchor))
    const T slope = flat_band_slope(body);
    const T anchor_drive = anchor + body * anchor_charge;
    const T anchor_squared = square(anchor_drive);
    const T rough = drive * (anchor_squared + drive * (anchor * slope - anchor_drive)) / (slope * anchor_squared);
    return drive + 0.5 * square(body) - body * sqrt(drive + 0.25 * square(body) - 1.0 + exp(-rough));
}

/// u for xg > 0: the depletion estimate, pinned three thermal voltages above the barrier, and a step for electrons.
template <Chi Choice, Real T>
[[nodiscard]] T inversion_estimate(Equation<T> equation) {
    equation.drive = abs(equation.drive);
    const T pinned = equation.barrier + 3.0;
    const T guess =
        smooth_min(depletion_estimate(equation.drive, equation.body), pinned, 5.0) - smooth_min(pinned, 0.0, 5.0);
    const ChiSeries<T> chi_there = chi_series<Choice>(guess);
    const Surface<T> without_exponential{guess, depletion_term(guess),
                                         -equation.minority * (guess + 1.0 + chi_there.value)};
    Parabola<T> rest = parabola_at(equation, without_exponential, chi_there);
    rest.residual = max(rest.residual, 1e-40);
    return guess + exponential_step(rest, equation.barrier - guess + log(rest.residual / equation.body_squared));
}

/// The nearer root of the parabola that touches the equation at u. It cubes the error.
template <Chi Choice, Real T>
[[nodiscard]] T corrected(const Equation<T>& equation, const T& u) {
    const Parabola<T> local = parabola_at(equation, surface_at<Choice>(equation, u), chi_series<Choice>(u));
    const T root = sqrt(square(local.slope) - 4.0 * local.residual * local.bend);
    return u + 2.0 * local.residual / (local.slope + select(equation.drive < 0.0, -root, root));
}

/// Gives the root `u` of `plain` the derivatives that `equation` implies. Each chord step settles one more order.
template <Chi Choice, Real T>
[[nodiscard]] T with_derivatives(const Equation<T>& equation, const Equation<Primal<T>>& plain, const Primal<T>& u) {
    const Surface<Primal<T>> root = surface_at<Choice>(plain, u);
    const Primal<T> gain = 1.0 / parabola_at(plain, root, chi_series<Choice>(u)).slope;
    const auto chord_step = [&](const auto& at, const auto& depletion) -> T {
        const T residual =
            square(equation.drive - at) - equation.body_squared * (depletion + inversion_term<Choice>(equation, at));
        return at + (residual - primal(residual)) * gain;
    };
    T result = chord_step(u, root.depletion);
    if constexpr (RealTraits<T>::order > 1) {
        for (int order = 1; order < RealTraits<T>::order; ++order) result = chord_step(result, depletion_term(result));
    }
    return result;
}

/// At flat band the equation has a double root. Its square root, xg = u (1 + G sqrt((P + D) / u^2)), has none, and
/// for |u| < 0.01 each pass gains three digits and one order of derivatives.
template <Chi Choice, Real T>
[[nodiscard]] FETKIT_NOINLINE T flat_band_potential(const Equation<T>& equation) {
    T u = 0.0;
    for (int pass = 0; pass < 6; ++pass) {
        const T reduced = reduced_depletion(u) + equation.minority * reduced_inversion<Choice>(u);
        u = equation.drive / (1.0 + equation.body * sqrt(reduced));
    }
    return u;
}

/// The root on plain values, away from flat band.
template <Chi Choice, Real T>
[[nodiscard]] T plain_root(const Equation<T>& equation, int corrections) {
    const Mask<T> accumulated = equation.drive < 0.0;
    T u = all(accumulated) ? T(0.0) : inversion_estimate<Choice>(equation);
    if (any(accumulated)) u = select(accumulated, accumulation_estimate(equation), u);
    for (int i = 0; i < corrections; ++i) u = corrected<Choice>(equation, u);
    return u;
}

template <Chi Choice = Chi::psp, Real T>
[[nodiscard]] T solve(const Equation<T>& equation, int corrections) {
    const Equation<Primal<T>> plain{primal(equation.drive), primal(equation.body), primal(equation.body_squared),
                                    primal(equation.barrier), primal(equation.minority)};
    T u = plain_root<Choice>(plain, corrections);
    if constexpr (RealTraits<T>::order > 0) u = with_derivatives<Choice>(equation, plain, primal(u));
    const Mask<T> flat = abs(plain.drive) < 0.5 * series_range * flat_band_slope(plain.body);
    return any(flat) ? select(flat, flat_band_potential<Choice>(equation), u) : u;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::psp

namespace fetkit::inline FETKIT_ISA::psp {

/// The surface potential [V] for Chi::psp or Chi::zero, on any number type. It is NaN for a forward bias beyond the
/// bulk potential (imref < -phib), where the method does not hold.
/// @param gate_drive   Vgb - Vfb [V]
/// @param imref        Vsb at the source end and Vdb at the drain end [V]
/// @param corrections  one gives about 1 nV on common devices, two give 1 pV
template <Chi Choice = Chi::psp, Real P, Real B>
[[nodiscard]] Common<P, B> surface_potential(const Substrate<P>& substrate, const B& gate_drive, const B& imref,
                                             int corrections = 2) {
    using T = Common<P, B>;
    const auto equation = detail::psp::equation_of<T>(substrate, gate_drive, imref);
    const T potential = substrate.thermal_voltage * detail::psp::solve<Choice>(equation, corrections);
    return select(primal(equation.barrier) < 0.0, std::numeric_limits<double>::quiet_NaN(), potential);
}

}  // namespace fetkit::inline FETKIT_ISA::psp
