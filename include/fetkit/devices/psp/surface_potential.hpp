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

/// Gives the root of `plain` the derivatives that `equation` implies. Each chord step settles one more order, and
/// the first needs no new exponential: to first order P and D follow their tangents, and D falls as exp(-xn).
template <Chi Choice, Real T>
[[nodiscard]] Surface<T> with_derivatives(const Equation<T>& equation, const Equation<Primal<T>>& plain,
                                          const Surface<Primal<T>>& root) {
    const ChiSeries<Primal<T>> chi_there = chi_series<Choice>(root.potential);
    const Primal<T> gain = 1.0 / parabola_at(plain, root, chi_there).slope;
    const auto chord_step = [&](const auto& u, const T& terms) -> T {
        const T residual = square(equation.drive - u) - equation.body_squared * terms;
        return (residual - primal(residual)) * gain;
    };
    const T inversion = root.inversion - root.inversion * (equation.barrier - plain.barrier);
    const T step = chord_step(root.potential, root.depletion + inversion);
    Surface<T> surface{root.potential + step, root.depletion + (root.potential - root.depletion) * step,
                       inversion + inversion_slope(plain, root, chi_there) * step};
    if constexpr (RealTraits<T>::order > 1) {
        surface = surface_at<Choice>(equation, surface.potential);
        for (int order = 1; order < RealTraits<T>::order; ++order) {
            const T u = surface.potential + chord_step(surface.potential, surface.depletion + surface.inversion);
            surface = surface_at<Choice>(equation, u);
        }
    }
    return surface;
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

template <Real T>
[[nodiscard]] Mask<T> near_flat_band(const Equation<T>& equation) {
    return abs(primal(equation.drive)) < 0.5 * series_range * flat_band_slope(primal(equation.body));
}

/// The root, on a number type without derivatives.
template <Chi Choice, Real T>
[[nodiscard]] T plain_root(const Equation<T>& equation, int corrections) {
    const Mask<T> accumulated = equation.drive < 0.0;
    T u = all(accumulated) ? T(0.0) : inversion_estimate<Choice>(equation);
    if (any(accumulated)) u = select(accumulated, accumulation_estimate(equation), u);
    for (int i = 0; i < corrections; ++i) u = corrected<Choice>(equation, u);
    const Mask<T> flat = near_flat_band(equation);
    return any(flat) ? select(flat, flat_band_potential<Choice>(equation), u) : u;
}

/// Replaces the lanes at flat band, where the double root leaves the chord steps without a slope.
template <Chi Choice, Real T>
FETKIT_NOINLINE void mend_flat_band(Surface<T>& surface, const Equation<T>& equation) {
    const T u = select(near_flat_band(equation), flat_band_potential<Choice>(equation), surface.potential);
    surface = surface_at<Choice>(equation, u);
}

/// The root with the two terms there, on any number type.
template <Chi Choice = Chi::psp, Real T>
[[nodiscard]] Surface<T> solve(const Equation<T>& equation, int corrections) {
    const Equation<Primal<T>> plain{primal(equation.drive), primal(equation.body), primal(equation.body_squared),
                                    primal(equation.barrier), primal(equation.minority)};
    const Surface<Primal<T>> root = surface_at<Choice>(plain, plain_root<Choice>(plain, corrections));
    if constexpr (RealTraits<T>::order == 0) {
        return root;
    } else {
        Surface<T> surface = with_derivatives<Choice>(equation, plain, root);
        if (any(near_flat_band(plain))) mend_flat_band<Choice>(surface, equation);
        return surface;
    }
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
    const T unit =
        select(primal(equation.barrier) < 0.0, std::numeric_limits<double>::quiet_NaN(), substrate.thermal_voltage);
    if constexpr (detail::RealTraits<T>::order == 0) {
        return unit * detail::psp::plain_root<Choice>(equation, corrections);
    } else {
        return unit * detail::psp::solve<Choice>(equation, corrections).potential;
    }
}

}  // namespace fetkit::inline FETKIT_ISA::psp
