#pragma once
/// Level 1's bias-independent work: values from the process, and SPICE's temperature laws.

#include <fetkit/devices/bsim/charges/depletion.hpp>
#include <fetkit/devices/bsim/effects/junction.hpp>
#include <fetkit/devices/bsim/effects/silicon.hpp>
#include <fetkit/devices/level1/channel.hpp>
#include <fetkit/devices/level1/table.hpp>
#include <fetkit/model/bias.hpp>
#include <fetkit/model/network.hpp>
#include <fetkit/model/parameters.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::level1 {

/// ngspice's constants, which differ from BSIM's in the fifth digit.
inline constexpr double electron_charge = 1.6021766208e-19;                   ///< [C]
inline constexpr double volts_per_kelvin = 1.38064852e-23 / electron_charge;  ///< k / q
inline constexpr double oxide_permittivity = 3.9 * 8.854214871e-12;           ///< [F/m]
inline constexpr double silicon_permittivity = 11.7 * 8.854214871e-12;        ///< [F/m]
inline constexpr double intrinsic_density = 1.45e10;                          ///< [cm^-3]

template <Real P>
using CardValues = Parameters<P, Schema>;

/// A card without tox has no gate capacitance, and its process values are not read.
template <Real P>
[[nodiscard]] bool has_oxide(const CardValues<P>& card) {
    return is_active(card["tox"]);
}

/// [F/m^2]
template <Real P>
[[nodiscard]] P oxide_capacitance(const CardValues<P>& card) {
    return has_oxide(card) ? P(oxide_permittivity / card["tox"]) : P(0.0);
}

/// The gate's work function less the silicon's, less the voltage of the surface states [V]; with its real sign.
/// tpg is 0 for aluminium, 1 for polysilicon doped against the body and -1 for polysilicon doped like it.
template <Real P>
[[nodiscard]] P flat_band(const CardValues<P>& card, const P& phi, double polarity) {
    constexpr double aluminium = 3.2;  // [V] These two are counted from the oxide's conduction band.
    constexpr double affinity = 3.25;  // [V]
    const P half_gap = 0.5 * bsim::band_gap(P(card["tnom"] + zero_celsius));
    const double doping = polarity * card.option("tpg");
    const P against_midgap = doping == 0.0 ? P(aluminium - affinity - half_gap) : P(-doping * half_gap);
    return against_midgap - 0.5 * polarity * phi - card["nss"] * 1e4 * electron_charge / oxide_capacitance(card);
}

/// At tnom, for a square device and without delvto.
template <Real P>
[[nodiscard]] SquareLaw<P> nominal_square_law(const CardValues<P>& card, double polarity) {
    const P cox = oxide_capacitance(card);
    const bool from_doping = has_oxide(card) && card.given("nsub");
    SquareLaw<P> c{polarity * card["vto"], card["gamma"], card["phi"], 0.0, card["kp"], card["lambda"]};
    if (has_oxide(card) && !card.given("kp")) c.beta = card["u0"] * 1e-4 * cox;
    if (from_doping && !card.given("phi")) {
        c.phi =
            max(2.0 * volts_per_kelvin * (card["tnom"] + zero_celsius) * log(card["nsub"] / intrinsic_density), 0.1);
    }
    c.root_phi = sqrt(c.phi);
    if (from_doping && !card.given("gamma")) {
        c.gamma = sqrt(2.0 * silicon_permittivity * electron_charge * bsim::per_cubic_centimetre * card["nsub"]) / cox;
    }
    if (from_doping && !card.given("vto")) {
        c.vto = polarity * flat_band(card, c.phi, polarity) + c.gamma * c.root_phi + c.phi;
    }
    return c;
}

/// A potential of the form (kT/q) ln(N^2 / ni^2) [V], taken from the temperature `from` to `to` [K].
template <Real P>
[[nodiscard]] P potential_at(const P& potential, const P& from, const P& to) {
    const P ratio = to / from;
    return ratio * (potential - bsim::band_gap(from)) + bsim::band_gap(to) - 3.0 * volts_per_kelvin * to * log(ratio);
}

template <Real P>
[[nodiscard]] SquareLaw<P> square_law(const CardValues<P>& card, const Geometry<P>& size, const P& temperature,
                                      double polarity) {
    const SquareLaw<P> nominal = nominal_square_law(card, polarity);
    const P tnom = card["tnom"] + zero_celsius;
    const P ratio = temperature / tnom;
    SquareLaw<P> c = nominal;
    c.phi = potential_at(nominal.phi, tnom, temperature);
    c.root_phi = sqrt(c.phi);
    c.vto += polarity * (card["delvto"] + 0.5 * (bsim::band_gap(tnom) - bsim::band_gap(temperature))) +
             0.5 * (c.phi - nominal.phi) + c.gamma * (c.root_phi - nominal.root_phi);
    c.beta *= card["mulu0"] * size.m * size.w / ((size.l - 2.0 * card["ld"]) * ratio * sqrt(ratio));
    return c;
}

template <Real P>
struct Prepared {
    double polarity = 1.0;
    Resistors<P> resistors;
    SquareLaw<P> channel;
    bsim::Diode<P> source_junction, drain_junction;
};

