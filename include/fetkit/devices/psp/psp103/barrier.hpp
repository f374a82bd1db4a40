#pragma once
/// How well the gate controls the barrier: drain-induced lowering, and the swing that interface states and a short
/// channel add.
/// Sections 4.2.2 and 4.2.4. The square root of the saturating drain voltage is in its conjugate form, which holds at
/// cfd = 0 too.

#include <fetkit/devices/psp/psp103/body.hpp>
#include <fetkit/devices/psp/psp103/instance.hpp>
#include <fetkit/devices/psp/smoothing.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA::detail::psp {

/// Stand-ins for the terminal voltages [V] that are even functions of Vds, so that swapping the ends leaves no kink.
template <Real T>
struct EvenBias {
    T drain;  ///< About |Vds|.
    T body;   ///< About Vsb.
};

template <Real T>
[[nodiscard]] EvenBias<T> even_bias(const T& vds, const T& vsb) {
    const T squared = square(vds);
    const T drain = squared / (sqrt(squared + 0.01) + 0.1);
    return {drain, vsb + 0.5 * (vds - drain)};
}

template <Real P>
struct Barrier {
    P lowering;             ///< cf
    P lowering_by_body;     ///< cfb [1/V]
    P lowering_saturation;  ///< cfd [1/V]
    P states;               ///< ct
    P states_by_gate;       ///< ctg
    P states_by_body;       ///< ctb
    P swing;                ///< psce
    P swing_by_drain;       ///< psced [1/V]
    P swing_by_body;        ///< psceb [1/V]
    P thermal_voltage;      ///< [V]
    bool lowering_saturates;
    bool states_vary;
    bool short_swing;
};

template <Real P>
[[nodiscard]] Barrier<P> barrier_of(const Psp103Card<P>& p, const Instance<P>& it) {
    const P states = it.product_rule(p["cto"] + p["ctl"] * it.length_power(p["ctlexp"]), 0.0, p["ctw"], p["ctlw"]);
    return {.lowering = max(it.product_rule(p["cfl"] * it.length_power(p["cflexp"]), 0.0, p["cfw"]), 0.0),
            .lowering_by_body = clamp(p["cfbo"], 0.0, 1.0),
            .lowering_saturation = max(p["cfdo"], 0.0),
            .states = it.at_temperature(states, p["stcto"]),
            .states_by_gate = it.at_temperature(p["ctgo"], -1.0),
            .states_by_body = p["ctbo"],
            .swing = max(it.product_rule(p["pscel"] * it.length_power(p["pscelexp"]), 0.0, p["pscew"]), 0.0),
            .swing_by_drain = max(p["pscedo"], 0.0),
            .swing_by_body = clamp(p["pscebo"], 0.0, 1.0),
            .thermal_voltage = it.thermal_voltage,
            .lowering_saturates = is_active(p["cfdo"]),
            .states_vary = is_active(p["ctgo"]),
            .short_swing = is_active(p["pscel"])};
}

/// The gate voltage that the drain's field is worth [V].
template <Real P, Holds<P> T>
[[nodiscard]] T barrier_lowering(const Barrier<P>& barrier, const EvenBias<T>& bias) {
    const T lowering = bias.drain * (barrier.lowering + barrier.lowering * barrier.lowering_by_body * bias.body);
    if (!barrier.lowering_saturates) return lowering;
    return lowering / (0.5 + sqrt(0.25 + 0.25 * barrier.lowering_saturation * bias.drain));
}

/// The density of interface states at a rough surface potential, over that at mid-gap.
template <Real P, Holds<P> T>
[[nodiscard]] FETKIT_NOINLINE T interface_state_ratio(const Barrier<P>& barrier, const Body<P>& body,
                                                      const T& gate_drive, const T& factor, const T& body_bias) {
    const P per_volt = 1.0 / barrier.thermal_voltage;
    const T drive = 2.0 * per_volt * gate_drive;
    const T depleted =
        0.5 * (square(factor) + drive - factor * sqrt(smooth_max(square(factor) + 2.0 * drive, 0.0, 5.0)));
    const T potential = smooth_min(depleted, (body.bulk_potential + body_bias) * per_volt + 2.0, 5.0);
    const T mid_gap = (0.5 * body.bulk_potential + body_bias) * per_volt;
    return exp(barrier.states_by_gate * (potential - (1.0 + barrier.states_by_body) * mid_gap));
}

/// The thermal voltage times the ideality factor [V]: the unit of potential in the channel.
template <Real P, Holds<P> T>
[[nodiscard]] T swing_voltage(const Barrier<P>& barrier, const Body<P>& body, const T& gate_drive, const T& factor,
                              const EvenBias<T>& bias) {
    T voltage = barrier.thermal_voltage * (1.0 + barrier.states);
    if (barrier.states_vary) {
        voltage = barrier.thermal_voltage *
                  (1.0 + barrier.states * interface_state_ratio(barrier, body, gate_drive, factor, bias.body));
    }
    if (barrier.short_swing) {
        voltage *= 1.0 + barrier.swing * (1.0 + barrier.swing_by_drain * bias.drain) *
                             (1.0 + barrier.swing_by_body * bias.body);
    }
    return voltage;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::psp
