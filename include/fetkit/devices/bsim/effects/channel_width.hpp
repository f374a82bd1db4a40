#pragma once
/// The channel's width, which gate and body bias move.

#include <fetkit/devices/bsim/card.hpp>
#include <fetkit/devices/bsim/effects/body_bias.hpp>
#include <fetkit/devices/bsim/effects/limits.hpp>
#include <fetkit/devices/bsim/values.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

/// The narrowest channel [m].
inline constexpr double narrowest_channel = 2e-8;

template <Real P>
struct ChannelWidth {
    P base;  ///< The whole width, unless it is `active` [m].
    P gate_slope, body_factor;
    bool active;
};

template <Real P, class Schema>
[[nodiscard]] ChannelWidth<P> prepare_width(const SizedCard<P, Schema>& card, const Values<P>& v) {
    const P gate_slope = 2.0 * card["dwg"];
    const P body_factor = 2.0 * card["dwb"];
    const bool active = is_active(gate_slope) || is_active(body_factor);
    const P& weff = card.size.weff;
    return {active ? weff + body_factor * v.stack.root_phi : kept_above(weff, narrowest_channel), gate_slope,
            body_factor, active};
}

/// Of one finger [m]: eqs. (1.10) and (1.12).
template <Real P, Holds<P> T>
[[nodiscard]] T width_at(const ChannelWidth<P>& c, const Body<P, T>& body, const T& vgsteff) {
    if (!c.active) return c.base;
    return kept_above(body.spread(c.base - c.body_factor * body.root_potential) - c.gate_slope * vgsteff,
                      narrowest_channel);
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
