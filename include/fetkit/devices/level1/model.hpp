#pragma once
/// SPICE's level 1: the square law of Shichman and Hodges, with body effect and channel-length modulation.
/// Its members are those of a DynamicModel; see <fetkit/model/dynamic.hpp>.

#include <fetkit/devices/bsim/effects/junction.hpp>
#include <fetkit/devices/level1/channel.hpp>
#include <fetkit/devices/level1/check.hpp>
#include <fetkit/devices/level1/prepare.hpp>
#include <fetkit/devices/level1/table.hpp>
#include <fetkit/model/bias.hpp>
#include <fetkit/model/concepts.hpp>
#include <fetkit/model/dynamic.hpp>
#include <fetkit/model/network.hpp>
#include <fetkit/model/network_response.hpp>
#include <fetkit/model/orientation.hpp>
#include <fetkit/model/parameters.hpp>
#include <fetkit/numeric/config.hpp>

#include <string_view>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

struct Level1 {
    static constexpr std::string_view name = "SPICE level 1";
    /// The w or l [m] of a deck's transistor if neither its line nor its card gives one.
    static constexpr double default_size = 100e-6;
    using Schema = detail::level1::Schema;
    template <Real P>
    using Prepared = detail::level1::Prepared<P>;
    template <Real P>
    using Dynamic = detail::level1::Dynamic<P>;

    [[nodiscard]] static Parameters<double, Schema> parameters() { return Parameters<double, Schema>(); }

    [[nodiscard]] static ForeignName foreign(std::string_view key) { return detail::level1::foreign_name(key); }

    [[nodiscard]] static std::vector<Finding> check(const Parameters<double, Schema>& values,
                                                    const Geometry<double>& geometry, double temperature) {
        return detail::level1::check(values, geometry, temperature);
    }

    template <Real P>
    [[nodiscard]] static Prepared<P> prepare(const Parameters<P, Schema>& values, const Geometry<P>& geometry,
                                             const P& temperature) {
        return detail::level1::prepare(values, geometry, temperature);
    }

    template <Real P>
    static void add_to_delvto(const Prepared<P>& from, const P& change, Prepared<P>& to) {
        to.channel.vto = from.channel.vto + from.polarity * change;
    }

    template <Real P, Real B>
    [[nodiscard]] static Currents<Common<P, B>> evaluate(const Prepared<P>& prepared, const Bias<B>& bias) {
        return currents_of(operating_point(Level1{}, prepared, bias));
    }

    template <Real P, Holds<P> T>
    [[nodiscard]] static IntrinsicCurrents<T> intrinsic(const Prepared<P>& prepared, const T& vgs, const T& vds,
                                                        const T& vbs) {
        const detail::Oriented<T> bias = detail::orient(vgs, vds, vbs);
        return {.drain = drain_current(prepared.channel, bias, inversion_at(prepared.channel, bias))};
    }

    template <Real P, Holds<P> T>
    [[nodiscard]] static T source_junction(const Prepared<P>& prepared, const T& forward_bias) {
        return detail::bsim::diode_current(prepared.source_junction, forward_bias);
    }

    template <Real P, Holds<P> T>
    [[nodiscard]] static T drain_junction(const Prepared<P>& prepared, const T& forward_bias) {
        return detail::bsim::diode_current(prepared.drain_junction, forward_bias);
    }

    [[nodiscard]] static std::vector<Finding> check_dynamic(const Parameters<double, Schema>& values,
                                                            const Geometry<double>& /*geometry*/, double temperature) {
        return detail::level1::check_dynamic(values, temperature);
    }

    template <Real P>
    [[nodiscard]] static Dynamic<P> prepare_dynamic(const Parameters<P, Schema>& values, const Geometry<P>& geometry,
                                                    const P& temperature, const Prepared<P>& /*prepared*/) {
        return detail::level1::prepare_dynamic(values, geometry, temperature);
    }

    template <Real P, Holds<P> T>
    [[nodiscard]] static IntrinsicState<T> intrinsic_state(const Prepared<P>& prepared, const Dynamic<P>& dynamic,
                                                           const T& vgs, const T& vds, const T& vbs) {
        const detail::Oriented<T> bias = detail::orient(vgs, vds, vbs);
        const detail::level1::Inversion<T> channel = inversion_at(prepared.channel, bias);
        return {{.drain = drain_current(prepared.channel, bias, channel)},
                meyer_charges(prepared.channel, dynamic.oxide, bias, channel)};
    }

    template <Real P, Holds<P> T>
    [[nodiscard]] static OverlapCharges<T> overlap_charges(const Prepared<P>& /*prepared*/, const Dynamic<P>& dynamic,
                                                           const T& vgs, const T& vgd, const T& vgb) {
        return {dynamic.source_overlap * vgs, dynamic.drain_overlap * vgd, dynamic.bulk_overlap * vgb};
    }

    template <Real P, Holds<P> T>
    [[nodiscard]] static T source_junction_charge(const Prepared<P>& /*prepared*/, const Dynamic<P>& dynamic,
                                                  const T& forward_bias) {
        return detail::level1::junction_charge(dynamic.source_junction, forward_bias);
    }

    template <Real P, Holds<P> T>
    [[nodiscard]] static T drain_junction_charge(const Prepared<P>& /*prepared*/, const Dynamic<P>& dynamic,
                                                 const T& forward_bias) {
        return detail::level1::junction_charge(dynamic.drain_junction, forward_bias);
    }

    /// SPICE's thermal noise is that of 2/3 gm at any bias, so it vanishes with vds.
    template <Real P, Holds<P> T>
    [[nodiscard]] static NoiseSources<T> noise(const Prepared<P>& prepared, const Dynamic<P>& dynamic,
                                               const InternalVoltages<T>& u, const T& frequency) {
        const detail::level1::SquareLaw<P>& law = prepared.channel;
        const detail::Oriented<T> bias = detail::orient(u[0], u[1], u[2]);
        const detail::level1::Inversion<T> channel = inversion_at(law, bias);
        const T gm = law.beta * (1.0 + law.lambda * bias.vds) * channel.vdseff;
        const T current = drain_current(law, bias, channel) - drain_junction(prepared, u[4]);
        NoiseSources<T> sources;
        sources.channel = 8.0 / 3.0 * detail::boltzmann_constant * dynamic.temperature * abs(gm);
        sources.flicker = dynamic.kf * exp(dynamic.af * log(max(abs(current), 1e-38))) / frequency;
        sources.temperature = dynamic.temperature;
        return sources;
    }

    template <Real P, Holds<P> T>
    [[nodiscard]] static ChannelLevels<T> channel_levels(const Prepared<P>& prepared, const T& vgs, const T& vds,
                                                         const T& vbs) {
        const detail::level1::Inversion<T> channel = inversion_at(prepared.channel, detail::orient(vgs, vds, vbs));
        return {prepared.channel.vto + channel.body_effect, channel.vdsat};
    }
};

}  // namespace fetkit::inline FETKIT_ISA
