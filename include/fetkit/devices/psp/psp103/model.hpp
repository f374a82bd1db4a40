#pragma once
/// Psp103: the currents, charges and noise of PSP 103.6 with JUNCAP2, for cards with global scaling.
/// The model is the work of G. Gildenblat's group and of G. D. J. Smit, A. J. Scholten, D. B. M. Klaassen (NXP),
/// O. Rozeau, S. Martinie, T. Poiroux and J.-C. Barbe (CEA-Leti).
///
///     Device<Psp103> nmos;
///     nmos.set("toxo", 2.2e-9).set("swigate", 1).set("iginvlw", 50.0).set("w", 1e-6).set("l", 130e-9);
///     const Currents<> currents = nmos.evaluate({.vg = 1.2, .vd = 1.2});

#include <fetkit/devices/psp/psp103/check.hpp>
#include <fetkit/devices/psp/psp103/foreign_names.hpp>
#include <fetkit/devices/psp/psp103/parameters.hpp>
#include <fetkit/devices/psp/psp103/resistors.hpp>
#include <fetkit/devices/psp/psp103/transistor.hpp>
#include <fetkit/model/device.hpp>
#include <fetkit/model/dynamic.hpp>
#include <fetkit/model/network.hpp>
#include <fetkit/model/orientation.hpp>
#include <fetkit/numeric/config.hpp>

#include <string_view>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// The table holds the card's names and the instance's: mult, delvto, factuo, dta, as, ps, ad, pd and the rest.
struct Psp103 {
    static constexpr std::string_view name = "PSP 103";
    using Schema = detail::psp::CardSchema;
    template <Real P>
    using Prepared = detail::psp::Transistor<P>;
    template <Real P>
    struct Dynamic {
        detail::psp::ChannelNoise<P> noise;
        bool non_quasi_static = false;
        bool overlap_on_electrode = false;
    };

    [[nodiscard]] static Parameters<double, Schema> parameters() { return Parameters<double, Schema>{}; }
    [[nodiscard]] static ForeignName foreign(std::string_view other) { return detail::psp::foreign_name(other); }
    [[nodiscard]] static std::vector<Finding> check(const Parameters<double, Schema>& p, const Geometry<>& geometry,
                                                    double kelvin) {
        return detail::psp::check_device(p, geometry, kelvin);
    }

    template <Real P>
    [[nodiscard]] static Prepared<P> prepare(const Parameters<P, Schema>& p, const Geometry<P>& geometry,
                                             const P& kelvin) {
        const auto instance = detail::psp::instance_of(p, geometry, kelvin);
        const auto channel = channel_effects_of(p, instance);
        const auto overlap = overlap_of(p, instance);
        return {.polarity = instance.holes ? -1.0 : 1.0,
                .resistors = resistors_of(p, instance),
                .channel = channel,
                .overlap = overlap,
                .tunnelling = tunnelling_of(p, instance, channel.body, overlap),
                .gidl = gidl_of(p, instance, overlap),
                .avalanche = avalanche_of(p, instance, channel.body),
                .junctions = junctions_of(p, instance),
                .capacitances = gate_capacitances_of(p, instance, overlap),
                .shunt = 1e-15 * geometry.m};
    }

    template <Real P, Real B>
    [[nodiscard]] static Currents<Common<P, B>> evaluate(const Prepared<P>& prepared, const Bias<B>& bias) {
        return currents_of(operating_point(Psp103{}, prepared, bias));
    }

    /// The quasi-static charges behind the four terminals [C]: channel, overlaps, fringes and junctions.
    /// NaN for a card with swdelvtac, which check_dynamic() refuses.
    template <Real P, Real B>
    [[nodiscard]] static Charges<Common<P, B>> charges(const Prepared<P>& prepared, const Bias<B>& bias) {
        using T = Common<P, B>;
        const InternalVoltages<T> u = operating_point(Psp103{}, prepared, bias).internal;
        const detail::Oriented<T> ends = detail::orient(u[0], u[1], u[2]);
        const IntrinsicCharges<T> q = channel_charges(
            prepared.capacitances, prepared.channel,
            channel_state(prepared.channel, source_end(prepared.channel, ends), ends.vds), ends.reversed);
        const OverlapCharges<T> over = overlap_charges(prepared, Dynamic<P>{}, u[0], u[0] - u[1], u[0] - u[2]);
        const T source = junction_charge(prepared.junctions, prepared.junctions.source, u[3]);
        const T drain = junction_charge(prepared.junctions, prepared.junctions.drain, u[4]);
        const double sign = prepared.polarity;
        return {.qd = sign * (q.drain - over.drain - drain),
                .qg = sign * (q.gate + over.source + over.drain + over.bulk),
                .qs = -sign * (q.drain + q.gate + q.bulk + over.source + source),
                .qb = sign * (q.bulk - over.bulk + source + drain)};
    }

