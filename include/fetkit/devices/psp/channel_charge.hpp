#pragma once
/// Ward-Dutton charges: the linearised inversion charge integrated along the channel, the drain taking the weight y /
/// L.
/// PSP 103.6 manual, section 4.3.2: `bow` is its Fj, `gradual` its G(delta L) and `pinched` its Q(delta L).

#include <fetkit/devices/psp/linearisation.hpp>
#include <fetkit/model/bias.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::psp {

/// The charges over Cox W L [V], with N-type signs and the drain at the higher potential.
/// @param rise       psi [V]
/// @param scale      H [V]
/// @param gradual    the share of the length that is not pinched off; the rest holds the drain end's charge density
/// @param gate_gain  as in sheet_at
template <Real T>
[[nodiscard]] Charges<T> ward_dutton_charges(const Sheet<T>& middle, const T& rise, const T& scale,
                                             const T& gradual = 1.0, const T& gate_gain = 1.0) {
    const T bow = 0.5 * rise / scale;
    const T tilt = middle.slope * rise;
    const T pinched = (1.0 - gradual) * (middle.inversion - 0.5 * tilt);
    const T gate = middle.oxide + gate_gain * rise * (gradual * bow * (1.0 / 6.0) - 0.5 * (1.0 - gradual));
    const T channel = gradual * (middle.inversion + tilt * bow * (1.0 / 6.0)) + pinched;
    const T gradual_moment = middle.inversion - tilt * (1.0 - bow - 0.2 * square(bow)) * (1.0 / 6.0);
    const T drain = 0.5 * (square(gradual) * gradual_moment + (1.0 + gradual) * pinched);
    return {.qd = -drain, .qg = gate, .qs = drain - channel, .qb = channel - gate};
}

}  // namespace fetkit::inline FETKIT_ISA::detail::psp
