#pragma once
/// The gate's overlap of a diffusion, whose lightly doped part a negative gate depletes.

#include <fetkit/devices/bsim/effects/limits.hpp>
#include <fetkit/devices/bsim/effects/single_variable.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

/// Of all fingers and devices.
template <Real P>
struct Overlap {
    P fixed;       ///< The heavily doped part and the fringe [F].
    P depletable;  ///< The lightly doped part [F].
    P kappa;       ///< The square of its body factor [V].
    bool depletes;
    double rounding = 0.02;  ///< Of the corner where depletion starts [V].
};

/// On the gate [C], `gate` being its voltage against the diffusion: eqs. (7.87) and (7.88), whose Vgs,overlap is minus
/// `reverse`.
template <Real P, Holds<P> T>
[[nodiscard]] T overlap_charge(const Overlap<P>& c, const T& gate) {
    if (!c.depletes) return c.fixed * gate;
    return along<P>(gate, [&](const auto& v) {
        const auto reverse = smooth_ramp(-(v + c.rounding), 4.0 * c.rounding);
        const auto depleted = sqrt(c.kappa * (0.25 * c.kappa + reverse)) - 0.5 * c.kappa;
        return c.fixed * v + c.depletable * (v + reverse - depleted);
    });
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
