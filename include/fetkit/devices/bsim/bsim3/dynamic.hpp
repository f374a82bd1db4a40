#pragma once
/// BSIM3's bias-independent work for charges and noise.

#include <fetkit/devices/bsim/bsim3/charges.hpp>
#include <fetkit/devices/bsim/bsim3/diffusion.hpp>
#include <fetkit/devices/bsim/bsim3/noise.hpp>
#include <fetkit/devices/bsim/bsim3/versions.hpp>
#include <fetkit/devices/bsim/charges/depletion.hpp>
#include <fetkit/devices/bsim/charges/overlap.hpp>
#include <fetkit/devices/bsim/charges/size.hpp>
#include <fetkit/devices/bsim/effects/channel.hpp>
#include <fetkit/devices/bsim/effects/electrostatics.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

#include <numbers>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

template <Real P>
struct Bsim3Dynamic {
    bool overlap_on_electrode = false;
    bool non_quasi_static = false;
    bool has_intrinsic_charges = true;  ///< A negative xpart switches them off.
    Bsim3Gate<P> gate;
    Overlap<P> source_overlap, drain_overlap;
    P bulk_overlap;  ///< [F]
    JunctionCharge<P> source_junction, drain_junction;
    Bsim3Noise<P> noise;
};

/// `fixed` names cgso or cgdo, and `depletable` cgsl or cgdl. capmod 0 leaves the latter out, and capmod 1 depletes it
/// from exactly zero bias.
template <Real P>
[[nodiscard]] Overlap<P> bsim3_overlap(const Bsim3Card<P>& card, const Electrostatics<P>& e, const P& width,
                                       typename Bsim3Card<P>::Key fixed, typename Bsim3Card<P>::Key depletable) {
    constexpr double gate_thickness = 0.4e-6;  // [m] Of the fringe's default.
    const P fringe =
        card.value_or("cf", 2.0 * std::numbers::inv_pi * e.cox * e.tox * log(1.0 + gate_thickness / e.tox));
    P heavy = fixed_overlap(card, fixed, depletable, e.cox);
    if (card.version < 310 && !card.given(fixed)) heavy = max(heavy, 0.0);
    const int capmod = bsim3_capmod(card);
    const P light = card[depletable] * width;
    Overlap<P> overlap{(heavy + fringe) * width, light, card["ckappa"], capmod != 0 && is_active(light)};
    if (capmod == 1) overlap.rounding = tiny;
    return overlap;
}

/// The bottom, the edge against the field oxide and the edge under the gate.
template <Real P>
[[nodiscard]] JunctionCharge<P> bsim3_junction_charge(const Bsim3Card<P>& card, const DrawnDiffusion<P>& side,
                                                      const P& rise) {
    const int method = card.option("acm");
    const Outline<P> outline = method == 13 ? drawn_or(card, side, {0.0, 0.0}) : junction_outline(card, side);
    const P gate_width = method == 0 ? card.size.weff : method % 10 == 1 ? P(0.0) : diffusion_width(card);
    const P under_gate = method == 3 ? gate_width : min(outline.perimeter, gate_width);
    const P beside_field = method == 3 ? outline.perimeter : outline.perimeter - under_gate;
    const P& devices = card.geometry.m;
    const JunctionPart<P> bottom = at_temperature<P>({devices * outline.area * card["cj"], card["pb"], card["mj"]},
                                                     card["tcj"], card["tpb"], rise);
    const JunctionPart<P> field = at_temperature<P>({devices * beside_field * card["cjsw"], card["pbsw"], card["mjsw"]},
                                                    card["tcjsw"], card["tpbsw"], rise);
    // Two habits of ngspice: its 3.3 has tcjswg with acm = 0 only, and with acm = 2 a perimeter no longer than the
    // gate's edge takes the other edge's shape.
    const P gate_slope = method != 0 && card.version >= 330 ? P(0.0) : card["tcjswg"];
    JunctionPart<P> gate = at_temperature<P>({devices * under_gate * card.or_else("cjswg", "cjsw"),
                                              card.or_else("pbswg", "pbsw"), card.or_else("mjswg", "mjsw")},
                                             gate_slope, card["tpbswg"], rise);
    if (method == 2) {
        const Mask<P> all_under_gate = primal(beside_field) <= 0.0;
        gate.potential = select(all_under_gate, field.potential, gate.potential);
        gate.grading = select(all_under_gate, field.grading, gate.grading);
    }
    return prepare_junction_charge<P>({bottom, field, gate});
}

template <Real P>
[[nodiscard]] Bsim3Dynamic<P> prepare_bsim3_dynamic(const Bsim3Card<P>& card, const P& temperature,
                                                    const ChannelModel<P>& channel) {
    const Electrostatics<P> e = electrostatics(card);
    const ActiveSize<P> size = active_size(card);
    const P width = size.width * card.geometry.m;
    const P cgbo = card.version < 310 ? card["cgbo"] : card.value_or("cgbo", 2.0 * card.or_else("dwc", "wint") * e.cox);
    Bsim3Dynamic<P> d{};
    d.non_quasi_static = card.option("nqsmod") == 1 || (card.version >= 330 && card.option("acnqsmod") == 1);
    d.has_intrinsic_charges = lane(card["xpart"], 0) >= 0.0;
    d.gate = prepare_bsim3_gate(card, e, size, channel);
    d.source_overlap = bsim3_overlap(card, e, width, "cgso", "cgsl");
    d.drain_overlap = bsim3_overlap(card, e, width, "cgdo", "cgdl");
    d.bulk_overlap = cgbo * size.length * card.geometry.m;
    d.source_junction = bsim3_junction_charge(card, drawn_source(card), P(temperature - e.tnom));
    d.drain_junction = bsim3_junction_charge(card, drawn_drain(card), P(temperature - e.tnom));
    d.noise = prepare_bsim3_noise(card, e, temperature);
    return d;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
