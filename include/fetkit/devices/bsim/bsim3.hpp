#pragma once
/// BSIM3v3, versions 3.0 to 3.3, by the BSIM Group of the University of California, Berkeley.
/// Its members mean what those of Bsim4 do.

#include <fetkit/devices/bsim/bsim3/charges.hpp>
#include <fetkit/devices/bsim/bsim3/dynamic.hpp>
#include <fetkit/devices/bsim/bsim3/noise.hpp>
#include <fetkit/devices/bsim/bsim3/prepare.hpp>
#include <fetkit/devices/bsim/bsim3/table.hpp>
#include <fetkit/devices/bsim/bsim3/versions.hpp>
#include <fetkit/devices/bsim/components.hpp>
#include <fetkit/devices/bsim/effects/channel.hpp>
#include <fetkit/devices/bsim/effects/junction.hpp>
#include <fetkit/model/bias.hpp>
#include <fetkit/model/concepts.hpp>
#include <fetkit/model/dynamic.hpp>
#include <fetkit/model/network.hpp>
#include <fetkit/model/orientation.hpp>
#include <fetkit/model/parameters.hpp>
#include <fetkit/numeric/config.hpp>

#include <string_view>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

struct Bsim3 {
    static constexpr std::string_view name = "BSIM3";
    using Schema = detail::bsim::Bsim3Schema;
    template <Real P>
    using Prepared = detail::bsim::Bsim3Prepared<P>;
    template <Real P>
    using Dynamic = detail::bsim::Bsim3Dynamic<P>;

    [[nodiscard]] static Parameters<double, Schema> parameters() { return Parameters<double, Schema>(); }

    [[nodiscard]] static ForeignName foreign(std::string_view key) { return detail::bsim::bsim3_foreign(key); }

    [[nodiscard]] static std::vector<Finding> check(const Parameters<double, Schema>& values,
                                                    const Geometry<double>& geometry, double temperature);

    template <Real P>
    [[nodiscard]] static Prepared<P> prepare(const Parameters<P, Schema>& values, const Geometry<P>& geometry,
                                             const P& temperature) {
        return detail::bsim::prepare_bsim3(detail::bsim::VersionedCard<P>(values, geometry).card(), temperature);
    }

    template <Real P>
    static void add_to_delvto(const Prepared<P>& from, const P& change, Prepared<P>& to) {
        detail::bsim::shift_threshold<P>(from.channel, from.polarity * change, to.channel);
    }

    template <Real P, Real B>
    [[nodiscard]] static Currents<Common<P, B>> evaluate(const Prepared<P>& prepared, const Bias<B>& bias) {
        return currents_of(operating_point(Bsim3{}, prepared, bias));
    }

    template <Real P, Holds<P> T>
    [[nodiscard]] static IntrinsicCurrents<T> intrinsic(const Prepared<P>& prepared, const T& vgs, const T& vds,
                                                        const T& vbs) {
        BsimComponents<T> i = components(prepared, vgs, vds, vbs);
        return on_terminals(prepared, i.ids, i.isub, primal(vds) < 0.0);
    }

    template <Real P, Holds<P> T>
    [[nodiscard]] static T source_junction(const Prepared<P>& prepared, const T& forward_bias) {
        return detail::bsim::diode_current(prepared.source_junction, forward_bias);
    }

    template <Real P, Holds<P> T>
    [[nodiscard]] static T drain_junction(const Prepared<P>& prepared, const T& forward_bias) {
        return detail::bsim::diode_current(prepared.drain_junction, forward_bias);
    }

    template <Real P, Holds<P> T>
    [[nodiscard]] static BsimComponents<T> components(const Prepared<P>& prepared, const T& vgs, const T& vds,
                                                      const T& vbs) {
        detail::Oriented<T> bias = detail::orient(vgs, vds, vbs);
        detail::bsim::ChannelState<T> c = detail::bsim::bsim3_channel(prepared.channel, bias.vgs, bias.vds, bias.vbs);
        return {.ids = c.ids, .isub = c.isub, .vth = c.vth, .vdsat = c.vdsat};
    }

