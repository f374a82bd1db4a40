#pragma once
/// Gate-induced drain and source leakage: band-to-band tunnelling in a depleted overlap.
/// Section 4.2.14.

#include <fetkit/devices/psp/psp103/instance.hpp>
#include <fetkit/devices/psp/psp103/overlap.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA::detail::psp {

template <Real P>
struct Gidl {
    P strength;  ///< Of all fingers [A/V^3].
    P onset;     ///< [V]
    P lateral;   ///< cgidl, the weight of the junction's own field.
    bool active;
};

template <Real P>
[[nodiscard]] Gidl<P> gidl_of(const Psp103Card<P>& p, const Instance<P>& it, const Overlap<P>& overlap) {
    const P relative_thickness = overlap.thickness / 2e-9;
    const P strength = max(p["agidlw"] * overlap.length / (micron * it.per_width), 0.0);
    return {.strength = it.count * strength / square(relative_thickness),
            .onset = max(p["bgidlo"], 0.0) * max(1.0 + p["stbgidlo"] * it.warming, 0.0) * relative_thickness,
            .lateral = p["cgidlo"],
            .active = p.option("swgidl") != 0 && is_active(strength)};
}

/// From the source or drain into the body [A], for that end at `junction` volts above the body.
template <Real P, Holds<P> T>
[[nodiscard]] T gidl_current(const Gidl<P>& gidl, const T& oxide, const T& junction) {
    const Mask<T> accumulated = primal(oxide) >= 0.0;
    if (!gidl.active || all(accumulated)) return 0.0;
    const T field = sqrt(square(oxide) + square(gidl.lateral * junction) + 1e-6);
    return select(accumulated, 0.0, -gidl.strength * junction * oxide * field * exp(-gidl.onset / field));
}

}  // namespace fetkit::inline FETKIT_ISA::detail::psp
