#pragma once
/// Depletion of the polysilicon gate, as a perturbation of the midpoint.
/// Section 4.2.9.

#include <fetkit/devices/psp/equation.hpp>
#include <fetkit/devices/psp/linearisation.hpp>
#include <fetkit/devices/psp/psp103/instance.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA::detail::psp {

/// 2 Cox^2 phit / (q Np eps_si); zero for a metal gate (npo = 0).
template <Real P>
[[nodiscard]] P poly_depletion_of(const Psp103Card<P>& p, const Instance<P>& it) {
    const P doping = p["npo"] * max(1.0 + p["npl"] * it.per_length, 1e-6);
    const P usable = max(max(doping, 8e7 / square(p["toxo"])), 5e24);
    return select(doping > 0.0,
                  2.0 * square(it.oxide) * it.thermal_voltage / (electron_charge * silicon_permittivity * usable), 0.0);
}

/// Moves the midpoint to where the voltage lost in the gate puts it, and returns -d(oxide voltage) / d psi.
template <Real P, Holds<P> T>
[[nodiscard]] T deplete_gate(const P& strength, const Equation<T>& equation, Midpoint<T>& midpoint) {
    const Surface<T> before = midpoint.surface;
    const T oxide = equation.body * sqrt(before.depletion + before.inversion);
    const T root = sqrt(1.0 + strength * oxide);
    const T gate_gain = 1.0 / root;

    // The equation with the gate's loss taken from its drive, and one Halley step on it.
    const T loss = strength * equation.body_squared * before.inversion / square(1.0 + root);
    const T depletion_slope = before.potential - before.depletion;
    const T residual = loss * (loss - 2.0 * oxide);
    const T slope = 2.0 * (oxide - loss) + equation.body_squared * (depletion_slope + before.inversion);
    const T bend = 1.0 - 0.5 * equation.body_squared * (1.0 - depletion_slope + before.inversion);
    const T shift = residual * slope / (square(slope) - bend * residual);

    const T thinning = exp(shift);
    const T u = before.potential + shift;
    const Surface<T> after{u, depletion_term(u), before.inversion * thinning};
    const T to_charge = 2.0 / equation.body_squared;
    const T oxide_after = equation.body * sqrt(after.depletion + after.inversion);
    const T slope_before = depletion_slope + to_charge * oxide + midpoint.mean_inversion;
    const T slope_after =
        u - after.depletion + to_charge * oxide_after * gate_gain + thinning * midpoint.mean_inversion;
    midpoint.surface = after;
    midpoint.rise *= thinning * slope_before / slope_after;
    return gate_gain;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::psp
