#pragma once
/// The bias-independent work for BSIM4's charges and noise, which a DC analysis never does.

#include <fetkit/devices/bsim/bsim4/charges.hpp>
#include <fetkit/devices/bsim/bsim4/noise.hpp>
#include <fetkit/devices/bsim/bsim4/prepare.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

template <Real P>
struct Bsim4Dynamic {
    Bsim4ChannelCharge<P> channel;
    Overlap<P> source_overlap, drain_overlap;
    P bulk_overlap;  ///< [F]
    JunctionCharge<P> source_junction, drain_junction;
    Bsim4Noise<P> noise;
    bool overlap_on_electrode;
    bool non_quasi_static;
};

/// Takes what prepare_bsim4() took and gave, and the lattice's temperature [K] for the noise.
template <Real P>
[[nodiscard]] Bsim4Dynamic<P> prepare_bsim4_dynamic(const Bsim4Card<P>& card, const Values<P>& nominal,
                                                    const Temperatures<P>& t, const P& lattice,
                                                    const Bsim4Prepared<P>& p) {
    const Values<P> v = bsim4_instance_values(card, nominal, t);
    const ActiveSize<P> size = active_size(card);
    const P& count = p.channel.count;
    const P rise = t.junction - v.stack.tnom;
    return {prepare_channel_charge(card, v, size, t.threshold, p.channel),
            prepare_bsim4_overlap<P>(card, v.stack, Side::source, size.width * count),
            prepare_bsim4_overlap<P>(card, v.stack, Side::drain, size.width * count),
            card.value_or("cgbo", 2.0 * card.or_else("dwc", "wint") * v.stack.cox) * size.length * count,
            prepare_bsim4_junction_charge(card, Side::source, rise),
            prepare_bsim4_junction_charge(card, Side::drain, rise),
            prepare_bsim4_noise<P>(card, v.stack, p.channel, size.length * size.width * count, lattice),
            card.option("rgatemod") == 3,
            card.option("trnqsmod") != 0 || card.option("acnqsmod") != 0};
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
