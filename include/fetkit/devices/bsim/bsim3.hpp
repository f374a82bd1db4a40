#pragma once
/// BSIM3v3 at DC, versions 3.2 and 3.3, by the BSIM Group of the University of California, Berkeley.
/// Its members mean what those of Bsim4 do.

#include <fetkit/devices/bsim/bsim3/prepare.hpp>
#include <fetkit/devices/bsim/bsim3/table.hpp>
#include <fetkit/devices/bsim/components.hpp>
#include <fetkit/devices/bsim/effects/channel.hpp>
#include <fetkit/devices/bsim/effects/junction.hpp>
#include <fetkit/model/bias.hpp>
#include <fetkit/model/concepts.hpp>
#include <fetkit/model/network.hpp>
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

    [[nodiscard]] static Parameters<double, Schema> parameters() { return Parameters<double, Schema>(); }

    [[nodiscard]] static ForeignName foreign(std::string_view key) { return detail::bsim::bsim3_foreign(key); }

    [[nodiscard]] static std::vector<Finding> check(const Parameters<double, Schema>& values,
                                                    const Geometry<double>& geometry, double temperature) {
        return detail::bsim::check_bsim3(values, geometry, temperature);
    }

    template <Real P>
    [[nodiscard]] static Prepared<P> prepare(const Parameters<P, Schema>& values, const Geometry<P>& geometry,
                                             const P& temperature) {
        return detail::bsim::prepare_bsim3(detail::bsim::Bsim3Card<P>(values, geometry), temperature);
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
        return {.drain = select(primal(vds) < 0.0, -i.ids, i.ids + i.isub), .bulk = -i.isub};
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
        detail::bsim::Channel<T> c = detail::bsim::bsim3_channel(prepared.channel, bias.vgs, bias.vds, bias.vbs);
        return {.ids = c.ids, .isub = c.isub, .vth = c.vth, .vdsat = c.vdsat};
    }
};

}  // namespace fetkit::inline FETKIT_ISA
