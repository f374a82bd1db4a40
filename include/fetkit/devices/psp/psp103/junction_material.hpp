#pragma once
/// JUNCAP2 (Scholten, Smit and Klaassen) splits a junction into its bottom, its isolation edge and its gate edge. This
/// is what one of them is made of, per unit of area or length, at the device temperature.

#include <fetkit/devices/psp/psp103/constants.hpp>
#include <fetkit/devices/psp/psp103/instance.hpp>
#include <fetkit/numeric/config.hpp>

#include <array>

namespace fetkit::inline FETKIT_ISA::detail::psp {

template <Real P>
struct JunctionTemperature {
    P reference;  ///< [K]
    P kelvin;
    P reference_voltage;  ///< kT / q [V]
    P thermal_voltage;
};

template <Real P>
[[nodiscard]] JunctionTemperature<P> junction_temperature(const Psp103Card<P>& p, const Instance<P>& it) {
    constexpr double coldest = -250.0;  // [C]
    const P reference = zero_celsius + max(p["trj"], coldest);
    const P kelvin = max(it.kelvin, zero_celsius + coldest);
    return {reference, kelvin, volts_per_kelvin * reference, volts_per_kelvin * kelvin};
}

/// The card's names for one part.
struct JunctionKeys {
    CardSchema::Key capacitance, built_in, grading, gap, saturation, generation, trap, mass, band, field, field_drift,
        breakdown, breakdown_power;
};

inline constexpr std::array<JunctionKeys, 3> junction_keys{{
    {"cjorbot", "vbirbot", "pbot", "phigbot", "idsatrbot", "csrhbot", "ctatbot", "mefftatbot", "cbbtbot", "fbbtrbot",
     "stfbbtbot", "vbrbot", "pbrbot"},
    {"cjorsti", "vbirsti", "psti", "phigsti", "idsatrsti", "csrhsti", "ctatsti", "mefftatsti", "cbbtsti", "fbbtrsti",
     "stfbbtsti", "vbrsti", "pbrsti"},
    {"cjorgat", "vbirgat", "pgat", "phiggat", "idsatrgat", "csrhgat", "ctatgat", "mefftatgat", "cbbtgat", "fbbtrgat",
     "stfbbtgat", "vbrgat", "pbrgat"},
}};

template <Real P>
struct JunctionMaterial {
    P capacitance;         ///< At zero bias.
    P built_in;            ///< [V]
    P reference_built_in;  ///< At the reference temperature [V].
    P grading;
    P width;         ///< Of the depletion layer, at zero bias and the reference temperature [m].
    P band_gap;      ///< [V]
    P carrier_gain;  ///< ni over that at the reference temperature.
    P saturation;    ///< The ideal diode's current.
};

/// @param depth  turns an edge's capacitance per length into one per area [m]; 1 for the bottom
template <Real P>
[[nodiscard]] JunctionMaterial<P> junction_material(const Psp103Card<P>& p, const JunctionKeys& keys, const P& depth,
                                                    const JunctionTemperature<P>& t) {
    constexpr double least_built_in = 0.05;  // [V]
    const auto gap_at = [&](const P& kelvin) { return p[keys.gap] - 7.02e-4 * square(kelvin) / (1108.0 + kelvin); };
    const P gap = gap_at(t.kelvin);
    const P warmer = t.kelvin / t.reference;
    const P log_gain = 1.5 * log(warmer) + 0.5 * (gap_at(t.reference) / t.reference_voltage - gap / t.thermal_voltage);
    const P gain = exp(log_gain);
    const P reference_built_in = max(p[keys.built_in], least_built_in);
    const P unlimited = reference_built_in * warmer - 2.0 * t.thermal_voltage * log_gain;
    const P built_in = unlimited + t.thermal_voltage * softplus((least_built_in - unlimited) / t.thermal_voltage);
    const P grading = clamp(p[keys.grading], 0.05, 0.95);
    const P capacitance = max(p[keys.capacitance], 1e-18);
    return {.capacitance = capacitance * pow(reference_built_in / built_in, grading),
            .built_in = built_in,
            .reference_built_in = reference_built_in,
            .grading = grading,
            .width = depth * silicon_permittivity / capacitance,
            .band_gap = gap,
            .carrier_gain = gain,
            .saturation = max(p[keys.saturation], 0.0) * square(gain)};
}

}  // namespace fetkit::inline FETKIT_ISA::detail::psp