template <Real P>
[[nodiscard]] Prepared<P> prepare(const CardValues<P>& card, const Geometry<P>& size, const P& temperature) {
    const P tnom = card["tnom"] + zero_celsius;
    const P thermal_voltage = volts_per_kelvin * temperature;
    const bsim::JunctionTemperature<P> heat{
        thermal_voltage, 0.0,
        bsim::band_gap(tnom) / (volts_per_kelvin * tnom) - bsim::band_gap(temperature) / thermal_voltage};
    // js holds only if both junctions have an area.
    const Mask<P> by_area = primal(card["js"] * card["as"] * card["ad"]) > 0.0;
    const auto diode = [&](const P& area) {
        return bsim::make_diode<P>(select(by_area, card["js"] * area, card["is"]), true, 0.0, 1.0, 0.0,
                                   bsim::unlimited_current, heat, size.m);
    };
    Prepared<P> p{};
    p.polarity = card.option("type") < 0 ? -1.0 : 1.0;
    p.channel = square_law(card, size, temperature, p.polarity);
    p.source_junction = diode(card["as"]);
    p.drain_junction = diode(card["ad"]);
    p.resistors.source = (card.given("rs") ? card["rs"] : card["rsh"] * card["nrs"]) / size.m;
    p.resistors.drain = (card.given("rd") ? card["rd"] : card["rsh"] * card["nrd"]) / size.m;
    p.resistors.present = is_active(p.resistors.source) || is_active(p.resistors.drain);
    return p;
}

/// SPICE's junction follows its power law up to the forward bias fc pb, and the tangent beyond. Seen from that knee it
/// is BSIM's junction, whose knee is at zero.
template <Real P>
struct Junction {
    bsim::JunctionCharge<P> from_knee;
    P knee;     ///< [V]
    P at_zero;  ///< What from_knee gives at zero bias [C].
};

/// `bottom` and `edge` are the capacitances at tnom and zero bias [F].
template <Real P>
[[nodiscard]] Junction<P> prepare_junction(const CardValues<P>& card, const P& bottom, const P& edge,
                                           const P& temperature) {
    constexpr double expansion = 4e-4;  // [1/K] Of the depletion layer's permittivity and size.
    const P tnom = card["tnom"] + zero_celsius;
    const P potential = potential_at(card["pb"], tnom, temperature);
    const P at_room = potential_at(card["pb"], tnom, P(room_temperature));
    const P rest = 1.0 - card["fc"];
    const auto part = [&](const P& capacitance, const P& grading) -> bsim::JunctionPart<P> {
        const auto against_room = [&](const P& kelvin, const P& pb) -> P {
            return 1.0 + grading * (expansion * (kelvin - room_temperature) + 1.0 - pb / at_room);
        };
        const P heating = against_room(temperature, potential) / against_room(tnom, card["pb"]);
        return {capacitance * heating * exp(-grading * log(rest)), rest * potential, grading};
    };
    Junction<P> j{bsim::prepare_junction_charge<P>(
                      {part(bottom, card["mj"]), part(edge, card["mjsw"]), bsim::JunctionPart<P>{0.0, 1.0, 0.0}}),
                  card["fc"] * potential, 0.0};
    j.at_zero = bsim::junction_charge(j.from_knee, P(-j.knee));
    return j;
}

/// On the body's side [C], `bias` being forward.
template <Real P, Holds<P> T>
[[nodiscard]] T junction_charge(const Junction<P>& j, const T& bias) {
    return bsim::junction_charge(j.from_knee, T(bias - j.knee)) - j.at_zero;
}

/// For all devices.
template <Real P>
struct Dynamic {
    bool overlap_on_electrode = false;
    bool non_quasi_static = false;
    P oxide;                                        ///< [F]
    P source_overlap, drain_overlap, bulk_overlap;  ///< [F]
    Junction<P> source_junction, drain_junction;
    P temperature;  ///< [K]
    P kf, af;       ///< The flicker noise at 1 Hz is kf current^af.
};

template <Real P>
[[nodiscard]] Dynamic<P> prepare_dynamic(const CardValues<P>& card, const Geometry<P>& size, const P& temperature) {
    constexpr double stand_in_oxide = 1e-7;  // [m] For the flicker noise of a card without tox.
    const P length = size.l - 2.0 * card["ld"];
    const P width = size.w * size.m;
    const P cox = oxide_capacitance(card);
    const auto junction = [&](Schema::Key whole, const P& area, const P& perimeter) {
        return prepare_junction<P>(card, size.m * (card.given(whole) ? card[whole] : card["cj"] * area),
                                   size.m * card["cjsw"] * perimeter, temperature);
    };
    Dynamic<P> d{};
    d.oxide = cox * length * width;
    d.source_overlap = card["cgso"] * width;
    d.drain_overlap = card["cgdo"] * width;
    d.bulk_overlap = card["cgbo"] * length * size.m;
    d.source_junction = junction("cbs", card["as"], card["ps"]);
    d.drain_junction = junction("cbd", card["ad"], card["pd"]);
    d.temperature = temperature;
    d.kf = card["kf"] / (length * width * square(has_oxide(card) ? cox : P(oxide_permittivity / stand_in_oxide)));
    d.af = card["af"];
    return d;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::level1
