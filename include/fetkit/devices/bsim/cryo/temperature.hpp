#pragma once
/// Temperature laws that level off in the cold, and the fading of fitted adjustments towards the foundry's range.

#include <fetkit/devices/bsim/cryo/table.hpp>
#include <fetkit/devices/bsim/effects/temperature.hpp>
#include <fetkit/devices/bsim/values.hpp>
#include <fetkit/model/parameters.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

#include <cstddef>

namespace fetkit::inline FETKIT_ISA::detail::cryo {

/// 1 up to the temperature of the fit, 0 from `warm_limit` on, and a cubic with level ends between them.
template <Real P>
[[nodiscard]] P coldness(const P& temperature, const P& fitted_at) {
    const P x = clamp((warm_limit - temperature) / (warm_limit - fitted_at), 0.0, 1.0);
    return x * x * (3.0 - 2.0 * x);
}

/// An effective temperature [K] that follows the real one down to `floor` and stays there. The knee is a tenth of the
/// floor wide and 5 K at most, so the step to the real temperature at `warm_limit` is under 1e-9 K.
template <Real P>
[[nodiscard]] P levelled(const P& temperature, const P& floor) {
    const P knee = min(0.1 * floor, 5.0);
    return select(primal(temperature) < warm_limit, temperature + knee * softplus(P((floor - temperature) / knee)),
                  temperature);
}

/// With plain = 1 nothing levels off: kT/q is the real one, and the card's other laws fade out instead, which a card
/// without temperature coefficients reproduces in any simulator.
template <Real P>
[[nodiscard]] bsim::Temperatures<P> temperatures(const Parameters<P, CryoSchema>& p, const P& temperature) {
    if (p.option("plain") == 1) {
        const P without_laws =
            temperature + coldness(temperature, p["tcold"]) * (p["tnom"] + zero_celsius - temperature);
        return {temperature, without_laws, without_laws, temperature};
    }
    const P thermal = levelled(temperature, p["tswing"]);
    return {thermal, levelled(temperature, p["tthreshold"]), levelled(temperature, p["ttransport"]), thermal};
}

/// Applies the share `cold` of each shift, and of each factor's logarithm; a share of 0 changes no bit.
template <Real P>
[[nodiscard]] bsim::Values<P> adjusted(const Parameters<P, CryoSchema>& p, const P& cold, bsim::Values<P> values) {
    std::size_t row = first_own_row;
    for (const Adjustment<P>& change : adjustments<P>) {
        const P& amount = p.at(row++);
        P& value = values.*change.value;
        value = change.is_factor() ? P(value * exp(cold * log(amount))) : P(value + cold * amount);
    }
    values.vfb += cold * p["vth0_shift"];  // As with delvto, the flat band moves with the threshold.
    return values;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::cryo
