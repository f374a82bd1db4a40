#pragma once
/// The surface potential where the gate overlaps the source or the drain, in closed form. Those regions accumulate
/// or deplete, and never invert.
/// Section 4.2.12.

#include <fetkit/devices/psp/psp103/body.hpp>
#include <fetkit/devices/psp/psp103/instance.hpp>
#include <fetkit/devices/psp/smoothing.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA::detail::psp {

template <Real P>
struct Overlap {
    P thickness;  ///< Of the oxide [m].
    P length;     ///< [m]
    P factor;     ///< G
    P rounding;
    P root_offset;
    P potential_offset;  ///< Makes the potential zero at zero bias.
    P thermal_voltage;
    P per_volt;
};

template <Real P>
[[nodiscard]] Overlap<P> overlap_of(const Psp103Card<P>& p, const Instance<P>& it) {
    const P thickness = max(p["toxovo"], 1e-10);
    const P factor = body_factor(it, clamp(p["novo"], 1e23, 1e27), vacuum_permittivity * p["epsroxo"] / thickness);
    const P width = 3.1 * factor + 8.5;
    const P inverse = 1.0 / factor;
    // The definition's piecewise fit to the exact potential.
    const P fit =
        select(inverse < 0.06, 64.0 * inverse,
               select(inverse <= 0.45, 22.0 * inverse + 3.0, select(inverse <= 1.6, 15.5 - 7.2 * inverse, factor)));
    const P root_offset = 0.25 * square(factor) + fit;
    return {.thickness = thickness,
            .length = max(p["lov"], 0.0),
            .factor = factor,
            .rounding = square(width),
            .root_offset = root_offset,
            .potential_offset = 0.5 * width - factor * sqrt(0.5 * width + root_offset),
            .thermal_voltage = it.thermal_voltage,
            .per_volt = 1.0 / it.thermal_voltage};
}

/// The voltage over the overlap's oxide [V], for the gate at `gate` volts above the region.
template <Real P, Holds<P> T>
[[nodiscard]] T overlap_oxide_voltage(const Overlap<P>& overlap, const T& gate) {
    const T depleting = smooth_max(gate * -overlap.per_volt, 0.0, overlap.rounding);
    const T potential = overlap.factor * sqrt(depleting + overlap.root_offset) - depleting + overlap.potential_offset;
    return gate - overlap.thermal_voltage * potential;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::psp