    [[nodiscard]] static std::vector<Finding> check_dynamic(const Parameters<double, Schema>& values,
                                                            const Geometry<double>& geometry, double /*temperature*/);

    template <Real P>
    [[nodiscard]] static Dynamic<P> prepare_dynamic(const Parameters<P, Schema>& values, const Geometry<P>& geometry,
                                                    const P& temperature, const Prepared<P>& prepared) {
        return detail::bsim::prepare_bsim3_dynamic(detail::bsim::VersionedCard<P>(values, geometry).card(), temperature,
                                                   prepared.channel);
    }

    template <Real P, Holds<P> T>
    [[nodiscard]] static IntrinsicState<T> intrinsic_state(const Prepared<P>& prepared, const Dynamic<P>& dynamic,
                                                           const T& vgs, const T& vds, const T& vbs) {
        detail::Oriented<T> bias = detail::orient(vgs, vds, vbs);
        detail::bsim::ChannelState<T> c = detail::bsim::bsim3_channel(prepared.channel, bias.vgs, bias.vds, bias.vbs);
        IntrinsicState<T> state{.currents = on_terminals(prepared, c.ids, c.isub, bias.reversed)};
        if (dynamic.has_intrinsic_charges) {
            state.charges = detail::bsim::on_named_ends(
                detail::bsim::bsim3_charges(dynamic.gate, prepared.channel, c, bias.vds, bias.vbs), bias.reversed);
        }
        return state;
    }

    template <Real P, Holds<P> T>
    [[nodiscard]] static OverlapCharges<T> overlap_charges(const Prepared<P>& /*prepared*/, const Dynamic<P>& dynamic,
                                                           const T& vgs, const T& vgd, const T& vgb) {
        return {detail::bsim::overlap_charge(dynamic.source_overlap, vgs),
                detail::bsim::overlap_charge(dynamic.drain_overlap, vgd), dynamic.bulk_overlap * vgb};
    }

    template <Real P, Holds<P> T>
    [[nodiscard]] static T source_junction_charge(const Prepared<P>& /*prepared*/, const Dynamic<P>& dynamic,
                                                  const T& forward_bias) {
        return detail::bsim::junction_charge(dynamic.source_junction, forward_bias);
    }

    template <Real P, Holds<P> T>
    [[nodiscard]] static T drain_junction_charge(const Prepared<P>& /*prepared*/, const Dynamic<P>& dynamic,
                                                 const T& forward_bias) {
        return detail::bsim::junction_charge(dynamic.drain_junction, forward_bias);
    }

    template <Real P, Holds<P> T>
    [[nodiscard]] static NoiseSources<T> noise(const Prepared<P>& prepared, const Dynamic<P>& dynamic,
                                               const InternalVoltages<T>& u, const T& frequency) {
        return detail::bsim::bsim3_noise(dynamic.noise, dynamic.gate, prepared.channel,
                                         detail::orient(u[0], u[1], u[2]), drain_junction(prepared, u[4]), frequency);
    }

    template <Real P, Holds<P> T>
    [[nodiscard]] static ChannelLevels<T> channel_levels(const Prepared<P>& prepared, const T& vgs, const T& vds,
                                                         const T& vbs) {
        BsimComponents<T> inside = components(prepared, vgs, vds, vbs);
        return {inside.vth, inside.vdsat};
    }

private:
    /// From the currents of the oriented channel.
    template <Real P, Holds<P> T>
    [[nodiscard]] static IntrinsicCurrents<T> on_terminals(const Prepared<P>& prepared, const T& ids, const T& isub,
                                                           const Mask<T>& reversed) {
        if (prepared.impact_from_source) return {.drain = select(reversed, isub - ids, ids), .bulk = -isub};
        return {.drain = select(reversed, -ids, ids + isub), .bulk = -isub};
    }
};

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/devices/bsim/impl/bsim3.hpp>
#endif
