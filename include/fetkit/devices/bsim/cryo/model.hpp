#pragma once
/// BSIM4 from 1 K to 400 K. It takes a foundry card as it is, and from -40 C up it is that card exactly. Below, the
/// swing, threshold and mobility level off, and adjustments and effects fitted at `tcold` fade in.
///
///     Device<CryoBsim4> nmos;
///     nmos.set("vth0", 0.45).set("vth0_shift", 0.02).set("temperature", 4.2);

#include <fetkit/devices/bsim/bsim4.hpp>
#include <fetkit/devices/bsim/cryo/effects.hpp>
#include <fetkit/devices/bsim/cryo/table.hpp>
#include <fetkit/devices/bsim/cryo/temperature.hpp>
#include <fetkit/model/concepts.hpp>
#include <fetkit/model/device.hpp>
#include <fetkit/model/dynamic.hpp>
#include <fetkit/model/network.hpp>
#include <fetkit/numeric/config.hpp>

#include <cmath>
#include <cstddef>
#include <string_view>
#include <type_traits>
#include <vector>

namespace fetkit::inline FETKIT_ISA {
namespace detail::cryo {

template <Real P>
struct CryoPrepared : bsim::Bsim4Prepared<P> {
    Effects<P> effects;
};

/// The rows of a wrapping model that are BSIM4's.
template <Real P, class Schema>
[[nodiscard]] Parameters<P, bsim::Bsim4Schema> core_of(const Parameters<P, Schema>& parameters) {
    return parameters.slice(bsim::Bsim4Schema{}, 0);
}

inline void check_cold_use(const Parameters<double, CryoSchema>& p, double temperature,
                           std::vector<Finding>& findings) {
    if (temperature >= warm_limit) return;
    // What BSIM4 says of its laws being extrapolated does not apply.
    std::erase_if(findings, [](const Finding& found) { return found.parameter == "temperature" && !found.fatal; });
    if (p["tnom"] + zero_celsius < warm_limit) {
        findings.insert(findings.begin(),
                        {"tnom", "tnom = " + format_number(p["tnom"]) + " C: this is already a card for the cold",
                         "start from the foundry's room-temperature card"});
    }
    if (p.option("plain") == 1 && (p["vkink"] != 0.0 || p["kcoulomb"] != 0.0 || p["kbarrier"] != 0.0)) {
        findings.push_back({"plain", "plain = 1 allows none of vkink, kcoulomb and kbarrier", "remove them, or plain"});
    }
    if (!p.given("tcold")) {
        findings.push_back({"temperature", "the cryogenic laws have not been fitted to this device",
                            "fit them with cryo-fit, and give the temperature of the fit as tcold", false});
    } else if (std::abs(temperature - p["tcold"]) > 1.0 + 0.1 * p["tcold"]) {
        findings.push_back({"temperature",
                            "it was fitted at " + format_number(p["tcold"]) + " K, so its currents at " +
                                format_number(temperature) + " K are " +
                                (temperature > p["tcold"] ? "interpolation" : "extrapolation"),
                            "fit measurements taken at this temperature", false});
    }
}

}  // namespace detail::cryo

struct CryoBsim4 {
    static constexpr std::string_view name = "cryogenic BSIM4";
    using Schema = detail::cryo::CryoSchema;
    template <Real P>
    using Prepared = detail::cryo::CryoPrepared<P>;
    template <Real P>
    using Dynamic = Bsim4::Dynamic<P>;

    [[nodiscard]] static Parameters<double, Schema> parameters() { return Parameters<double, Schema>(); }
    [[nodiscard]] static ForeignName foreign(std::string_view key) { return Bsim4::foreign(key); }
    [[nodiscard]] static int scale_power(const Parameters<double, Schema>& values, std::string_view key) {
        return Bsim4::scale_power(detail::cryo::core_of(values), key);
    }

    [[nodiscard]] static std::vector<Finding> check(const Parameters<double, Schema>& values,
                                                    const Geometry<double>& geometry, double temperature);

    template <Real P>
    [[nodiscard]] static Prepared<P> prepare(const Parameters<P, Schema>& values, const Geometry<P>& geometry,
                                             const P& temperature) {
        namespace bsim = detail::bsim;
        namespace cryo = detail::cryo;
        const Parameters<P, Bsim4::Schema> core = cryo::core_of(values);
        const bsim::Bsim4Card<P> card(core, geometry);
        const P cold = cryo::coldness(temperature, values["tcold"]);
        return {bsim::prepare_bsim4(card, cryo::adjusted(values, cold, bsim::nominal_values(card)),
                                    cryo::temperatures(values, temperature)),
                cryo::prepare_effects(values, cold)};
    }

    /// The terminal currents, with the internal nodes solved.
    template <Real P, Real B>
    [[nodiscard]] static Currents<Common<P, B>> evaluate(const Prepared<P>& prepared, const Bias<B>& bias) {
        return currents_of(operating_point(CryoBsim4{}, prepared, bias));
    }

