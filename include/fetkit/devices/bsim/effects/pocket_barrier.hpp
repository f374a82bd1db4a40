#pragma once
/// BSIM4's drain-induced threshold shift: the drain lowers the barrier of its pocket implant, even in a long channel.

#include <fetkit/devices/bsim/card.hpp>
#include <fetkit/devices/bsim/effects/limits.hpp>
#include <fetkit/devices/bsim/effects/single_variable.hpp>
#include <fetkit/devices/bsim/effects/threshold.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

template <Real P>
struct PocketBarrier {
    P length_ratio;     ///< dvtp0 / leff
    P decay;            ///< [1/V]
    P thermal_voltage;  ///< [V]
    P step, step_rate;  ///< Of the saturating term that version 4.7 added [V], [1/V].
    bool active;
    bool has_step;
};

template <Real P, class Schema>
[[nodiscard]] PocketBarrier<P> prepare_pocket_barrier(const SizedCard<P, Schema>& card, const P& thermal_voltage) {
    const P length_ratio = max(card["dvtp0"], 0.0) / card.size.leff;
    PocketBarrier<P> c{length_ratio, card["dvtp1"], thermal_voltage, 0.0, card["dvtp4"], is_active(length_ratio),
                       false};
    if (card.version >= 470 && is_active(c.step_rate)) {
        c.step = card["dvtp5"] + card["dvtp2"] * exp_then_line(-card["dvtp3"] * log(card.size.leff), exponent_limit);
        c.has_step = is_active(c.step);
    }
    return c;
}

/// The threshold [V] with the shift of eq. (2.22), whose logarithm is turned over to drop its sign.
template <Real P, Holds<P> T>
[[nodiscard]] T with_pocket_barrier(const PocketBarrier<P>& c, const ThresholdAndSwing<T>& plain, const T& vds) {
    T vth = plain.vth;
    if (c.active) {
        vth += plain.swing * along<P>(vds, [&](const auto& v) {
                   return c.thermal_voltage * log(1.0 + c.length_ratio * (1.0 + exp(-c.decay * v)));
               });
    }
    if (c.has_step) {  // step tanh(step_rate vds)
        vth -= along<P>(
            vds, [&](const auto& v) { return c.step - 2.0 * c.step / (1.0 + bounded_exp(2.0 * c.step_rate * v)); });
    }
    return vth;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
