#pragma once
/// Weak avalanche: impact ionisation in the pinched-off part of the channel. Section 4.2.16.

#include <fetkit/devices/psp/psp103/body.hpp>
#include <fetkit/devices/psp/psp103/channel.hpp>
#include <fetkit/devices/psp/psp103/instance.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA::detail::psp {

template <Real P>
struct Avalanche {
    P strength;        ///< a1
    P onset;           ///< a2 [V]
    P channel_share;   ///< a3, the weight of the voltage that the gradual channel takes.
    P by_body;         ///< a4 [V^-0.5]
    P root_potential;  ///< sqrt(phib)
    bool active;
};

template <Real P>
[[nodiscard]] Avalanche<P> avalanche_of(const Psp103Card<P>& p, const Instance<P>& it, const Body<P>& body) {
    const P strength = max(it.product_rule(p["a1o"], p["a1l"], p["a1w"]), 0.0);
    return {.strength = strength,
            .onset = it.at_temperature(p["a2o"], -p["sta2o"]),
            .channel_share = max(it.product_rule(p["a3o"], p["a3l"], p["a3w"]), 0.0),
            .by_body = max(it.product_rule(p["a4o"], p["a4l"], p["a4w"]), 0.0),
            .root_potential = sqrt(body.bulk_potential),
            .active = p.option("swimpact") != 0 && is_active(strength)};
}

/// Pairs made for each carrier of the channel, Mavl.
template <Real P, Holds<P> T>
[[nodiscard]] T avalanche_multiplication(const Avalanche<P>& avalanche, const SourceEnd<T>& source,
                                         const ChannelState<T>& channel, const T& vds) {
    const T excess = vds - avalanche.channel_share * channel.rise;
    const Mask<T> quiet = primal(excess) <= 1e-30;
    if (!avalanche.active || all(quiet)) return 0.0;
    const T widening = sqrt(square(avalanche.root_potential) + source.vsb) - avalanche.root_potential;
    const T multiplication = excess * exp(-avalanche.onset * (1.0 + avalanche.by_body * widening) / excess);
    return select(quiet, 0.0, avalanche.strength * multiplication);
}

}  // namespace fetkit::inline FETKIT_ISA::detail::psp
