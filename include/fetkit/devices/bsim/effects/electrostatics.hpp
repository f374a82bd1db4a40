#pragma once
/// The gate stack and the depletion layer at zero bias and the card's own temperature: eqs. (2.11), (2.24), (2.34),
/// (2.35) and (5.40). The logarithms of ratios of densities are split, since the intrinsic one underflows in the cold.

#include <fetkit/devices/bsim/card.hpp>
#include <fetkit/devices/bsim/effects/silicon.hpp>
#include <fetkit/model/bias.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

template <Real P>
struct Electrostatics {
    P tnom;             ///< [K]
    P tox;              ///< Electrical oxide thickness [m].
    P tox_ratio;        ///< tox over the thickness at which k1 and k2 were fitted.
    P cox;              ///< [F/m^2]
    P doping;           ///< Of the channel [cm^-3].
    P gate_doping;      ///< [cm^-3]
    P phi;              ///< Surface potential in strong inversion [V].
    P root_phi;         ///< [V^0.5]
    P barrier;          ///< Built-in potential of the junctions less phi [V].
    P depletion_depth;  ///< [m]
    P scale_length;     ///< How far the drain's field reaches into the channel [m].
    P drain_length;     ///< Characteristic length of the velocity-saturated region [m].
};

template <Real P, class Schema>
[[nodiscard]] P gate_doping(const SizedCard<P, Schema>& card) {
    return card.doping("ngate", 1.000001e24, 1e23);
}

/// Adds what follows from the oxide, the doping and phi alike in both families.
template <Real P>
[[nodiscard]] Electrostatics<P> with_depletion_layer(Electrostatics<P> e) {
    e.root_phi = sqrt(e.phi);
    e.depletion_depth = sqrt(2.0 * silicon_permittivity / (electron_charge * per_cubic_centimetre) * e.phi / e.doping);
    e.scale_length = sqrt(silicon_permittivity * e.depletion_depth / e.cox);
    return e;
}

/// The physical oxide thickness of BSIM4 [m].
template <Real P, class Schema>
[[nodiscard]] P physical_oxide(const SizedCard<P, Schema>& card) {
    return card.given("toxe") ? card.value_or("toxp", card["toxe"] - card["dtox"]) : card["toxp"];
}

template <Real P, class Schema>
requires(family_of<Schema> == Family::bsim4)
    [[nodiscard]] Electrostatics<P> electrostatics(const SizedCard<P, Schema>& card) {
    Electrostatics<P> e{};
    e.tnom = card["tnom"] + zero_celsius;
    e.tox = card.given("toxp") ? card.value_or("toxe", card["toxp"] + card["dtox"]) : card["toxe"];
    e.tox_ratio = e.tox / card.value_or("toxm", card.version >= 470 ? e.tox : card["toxe"]);
    e.cox = card["epsrox"] * vacuum_permittivity / e.tox;
    const bool from_body_factor = !card.given("ndep") && card.given("gamma1");
    e.doping = from_body_factor ? 3.01248e22 * square(card["gamma1"] * e.cox) : card.doping("ndep", 1e20, 1e20);
    e.gate_doping = gate_doping(card);
    const P thermal_voltage = volts_per_kelvin * e.tnom;
    const P log_ni = log_intrinsic_density(e.tnom);
    const P offset = card["phin"] + 0.4;
    e.phi = thermal_voltage * (log(e.doping) - log_ni) + offset;
    e.barrier = thermal_voltage * (log(card.doping("nsd", 1.000001e24, 1e23)) - log_ni) - offset;
    const P oxide_ratio = card.version >= 460 ? 3.9 / card["epsrox"] : P(1.0);
    e.drain_length = sqrt(3.0 * oxide_ratio * card["xj"] * e.tox);
    return with_depletion_layer(e);
}

template <Real P, class Schema>
requires(family_of<Schema> == Family::bsim3)
    [[nodiscard]] Electrostatics<P> electrostatics(const SizedCard<P, Schema>& card) {
    constexpr double oxide_permittivity = 3.453133e-11;  // [F/m]
    constexpr double diffusion_doping = 1e20;            // [cm^-3]
    Electrostatics<P> e{};
    e.tnom = card["tnom"] + zero_celsius;
    e.tox = card["tox"];
    e.tox_ratio = e.tox / card.value_or("toxm", e.tox);
    e.cox = oxide_permittivity / e.tox;
    const bool from_body_factor = !card.given("nch") && card.given("gamma1");
    e.doping = from_body_factor ? 3.021e22 * square(card["gamma1"] * e.cox) : card.doping("nch", 1e20, 1e20);
    e.gate_doping = gate_doping(card);
    const P thermal_voltage = volts_per_kelvin * e.tnom;
    const P log_doping = log(e.doping);
    e.phi = 2.0 * thermal_voltage * (log_doping - log_intrinsic_density(e.tnom));
    e.barrier = thermal_voltage * (log(diffusion_doping) - log_doping);
    e.drain_length = sqrt(3.0 * card["xj"] * e.tox);
    return with_depletion_layer(e);
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
