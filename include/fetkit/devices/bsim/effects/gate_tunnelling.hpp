#pragma once
/// BSIM4's gate currents: to the channel, shared between its ends; to the body; and through the two overlaps.
///
/// Eqs. (4.5), (4.8), (4.10), (4.13) and (4.14) are each a voltage, times a supply of carriers (the manual's Vaux),
/// times the transparency of tunnel_barrier.hpp. The oxide voltages are eqs. (4.1) to (4.4), and the shares of the
/// channel's ends eqs. (4.19) to (4.21).

#include <fetkit/devices/bsim/card.hpp>
#include <fetkit/devices/bsim/effects/channel.hpp>
#include <fetkit/devices/bsim/effects/limits.hpp>
#include <fetkit/devices/bsim/effects/oxide_voltage.hpp>
#include <fetkit/devices/bsim/effects/single_variable.hpp>
#include <fetkit/devices/bsim/effects/temperature.hpp>
#include <fetkit/devices/bsim/effects/threshold.hpp>
#include <fetkit/devices/bsim/effects/tunnel_barrier.hpp>
#include <fetkit/devices/bsim/values.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

/// Carriers appear once a voltage passes zero, within `width` of it.
template <Real P>
struct Supply {
    P width, inverse_width;  ///< [V], [1/V]
};

/// [V]
template <Real P, Holds<P> T>
[[nodiscard]] T supply_at(const Supply<P>& c, const T& voltage) {
    return c.width * bounded_softplus(voltage * c.inverse_width);
}

template <Real P>
struct GateTunnelling {
    P flat_band;  ///< [V]
    P k1ox;       ///< [V^0.5]
    Barrier<P> channel, source, drain, accumulation, inversion;
    Supply<P> channel_supply, accumulation_supply, inversion_supply;
    P vth0;               ///< Where the channel's supply starts if it does not follow the threshold [V].
    P partition;          ///< How fast the channel's current density falls with vdseff [1/V]; or its scale [V].
    P overlap_flat_band;  ///< [V]
    P valence_gap;        ///< The oxide voltage at which valence electrons start to tunnel [V].
    bool to_channel, to_body;
    bool follows_threshold, fixed_partition;
    bool full_field;  ///< From version 4.8.3 the field is that of the applied voltages, not of the effective ones.
};

template <Real P, class Schema>
void prepare_channel_tunnelling(const SizedCard<P, Schema>& card, const Values<P>& v, const P& area,
                                const P& temperature, GateTunnelling<P>& c) {
    const Band band = channel_band(card.polarity);
    const P thickness = band.decay * v.stack.tox;
    c.channel = make_barrier<P>(band.prefactor * area, thickness, card.for_p_type("aigc", 9.8e-3),
                                card.for_p_type("bigc", 7.59e-4), card.for_p_type("cigc", 0.03));
    c.source = overlap_barrier(card, v, true);
    c.drain = overlap_barrier(card, v, false);
    c.vth0 = v.vth0;
    c.follows_threshold = card.option("igcmod") == 2;
    c.fixed_partition = card.given("pigcd");
    // Before version 4.7 the scale had the other sign and one more factor of the thickness.
    c.partition = c.fixed_partition ? card["pigcd"] : card.version >= 470 ? thickness : -thickness * v.stack.tox;
    c.overlap_flat_band =
        overlap_flat_band(card, v) + card["vfbsdoff"] * (1.0 + card["tvfbsdoff"] * (temperature - v.stack.tnom));
}

template <Real P, class Schema>
void prepare_gate_tunnelling(const SizedCard<P, Schema>& card, const Values<P>& v, const ThresholdTerms<P>& terms,
                             const Threshold<P>& threshold, const P& thermal_voltage, const P& temperature,
                             GateTunnelling<P>& c) {
    c.to_channel = card.option("igcmod") != 0;
    c.to_body = card.option("igbmod") != 0;
    c.full_field = card.version >= 483;
    if (!c.to_channel && !c.to_body) return;
    const P area = tunnel_width(card, v.stack.tox) * card.size.leff;
    const auto supply = [&](const P& ideality) -> Supply<P> {
        return {ideality * thermal_voltage, 1.0 / (ideality * thermal_voltage)};
    };
    c.flat_band = channel_flat_band(card, v, terms, threshold);
    c.k1ox = terms.k1ox;
    if (c.to_channel) {
        prepare_channel_tunnelling(card, v, area, temperature, c);
        c.channel_supply = supply(card["nigc"]);
    }
    if (c.to_body) {
        c.accumulation =
            make_barrier<P>(conduction_electrons.prefactor * area, conduction_electrons.decay * v.stack.tox,
                            card["aigbacc"], card["bigbacc"], card["cigbacc"]);
        c.inversion = make_barrier<P>(valence_electrons.prefactor * area, valence_electrons.decay * v.stack.tox,
                                      card["aigbinv"], card["bigbinv"], card["cigbinv"]);
        c.accumulation_supply = supply(card["nigbacc"]);
        c.inversion_supply = supply(card["nigbinv"]);
        c.valence_gap = card["eigbinv"];
    }
}

