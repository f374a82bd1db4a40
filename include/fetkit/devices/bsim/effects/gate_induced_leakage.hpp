#pragma once
/// BSIM4's gate-induced drain and source leakage: band-to-band tunnelling where the gate overlaps a diffusion.
/// One function serves both sides: eqs. (6.3) and (6.4), or with gidlmod = 1 eqs. (6.8) and (6.9).

#include <fetkit/devices/bsim/card.hpp>
#include <fetkit/devices/bsim/effects/limits.hpp>
#include <fetkit/devices/bsim/effects/poly_depletion.hpp>
#include <fetkit/devices/bsim/effects/single_variable.hpp>
#include <fetkit/devices/bsim/values.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

#include <array>
#include <cstddef>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

/// One side. The field is expressed by the voltage that drives it, over three oxide thicknesses.
template <Real P>
struct InducedLeakage {
    P conductance;  ///< [S]
    P barrier;      ///< [V]
    P gap;          ///< The band bending needed to tunnel [V].
    P body_knee;    ///< cgidl [V^3]
    /// gidlmod = 1 weighs the gate voltage, and has another law for the body bias.
    P gate_weight, body_barrier, body_offset, body_clamp;
    bool active;
    bool second_law;
};

/// A side's parameters, in the order agidl bgidl cgidl egidl rgidl kgidl fgidl.
template <Real P, class Schema>
using LeakageKeys = std::array<typename SizedCard<P, Schema>::Key, 7>;

/// `width` is that of the junctions of all fingers and devices.
template <Real P, class Schema>
[[nodiscard]] InducedLeakage<P> prepare_induced_leakage(const SizedCard<P, Schema>& card, const Values<P>& v,
                                                        const P& width, bool source_side) {
    constexpr LeakageKeys<P, Schema> drain{"agidl", "bgidl", "cgidl", "egidl", "rgidl", "kgidl", "fgidl"};
    constexpr LeakageKeys<P, Schema> source{"agisl", "bgisl", "cgisl", "egisl", "rgisl", "kgisl", "fgisl"};
    const LeakageKeys<P, Schema>& own = source_side && card.version >= 460 ? source : drain;
    const auto value = [&](std::size_t i) { return card.or_else(own[i], drain[i]); };
    const P gain = max(value(0), 0.0);
    InducedLeakage<P> c{};
    if (!is_active(gain)) return c;
    const P depth = 3.0 * v.stack.tox;
    c.active = true;
    c.second_law = card.version >= 470 && card.option("gidlmod") == 1;
    c.barrier = max(value(1) * depth, tiny);
    c.body_knee = value(2);
    c.gap = value(3);
    const Mask<P> valid_knee = c.second_law ? primal(c.body_knee) >= 0.0 : primal(c.body_knee) > 0.0;
    c.conductance = select(valid_knee && primal(c.barrier) > tiny, gain * width / depth, 0.0);
    c.body_knee = max(c.body_knee, tiny);
    c.gate_weight = 1.0;
    if (c.second_law) {
        c.gate_weight = value(4);
        c.body_barrier = value(5);
        // The default was 0 in version 4.7, which had no clamp either.
        c.body_offset = value(6) - (card.version < 480 && !card.given(own[6]) && !card.given(drain[6]) ? 1.0 : 0.0);
        c.body_clamp = card.version < 480 ? P(1.0 / tiny) : card["gidlclamp"];
    }
    return c;
}

/// BSIM holds this effect's exponents within a wider bound. The current there is below 1e-43 of its scale.
inline constexpr double tunnel_exponent_limit = 100.0;

template <Real P, Holds<P> T>
[[nodiscard]] T induced_body_factor(const InducedLeakage<P>& c, const T& forward_bias) {
    if (c.second_law) {
        const T margin = min(forward_bias - c.body_offset, c.body_clamp);
        const auto at_pole = primal(margin) == 0.0;
        const T exponent = c.body_barrier / select(at_pole, 1.0, margin);
        return exp(select(at_pole, tunnel_exponent_limit, min(exponent, tunnel_exponent_limit)));
    }
    const T reverse = max(-forward_bias, 0.0);
    const T cube = reverse * square(reverse);
    return cube / (c.body_knee + cube);
}

/// Whether any lane may leak, for a diffusion at `side` volts above the other one, the gate at `gate` volts above that
/// other one, and at most `gate_drop` volts lost in the gate.
template <Real P, Real Lanes>
[[nodiscard]] bool may_leak(const InducedLeakage<P>& c, const Lanes& side, const Lanes& gate, const Lanes& gate_drop) {
    if (!c.active) return false;
    const auto most = side - primal(c.gate_weight) * gate + abs(primal(c.gate_weight)) * gate_drop - primal(c.gap);
    return any((most + 1e-9) * tunnel_exponent_limit > primal(c.barrier));
}

/// From the diffusion to the body [A]. `side`, `gate` and `body` are voltages against the other diffusion.
template <Real P, Holds<P> T>
[[nodiscard]] T induced_leakage(const InducedLeakage<P>& c, const PolyGate<P>& poly, const T& side, const T& gate,
                                const T& body) {
    const T tunnelling = along<P>(side - c.gate_weight * depleted_gate_voltage(poly, gate), [&](const auto& v) {
        const P onset = c.barrier / tunnel_exponent_limit;
        const auto drive = max(v - c.gap, onset);
        return select(primal(drive) > primal(onset), c.conductance * drive * exp(-c.barrier / drive), 0.0);
    });
    return tunnelling * along<P>(body - side, [&](const auto& v) { return induced_body_factor(c, v); });
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
