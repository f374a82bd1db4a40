#pragma once
/// BSIM3's channel noise. noimod picks one thermal and one flicker model:
///
///     noimod     1       2        3        4       5       6
///     thermal    SPICE   charge   SPICE    charge  triode  triode
///     flicker    SPICE   unified  unified  SPICE   SPICE   unified
///
/// Voltages have N-type signs, and the drain is the higher end.

#include <fetkit/devices/bsim/bsim3/charges.hpp>
#include <fetkit/devices/bsim/bsim3/versions.hpp>
#include <fetkit/devices/bsim/effects/channel.hpp>
#include <fetkit/devices/bsim/noise/flicker.hpp>
#include <fetkit/model/bias.hpp>
#include <fetkit/model/dynamic.hpp>
#include <fetkit/model/network_response.hpp>
#include <fetkit/model/orientation.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

/// N* [1/m^2], which BSIM4 works out from the bias.
inline constexpr double bsim3_screening = 2e14;

template <Real P>
struct Bsim3Noise {
    int noimod;
    int version;
    P temperature;  ///< [K]
    P ef;           ///< The power of the frequency.
    P kf, af;       ///< SPICE's flicker noise at 1 Hz is kf current^af, for all devices.
    UnifiedFlicker<P> traps;
};

template <Real P>
[[nodiscard]] Bsim3Noise<P> prepare_bsim3_noise(const Bsim3Card<P>& card, const Electrostatics<P>& e,
                                                const P& temperature) {
    constexpr double energy_per_kelvin = 8.62e-5 / 1e8;  // k [eV/K] over the traps' attenuation coefficient.
    const P& devices = card.geometry.m;
    Bsim3Noise<P> n{card.option("noimod"), card.version, temperature, card["ef"], card["kf"], card["af"], {}};
    n.kf /= square(card.size.leff) * e.cox;
    if (card.version >= 320) n.kf *= power(devices, P(1.0 - n.af));  // Earlier, m devices count as one wide one.
    n.traps = {card.for_p_type("noia", 9.9e18), card.for_p_type("noib", 2.4e3), card.for_p_type("noic", 1.4e-12),
               // ngspice's version 3.0 takes the absolute temperature for Celsius.
               energy_per_kelvin * (card.version < 310 ? P(temperature + zero_celsius) : temperature), card["em"],
               e.drain_length, card.version < 330 ? card.size.leff : card.size.leff - 2.0 * card["lintnoi"],
               card.size.weff * devices};
    if (card.version < 330) n.traps.least_field_ratio = tiny;
    return n;
}

/// The unified flicker noise before version 3.2.4, at 1 Hz [A^2/Hz]. Its carriers follow the plain overdrive, and weak
/// inversion joins in below 0.1 V of it.
template <Real P, Holds<P> T>
[[nodiscard]] T early_unified_flicker(const UnifiedFlicker<P>& c, const ChannelModel<P>& model,
                                      const ChannelState<T>& channel, const T& vgs, const T& vds) {
    constexpr double strong_from = 0.1;  // [V]
    const T overdrive = max(vgs - channel.vth, strong_from);
    const P per_volt = model.cox / electron_charge;
    const TrappedChannel<T> carriers{per_volt * overdrive, per_volt * min(min(vds, channel.vdsat), overdrive),
                                     bsim3_screening};
    const T shortening = select(primal(vds) > primal(channel.vdsat),
                                saturated_length(c, model, channel, T(max(vds - channel.vdsat, 0.0))), 0.0);
    const T strong = strong_flicker(c, model, channel, carriers, T(1.0), shortening);
    const T joined = with_weak_flicker(c, model, channel, carriers, strong);
    return c.energy * abs(channel.ids) * select(primal(vgs - channel.vth) < strong_from, joined, strong);
}

/// At 1 Hz [A^2/Hz].
template <Real P, Holds<P> T>
[[nodiscard]] T bsim3_flicker(const Bsim3Noise<P>& n, const ChannelModel<P>& model, const ChannelState<T>& channel,
                              const Oriented<T>& bias) {
    if (n.noimod == 1 || n.noimod == 4 || n.noimod == 5) return n.kf * exp(n.af * log(max(abs(channel.ids), 1e-38)));
    if (n.version < 324) return early_unified_flicker(n.traps, model, channel, bias.vgs, bias.vds);
    return unified_flicker(n.traps, model, channel, bias.vds, T(bsim3_screening));
}

/// The conductance [S] whose thermal noise the channel has, from its charge: mu |Qinv| / L^2, and from version 3.2.4
/// on in series with rds.
template <Real P, Holds<P> T>
[[nodiscard]] T charge_conductance(const Bsim3Gate<P>& gate, const ChannelModel<P>& model,
                                   const ChannelState<T>& channel, const Oriented<T>& bias) {
    T charge = model.cox * model.leff * model.count * channel.width * channel.vgsteff *
               (1.0 - 0.5 * channel.per_vb * channel.vdseff);
    if (gate.version >= 320) {
        const IntrinsicCharges<T> q = bsim3_charges(gate, model, channel, bias.vds, bias.vbs);
        charge = q.gate + q.bulk;
    }
    const T conductance = model.mobility.u0 / square(model.leff) * abs(charge) / channel.mobility_divisor;
    return gate.version < 324 ? conductance : T(conductance / (1.0 + conductance * channel.rds / model.count));
}

/// `leakage` is the drain junction's current from the body [A].
template <Real P, Holds<P> T>
[[nodiscard]] NoiseSources<T> bsim3_noise(const Bsim3Noise<P>& n, const Bsim3Gate<P>& gate,
                                          const ChannelModel<P>& model, const Oriented<T>& at, const T& leakage,
                                          const T& frequency) {
    // The one slope, as the source falls, is gm + gds + gmb; version 3.0 leaves gmb out.
    using D = Dual<T, 1>;
    const Oriented<D> bias{at.reversed, D::variable(at.vgs, 0), D::variable(at.vds, 0),
                           n.version < 310 ? D(at.vbs) : D::variable(at.vbs, 0)};
    ChannelState<D> channel = bsim3_channel(model, bias.vgs, bias.vds, bias.vbs);
    T conductance;
    if (n.noimod == 2 || n.noimod == 4) {
        conductance = charge_conductance(gate, model, channel, bias).value;
    } else {
        const T saturation = n.noimod < 5 ? T(1.0) : T(min(at.vds / channel.vdsat.value, 1.0));
        conductance = (1.0 - saturation / 3.0) * abs(channel.ids.slope[0]);
    }
    NoiseSources<T> sources;
    sources.channel = 4.0 * boltzmann_constant * n.temperature * conductance;
    // Before version 3.2 the whole current of the drain flickers. A negative noic can overturn the trap density.
    if (n.version < 320) channel.ids.value -= select(at.reversed, -leakage, leakage);
    sources.flicker = max(bsim3_flicker(n, model, channel, bias).value, 0.0) * exp(-n.ef * log(frequency));
    sources.temperature = n.temperature;
    return sources;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
