#pragma once
/// Retrograde doping: a profile that rises with depth acts as a uniform one whose level rises with the gate voltage.
/// The level is fixed at each bias, so the surface-potential equation keeps its form. Gildenblat et al., eq. (16).

#include <fetkit/devices/psp/smoothing.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::psp {

template <Real P>
struct Retrograde {
    P slope;     ///< dnsub [1/V]
    P onset;     ///< vnsub [V]
    P rounding;  ///< nslp [V^2]
    bool active;
};

template <Real P>
[[nodiscard]] Retrograde<P> retrograde_of(const P& slope, const P& onset, const P& rounding) {
    // Cards write 4e-16 for a slope that a fit has switched off.
    return {slope, onset, rounding, any(primal(slope) > 1e-15) || is_active(slope - primal(slope))};
}

/// N(Vgb) / N0.
template <Real P, Holds<P> T>
[[nodiscard]] T doping_ratio(const Retrograde<P>& profile, const T& vgb) {
    return 1.0 + profile.slope * smooth_max(vgb - profile.onset, 0.0, profile.rounding);
}

}  // namespace fetkit::inline FETKIT_ISA::detail::psp
