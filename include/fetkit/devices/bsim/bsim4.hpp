#pragma once
/// BSIM4, versions 4.5 to 4.8, by the BSIM Group of the University of California, Berkeley.
///
///     Device<Bsim4> nmos;
///     nmos.set("toxe", 1.8e-9).set("vth0", 0.45).set("w", 200e-9).set("l", 60e-9);
///     const double id = nmos.evaluate(Bias<>{.vg = 1.0, .vd = 1.0}).id;
///
/// Parameters have the names and units of a SPICE card, with `type` 1 for N and -1 for P.
///
/// Throughout this folder, chapter and equation numbers are those of the BSIM4 4.8 user's manual; docs/bsim.md says
/// what else the code was written from.

#include <fetkit/devices/bsim/bsim4/dynamic.hpp>
#include <fetkit/devices/bsim/bsim4/intrinsic.hpp>
#include <fetkit/devices/bsim/bsim4/prepare.hpp>
#include <fetkit/devices/bsim/bsim4/table.hpp>
#include <fetkit/devices/bsim/components.hpp>
#include <fetkit/model/bias.hpp>
#include <fetkit/model/concepts.hpp>
#include <fetkit/model/dynamic.hpp>
#include <fetkit/model/network.hpp>
#include <fetkit/model/parameters.hpp>
#include <fetkit/numeric/config.hpp>

#include <string_view>
#include <type_traits>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

struct Bsim4 {
    static constexpr std::string_view name = "BSIM4";
    using Schema = detail::bsim::Bsim4Schema;
    template <Real P>
    using Prepared = detail::bsim::Bsim4Prepared<P>;
    template <Real P>
    using Dynamic = detail::bsim::Bsim4Dynamic<P>;

    [[nodiscard]] static Parameters<double, Schema> parameters() { return Parameters<double, Schema>(); }

    /// What a name on a card means if it is not in the table.
    [[nodiscard]] static ForeignName foreign(std::string_view key) { return detail::bsim::bsim4_foreign(key); }

    /// The power of `.option scale` on an instance parameter. As in ngspice, the distances of stress and well
    /// proximity are scaled in version 4.5 only.
    [[nodiscard]] static int scale_power(const Parameters<double, Schema>& values, std::string_view key) {
        if (key == "as" || key == "ad") return 2;
        const bool distance = values["version"] < 4.595 && detail::lists(" sa sb sd sc ", key);
        return key == "ps" || key == "pd" || distance ? 1 : 0;
    }

    /// Faults and doubts that appear only at a size and a temperature [K].
    [[nodiscard]] static std::vector<Finding> check(const Parameters<double, Schema>& values,
                                                    const Geometry<double>& geometry, double temperature);

    template <Real P>
    [[nodiscard]] static Prepared<P> prepare(const Parameters<P, Schema>& values, const Geometry<P>& geometry,
                                             const P& temperature) {
        namespace bsim = detail::bsim;
        const bsim::Bsim4Card<P> card(values, geometry);
        return bsim::prepare_bsim4(card, bsim::nominal_values(card), bsim::Temperatures<P>::all(temperature));
    }

    /// Makes `to`, a copy of `from`, what prepare() gives with `change` [V] added to delvto, at next to no cost.
    template <Real P>
    static void add_to_delvto(const Prepared<P>& from, const P& change, Prepared<P>& to) {
        const P rise = from.polarity * change;
        detail::bsim::shift_threshold<P>(from.channel, rise, to.channel);
        to.tunnelling.flat_band = from.tunnelling.flat_band + rise;
        to.tunnelling.vth0 = from.tunnelling.vth0 + rise;
    }

    /// The terminal currents, with the internal nodes solved. operating_point() gives the conductances too.
    template <Real P, Real B>
    [[nodiscard]] static Currents<Common<P, B>> evaluate(const Prepared<P>& prepared, const Bias<B>& bias) {
        return currents_of(operating_point(Bsim4{}, prepared, bias));
    }