    /// The following take internal voltages with N-type signs.
    template <Real P, Holds<P> T>
    [[nodiscard]] static IntrinsicCurrents<T> intrinsic(const Prepared<P>& prepared, const T& vgs, const T& vds,
                                                        const T& vbs) {
        const detail::bsim::ChannelState<T> channel =
            detail::cryo::cold_channel(prepared.channel, prepared.effects, detail::orient(vgs, vds, vbs));
        return detail::bsim::bsim4_intrinsic<P>(prepared, channel, vgs, vds, vbs);
    }

    template <Real P, Holds<P> T>
    [[nodiscard]] static T source_junction(const Prepared<P>& prepared, const T& forward_bias) {
        return Bsim4::source_junction<P>(prepared, forward_bias);
    }

    template <Real P, Holds<P> T>
    [[nodiscard]] static T drain_junction(const Prepared<P>& prepared, const T& forward_bias) {
        return Bsim4::drain_junction<P>(prepared, forward_bias);
    }

    /// Charges and noise are BSIM4's on the cold channel, so they follow its threshold and swing.
    [[nodiscard]] static std::vector<Finding> check_dynamic(const Parameters<double, Schema>& values,
                                                            const Geometry<double>& geometry, double temperature);

    template <Real P>
    [[nodiscard]] static Dynamic<P> prepare_dynamic(const Parameters<P, Schema>& values, const Geometry<P>& geometry,
                                                    const P& temperature, const Prepared<P>& prepared) {
        namespace bsim = detail::bsim;
        namespace cryo = detail::cryo;
        const Parameters<P, Bsim4::Schema> core = cryo::core_of(values);
        const bsim::Bsim4Card<P> card(core, geometry);
        const P cold = cryo::coldness(temperature, values["tcold"]);
        return bsim::prepare_bsim4_dynamic<P>(card, cryo::adjusted(values, cold, bsim::nominal_values(card)),
                                              cryo::temperatures(values, temperature), temperature, prepared);
    }

    template <Real P, Holds<P> T>
    [[nodiscard]] static IntrinsicState<T> intrinsic_state(const Prepared<P>& prepared, const Dynamic<P>& dynamic,
                                                           const T& vgs, const T& vds, const T& vbs) {
        const detail::Oriented<T> bias = detail::orient(vgs, vds, vbs);
        const detail::bsim::ChannelState<T> channel =
            detail::cryo::cold_channel(prepared.channel, prepared.effects, bias);
        return {detail::bsim::bsim4_intrinsic<P>(prepared, channel, vgs, vds, vbs),
                detail::bsim::bsim4_charges(dynamic.channel, prepared.channel, channel, bias)};
    }

    template <Real P, Holds<P> T>
    [[nodiscard]] static OverlapCharges<T> overlap_charges(const Prepared<P>& prepared, const Dynamic<P>& dynamic,
                                                           const T& vgs, const T& vgd, const T& vgb) {
        return Bsim4::overlap_charges<P>(prepared, dynamic, vgs, vgd, vgb);
    }

    template <Real P, Holds<P> T>
    [[nodiscard]] static T source_junction_charge(const Prepared<P>& prepared, const Dynamic<P>& dynamic,
                                                  const T& forward_bias) {
        return Bsim4::source_junction_charge<P>(prepared, dynamic, forward_bias);
    }

    template <Real P, Holds<P> T>
    [[nodiscard]] static T drain_junction_charge(const Prepared<P>& prepared, const Dynamic<P>& dynamic,
                                                 const T& forward_bias) {
        return Bsim4::drain_junction_charge<P>(prepared, dynamic, forward_bias);
    }

    template <Real P, Holds<P> T>
    [[nodiscard]] static NoiseSources<T> noise(const Prepared<P>& prepared, const Dynamic<P>& dynamic,
                                               const InternalVoltages<T>& internal,
                                               const std::type_identity_t<T>& frequency) {
        return detail::bsim::bsim4_noise<P>(
            prepared, dynamic.channel, dynamic.noise, internal, frequency,
            [&](const auto& bias) { return detail::cryo::cold_channel(prepared.channel, prepared.effects, bias); });
    }

    template <Real P, Holds<P> T>
    [[nodiscard]] static ChannelLevels<T> channel_levels(const Prepared<P>& prepared, const T& vgs, const T& vds,
                                                         const T& vbs) {
        const detail::bsim::ChannelState<T> channel =
            detail::cryo::cold_channel(prepared.channel, prepared.effects, detail::orient(vgs, vds, vbs));
        return {channel.vth, channel.vdsat};
    }
};

/// A BSIM4 device as one of a model that builds on it: `on_card<CryoBsim4>(nmos)`.
template <Model M>
[[nodiscard]] Device<M> on_card(const Device<Bsim4>& given) {
    const Device<Bsim4> foundry = given.rebinned();
    Device<M> device{.geometry = foundry.geometry,
                     .temperature = foundry.temperature,
                     .origin = detail::same_bin<M>(foundry.origin)};
    for (std::size_t row = 0; row < foundry.parameters.table().size(); ++row) {
        if (foundry.parameters.given_at(row)) device.set(foundry.info(row).name, foundry.at(row));
    }
    return device;
}

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/devices/bsim/cryo/impl/model.hpp>
#endif