/// The depletion charge's part of the oxide voltage [V]. BSIM4 folds a negative drive over, rather than continuing it.
template <Real P, Holds<P> T>
[[nodiscard]] T folded_depletion_voltage(const P& k1ox, const T& drive) {
    return select(primal(drive) < 0.0 && primal(k1ox) != 0.0, -drive, depletion_voltage(k1ox, drive));
}

template <Real T>
struct EndShares {
    T source, drain;
};

/// The shares of a current density that falls as exp(-decay y / leff), by linear weights along the channel.
template <Real T>
[[nodiscard]] EndShares<T> end_shares(const T& decay) {
    constexpr double guard = 1e-4;  // Keeps both shares at 1/2 for no decay.
    const T at_drain = bounded_exp(-decay);
    const T per_norm = 1.0 / (square(decay) + 2.0 * guard);
    return {(at_drain + decay + (guard - 1.0)) * per_norm, ((guard + 1.0) - (decay + 1.0) * at_drain) * per_norm};
}

/// From the gate [A], with the channel's orientation.
template <Real T>
struct GateCurrents {
    T to_source_end = 0.0;
    T to_drain_end = 0.0;
    T to_body = 0.0;
};

template <Real P, Holds<P> T>
[[nodiscard]] EndShares<T> channel_tunnelling(const GateTunnelling<P>& c, const ChannelState<T>& channel,
                                              const T& field_voltage, const T& oxide_voltage) {
    const T supply = along<P>(c.follows_threshold ? channel.vgs_eff - channel.vth : channel.vgs_eff - c.vth0,
                              [&](const auto& v) { return supply_at(c.channel_supply, v); });
    const T total =
        field_voltage * supply * along<P>(oxide_voltage, [&](const auto& v) { return transparency(c.channel, v); });
    T decay = c.partition * channel.vdseff;
    if (!c.fixed_partition) {
        const T per_overdrive = 1.0 / (channel.vgsteff + 1e-20);
        decay *= square(per_overdrive) * (1.0 - 0.5 * channel.vdseff * per_overdrive);
    }
    auto shares = end_shares(isolate<P>(decay));
    return {total * rejoin(shares.source, decay), total * rejoin(shares.drain, decay)};
}

/// vgs, vds and vbs are against the terminal named source.
template <Real P, Holds<P> T>
[[nodiscard]] GateCurrents<T> gate_currents(const GateTunnelling<P>& c, const ChannelState<T>& channel, const T& vgs,
                                            const T& vds, const T& vbs) {
    const T vgb = channel.vgs_eff - channel.vbseff;
    const auto below_flat_band = c.flat_band - isolate<P>(vgb);
    const auto accumulation = accumulation_voltage(c.flat_band, below_flat_band);
    const T oxide_voltage =
        channel.vgsteff + along<P>(rejoin(accumulation - below_flat_band, vgb) - channel.vgsteff,
                                   [&](const auto& v) { return folded_depletion_voltage(c.k1ox, v); });
    GateCurrents<T> out;
    if (c.to_channel) {
        const T field_voltage = c.full_field ? T(vgs - select(primal(vds) < 0.0, vds, 0.0)) : channel.vgs_eff;
        EndShares<T> ends = channel_tunnelling(c, channel, field_voltage, oxide_voltage);
        out.to_source_end = ends.source;
        out.to_drain_end = ends.drain;
    }
    if (c.to_body) {
        T conductance = along<P>(oxide_voltage, [&](const auto& v) {
            return supply_at(c.inversion_supply, v - c.valence_gap) * transparency(c.inversion, v);
        });
        // Well above the flat band nothing accumulates; BSIM's floor there is 2e-15 of the supply's width.
        const auto supplied = primal(below_flat_band) * primal(c.accumulation_supply.inverse_width) > -exponent_limit;
        if (any(supplied)) {
            const auto supply = select(supplied, supply_at(c.accumulation_supply, below_flat_band), 0.0);
            conductance += rejoin(supply * transparency(c.accumulation, accumulation), vgb);
        }
        out.to_body = (c.full_field ? T(vgs - vbs) : vgb) * conductance;
    }
    return out;
}

/// From the gate to a diffusion [A], `gate` being the voltage between them.
template <Real P, Holds<P> T>
[[nodiscard]] T overlap_current(const GateTunnelling<P>& c, const Barrier<P>& barrier, const T& gate) {
    return along<P>(gate, [&](const auto& v) {
        const auto oxide_voltage = sqrt(square(v - c.overlap_flat_band) + 1e-4);
        return v * oxide_voltage * transparency(barrier, oxide_voltage);
    });
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
