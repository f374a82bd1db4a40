#pragma once
/// BSIM3's bias-independent work, and its checks.

#include <fetkit/devices/bsim/bsim3/table.hpp>
#include <fetkit/devices/bsim/card.hpp>
#include <fetkit/devices/bsim/effects/channel.hpp>
#include <fetkit/devices/bsim/effects/junction.hpp>
#include <fetkit/devices/bsim/effects/temperature.hpp>
#include <fetkit/devices/bsim/findings.hpp>
#include <fetkit/devices/bsim/values.hpp>
#include <fetkit/model/concepts.hpp>
#include <fetkit/model/network.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

template <Real P>
using Bsim3Card = Card<P, Bsim3Schema>;

template <Real P>
struct Bsim3Prepared {
    double polarity = 1.0;
    Resistors<P> resistors;
    ChannelModel<P> channel;
    Diode<P> source_junction, drain_junction;
};

template <Real P>
[[nodiscard]] Values<P> bsim3_instance_values(const Bsim3Card<P>& card, const P& temperature) {
    Values<P> v = nominal_values(card);
    apply_transport_laws(card, temperature, v);
    return v;
}

template <Real P>
[[nodiscard]] Bsim3Prepared<P> prepare_bsim3(const Bsim3Card<P>& card, const P& temperature) {
    const Values<P> v = bsim3_instance_values(card, temperature);
    const P& devices = card.geometry.m;
    const JunctionTemperature<P> heat = junction_temperature(temperature, v.stack.tnom);
    const auto diode = [&](const P& area, const P& perimeter) {
        const P at_tnom = area * max(card["js"], 0.0) + perimeter * max(card["jsw"], 0.0);
        const P knee = select(primal(card.base("ijth")) > 0.0, card["ijth"], unlimited_current);
        return make_diode(at_tnom, primal(area) > 0.0 || primal(perimeter) > 0.0, 1e-14, card["nj"], card["xti"], knee,
                          heat, devices);
    };
    Bsim3Prepared<P> p{};
    p.polarity = card.polarity;
    prepare_channel(card, v, threshold_terms(card, v, temperature), temperature, card.size.weff, p.channel);
    p.source_junction = diode(card["as"], card["ps"]);
    p.drain_junction = diode(card["ad"], card["pd"]);
    p.resistors.source = card["rsh"] * card["nrs"] / devices;
    p.resistors.drain = card["rsh"] * card["nrd"] / devices;
    p.resistors.present = is_active(p.resistors.source) || is_active(p.resistors.drain);
    return p;
}

[[nodiscard]] inline std::vector<Finding> check_bsim3(const Parameters<double, Bsim3Schema>& parameters,
                                                      const Geometry<double>& geometry, double temperature) {
    const Bsim3Card<double> card(parameters, geometry);
    Findings<Bsim3Schema> findings(parameters, geometry);
    if (geometry.nf != 1.0) {
        findings.refuse("nf", "nf = " + format_number(geometry.nf) + ", but BSIM3 has no fingers",
                        "give the width of one finger as w, and their number as m");
    }
    check_size(card, findings);
    if (findings.failed) return findings.list;
    const Values<double> v = bsim3_instance_values(card, temperature);
    check_values(card, v, findings);
    findings.require(card["nlx"] >= -card.size.leff, "nlx", card["nlx"], "at least minus the effective length");
    if (card.version >= 330 && card["lmlt"] != 1.0) {
        findings.warn("lmlt", "lmlt is left out in version 3.3, as in ngspice", "scale l on the instance line instead");
    }
    check_temperature(temperature, v.stack.tnom, findings);
    return findings.list;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
