#pragma once
/// BSIM4's gate resistance and its network of five body resistors: eqs. (9.6) and (9.10) to (9.18). The network is
/// reduced to the impedances that its three inner nodes see.

#include <fetkit/devices/bsim/card.hpp>
#include <fetkit/devices/bsim/effects/channel.hpp>
#include <fetkit/devices/bsim/effects/limits.hpp>
#include <fetkit/model/network.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

#include <array>
#include <cstddef>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

/// What stands in for a resistor that must be there and has no positive value [ohm].
inline constexpr double smallest_resistance = 1e-3;

/// Of the electrode of one device [ohm]; `width` is that of one finger's junction.
template <Real P, class Schema>
[[nodiscard]] P gate_electrode_resistance(const SizedCard<P, Schema>& card, const P& width) {
    const P contacts = card["ngcon"];
    const P resistance = card["rshg"] * (card["xgw"] + width / (3.0 * contacts)) /
                         (contacts * card.geometry.nf * (card.size.length - card["xgl"]));
    return select(primal(resistance) > 0.0, resistance, smallest_resistance);
}

/// With rgatemod 2 and 3 the gate also sees the channel through which its charge arrives.
template <Real P>
struct ChannelInput {
    P scale;      ///< xrcrg1, for all fingers and devices.
    P diffusion;  ///< xrcrg2 kT/q u0 / leff [m/s]
    bool active;
};

/// [ohm]
template <Real P, Holds<P> T>
[[nodiscard]] T channel_input_resistance(const ChannelInput<P>& c, const ChannelState<T>& channel) {
    const T diffusion = c.diffusion * channel.capacitance * channel.width / channel.mobility_divisor;
    return 1.0 / (c.scale * (diffusion + channel.conductance));
}

/// Conductances [S] between the terminal, the body under the channel, and the bodies under the two junctions.
template <Real P>
struct BodyConductances {
    P channel_to_terminal, channel_to_source, channel_to_drain, source_to_terminal, drain_to_terminal;
};

template <Real P, class Schema>
[[nodiscard]] P body_conductance(const SizedCard<P, Schema>& card, const P& resistance) {
    return select(primal(resistance) < smallest_resistance, 1.0 / smallest_resistance,
                  card["gbmin"] + 1.0 / resistance);
}

/// rbodymod = 2: powers of the size, with as many of the five resistors as the card gives values for.
template <Real P, class Schema>
[[nodiscard]] BodyConductances<P> scalable_body(const SizedCard<P, Schema>& card) {
    using Key = typename SizedCard<P, Schema>::Key;
    const std::array<P, 3> logs{log(card.size.leff * 1e6), log(card.size.weff * 1e6), log(card.geometry.nf)};
    const auto scaled = [&](Key resistance, Key by_length, Key by_width, Key by_fingers) -> P {
        return card[resistance] *
               exp(card[by_length] * logs[0] + card[by_width] * logs[1] + card[by_fingers] * logs[2]);
    };
    const auto parallel = [&](const P& x, const P& y) { return body_conductance(card, P(x * y / (x + y))); };
    const auto under_junction = [&](Key along_x, Key along_y) {
        return parallel(scaled(along_x, "rbsdbxl", "rbsdbxw", "rbsdbxnf"),
                        scaled(along_y, "rbsdbyl", "rbsdbyw", "rbsdbynf"));
    };
    BodyConductances<P> g{
        parallel(scaled("rbpbx0", "rbpbxl", "rbpbxw", "rbpbxnf"), scaled("rbpby0", "rbpbyl", "rbpbyw", "rbpbynf")),
        1.0 / smallest_resistance, 1.0 / smallest_resistance, card["gbmin"], card["gbmin"]};
    if (!card.given("rbps0") || !card.given("rbpd0")) return g;
    g.channel_to_source = body_conductance(card, scaled("rbps0", "rbpsl", "rbpsw", "rbpsnf"));
    g.channel_to_drain = body_conductance(card, scaled("rbpd0", "rbpdl", "rbpdw", "rbpdnf"));
    if ((card.given("rbsbx0") || card.given("rbsby0")) && (card.given("rbdbx0") || card.given("rbdby0"))) {
        g.source_to_terminal = under_junction("rbsbx0", "rbsby0");
        g.drain_to_terminal = under_junction("rbdbx0", "rbdby0");
    }
    return g;
}

/// The inverse of the network's conductance matrix [ohm], for all devices, in the order of Resistors::body.
template <Real P, class Schema>
[[nodiscard]] std::array<std::array<P, 3>, 3> body_impedances(const SizedCard<P, Schema>& card) {
    const BodyConductances<P> g =
        card.option("rbodymod") == 2
            ? scalable_body(card)
            : BodyConductances<P>{body_conductance(card, card["rbpb"]), body_conductance(card, card["rbps"]),
                                  body_conductance(card, card["rbpd"]), body_conductance(card, card["rbsb"]),
                                  body_conductance(card, card["rbdb"])};
    // Each junction's body hangs on a divider between the channel's body and the terminal.
    const P source_own = 1.0 / (g.channel_to_source + g.source_to_terminal);
    const P drain_own = 1.0 / (g.channel_to_drain + g.drain_to_terminal);
    const std::array<P, 3> follows{1.0, g.channel_to_source * source_own, g.channel_to_drain * drain_own};
    const P& devices = card.geometry.m;
    const P channel =
        1.0 /
        (devices * (g.channel_to_terminal + follows[1] * g.source_to_terminal + follows[2] * g.drain_to_terminal));
    std::array<std::array<P, 3>, 3> impedances;
    for (std::size_t i = 0; i < 3; ++i) {
        for (std::size_t j = 0; j < 3; ++j) impedances[i][j] = channel * follows[i] * follows[j];
    }
    impedances[1][1] += source_own / devices;
    impedances[2][2] += drain_own / devices;
    return impedances;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