    /// The following take internal voltages with N-type signs, as OperatingPoint::internal has them.
    template <Real P, Holds<P> T>
    [[nodiscard]] static IntrinsicCurrents<T> intrinsic(const Prepared<P>& prepared, const T& vgs, const T& vds,
                                                        const T& vbs) {
        return detail::bsim::bsim4_intrinsic(prepared, channel(prepared, vgs, vds, vbs), vgs, vds, vbs);
    }

    template <Real P, Holds<P> T>
    [[nodiscard]] static T source_junction(const Prepared<P>& prepared, const T& forward_bias) {
        return detail::bsim::junction_current(prepared.source_junction, forward_bias);
    }

    template <Real P, Holds<P> T>
    [[nodiscard]] static T drain_junction(const Prepared<P>& prepared, const T& forward_bias) {
        return detail::bsim::junction_current(prepared.drain_junction, forward_bias);
    }

    /// The channel current and each leakage by itself.
    template <Real P, Holds<P> T>
    [[nodiscard]] static BsimComponents<T> components(const Prepared<P>& prepared, const T& vgs, const T& vds,
                                                      const T& vbs) {
        return detail::bsim::bsim4_components(prepared, channel(prepared, vgs, vds, vbs), vgs, vds, vbs);
    }

    /// What triode_current() takes.
    template <Real P, Holds<P> T>
    [[nodiscard]] static TriodeFactors<T> triode_factors(const Prepared<P>& prepared, const T& vgs, const T& vds,
                                                         const T& vbs) {
        return detail::bsim::triode_factors(prepared.channel, channel(prepared, vgs, vds, vbs));
    }

    /// The rest is what a DynamicModel gives: see model/dynamic.hpp.
    [[nodiscard]] static std::vector<Finding> check_dynamic(const Parameters<double, Schema>& values,
                                                            const Geometry<double>& geometry, double temperature);

    /// The result stays right for a `prepared` that add_to_delvto() has changed since.
    template <Real P>
    [[nodiscard]] static Dynamic<P> prepare_dynamic(const Parameters<P, Schema>& values, const Geometry<P>& geometry,
                                                    const P& temperature, const Prepared<P>& prepared) {
        namespace bsim = detail::bsim;
        const bsim::Bsim4Card<P> card(values, geometry);
        return bsim::prepare_bsim4_dynamic(card, bsim::nominal_values(card), bsim::Temperatures<P>::all(temperature),
                                           temperature, prepared);
    }

    template <Real P, Holds<P> T>
    [[nodiscard]] static IntrinsicState<T> intrinsic_state(const Prepared<P>& prepared, const Dynamic<P>& dynamic,
                                                           const T& vgs, const T& vds, const T& vbs) {
        namespace bsim = detail::bsim;
        detail::Oriented<T> bias = detail::orient(vgs, vds, vbs);
        bsim::ChannelState<T> state = bsim::bsim4_channel(prepared.channel, bias.vgs, bias.vds, bias.vbs);
        return {bsim::bsim4_intrinsic(prepared, state, vgs, vds, vbs),
                bsim::bsim4_charges(dynamic.channel, prepared.channel, state, bias)};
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
                                               const InternalVoltages<T>& internal,
                                               const std::type_identity_t<T>& frequency) {
        return detail::bsim::bsim4_noise(
            prepared, dynamic.channel, dynamic.noise, internal, frequency, [&](const auto& bias) {
                return detail::bsim::bsim4_channel(prepared.channel, bias.vgs, bias.vds, bias.vbs);
            });
    }

    template <Real P, Holds<P> T>
    [[nodiscard]] static ChannelLevels<T> channel_levels(const Prepared<P>& prepared, const T& vgs, const T& vds,
                                                         const T& vbs) {
        const detail::bsim::ChannelState<T> state = channel(prepared, vgs, vds, vbs);
        return {state.vth, state.vdsat};
    }

private:
    template <Real P, Holds<P> T>
    [[nodiscard]] static detail::bsim::ChannelState<T> channel(const Prepared<P>& prepared, const T& vgs, const T& vds,
                                                               const T& vbs) {
        detail::Oriented<T> bias = detail::orient(vgs, vds, vbs);
        return detail::bsim::bsim4_channel(prepared.channel, bias.vgs, bias.vds, bias.vbs);
    }
};

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/devices/bsim/impl/bsim4.hpp>
#endif