    /// The three functions of a NetworkModel.
    template <Real P, Holds<P> T>
    [[nodiscard]] static IntrinsicCurrents<T> intrinsic(const Prepared<P>& prepared, const T& vgs, const T& vds,
                                                        const T& vbs) {
        const detail::Oriented<T> ends = detail::orient(vgs, vds, vbs);
        const detail::psp::SourceEnd<T> source = source_end(prepared.channel, ends);
        const detail::psp::ChannelState<T> channel = channel_state(prepared.channel, source, ends.vds);
        return with_overlap_currents(channel_currents(prepared, ends, source, channel), prepared, vgs, vds, vbs);
    }
    template <Real P, Holds<P> T>
    [[nodiscard]] static T source_junction(const Prepared<P>& prepared, const T& forward) {
        return junction_current(prepared.junctions, prepared.junctions.source, forward);
    }
    template <Real P, Holds<P> T>
    [[nodiscard]] static T drain_junction(const Prepared<P>& prepared, const T& forward) {
        return junction_current(prepared.junctions, prepared.junctions.drain, forward);
    }

    /// The functions of a DynamicModel.
    [[nodiscard]] static std::vector<Finding> check_dynamic(const Parameters<double, Schema>& p,
                                                            const Geometry<>& /*geometry*/, double /*kelvin*/) {
        return detail::psp::check_charges_and_noise(p);
    }
    template <Real P>
    [[nodiscard]] static Dynamic<P> prepare_dynamic(const Parameters<P, Schema>& p, const Geometry<P>& geometry,
                                                    const P& kelvin, const Prepared<P>& /*prepared*/) {
        return {channel_noise_of(p, detail::psp::instance_of(p, geometry, kelvin)), p.option("swnqs") != 0};
    }
    template <Real P, Holds<P> T>
    [[nodiscard]] static IntrinsicState<T> intrinsic_state(const Prepared<P>& prepared, const Dynamic<P>& /*dynamic*/,
                                                           const T& vgs, const T& vds, const T& vbs) {
        const detail::Oriented<T> ends = detail::orient(vgs, vds, vbs);
        const detail::psp::SourceEnd<T> source = source_end(prepared.channel, ends);
        const detail::psp::ChannelState<T> channel = channel_state(prepared.channel, source, ends.vds);
        return {with_overlap_currents(channel_currents(prepared, ends, source, channel), prepared, vgs, vds, vbs),
                channel_charges(prepared.capacitances, prepared.channel, channel, ends.reversed)};
    }
    template <Real P, Holds<P> T>
    [[nodiscard]] static OverlapCharges<T> overlap_charges(const Prepared<P>& prepared, const Dynamic<P>& /*dynamic*/,
                                                           const T& vgs, const T& vgd, const T& vgb) {
        return {edge_charge(prepared.capacitances, prepared.overlap, vgs),
                edge_charge(prepared.capacitances, prepared.overlap, vgd), prepared.capacitances.body * vgb};
    }
    template <Real P, Holds<P> T>
    [[nodiscard]] static T source_junction_charge(const Prepared<P>& prepared, const Dynamic<P>& /*dynamic*/,
                                                  const T& forward) {
        return junction_charge(prepared.junctions, prepared.junctions.source, forward);
    }
    template <Real P, Holds<P> T>
    [[nodiscard]] static T drain_junction_charge(const Prepared<P>& prepared, const Dynamic<P>& /*dynamic*/,
                                                 const T& forward) {
        return junction_charge(prepared.junctions, prepared.junctions.drain, forward);
    }
    template <Real P, Holds<P> T>
    [[nodiscard]] static NoiseSources<T> noise(const Prepared<P>& prepared, const Dynamic<P>& dynamic,
                                               const InternalVoltages<T>& internal, const T& frequency) {
        return noise_sources(prepared, dynamic.noise, internal, frequency);
    }
    /// PSP's operating-point outputs vth and vdss.
    template <Real P, Holds<P> T>
    [[nodiscard]] static ChannelLevels<T> channel_levels(const Prepared<P>& prepared, const T& vgs, const T& vds,
                                                         const T& vbs) {
        const detail::Oriented<T> ends = detail::orient(vgs, vds, vbs);
        const detail::psp::SourceEnd<T> source = source_end(prepared.channel, ends);
        return {threshold_voltage(prepared.channel, source),
                conducting_channel(prepared.channel, source, ends.vds).flow.saturation_voltage};
    }
};

}  // namespace fetkit::inline FETKIT_ISA
