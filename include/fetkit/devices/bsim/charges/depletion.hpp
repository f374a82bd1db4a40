#pragma once
/// The depletion charge of a source or drain junction: the integral of the capacitances of eqs. (11.13) to (11.19),
/// which follow a power law in reverse bias and its tangent in forward bias.

#include <fetkit/devices/bsim/effects/single_variable.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

#include <array>
#include <cstddef>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

/// The bottom of a junction or one of its edges, at temperature.
template <Real P>
struct JunctionPart {
    P capacitance;  ///< At zero bias, for all devices [F].
    P potential;    ///< [V]
    P grading;
};

/// From the card's values at tnom, `rise` being T - tnom [K] (section "Junction Diode CV Temperature" of chapter 13).
template <Real P>
[[nodiscard]] JunctionPart<P> at_temperature(const JunctionPart<P>& nominal, const P& capacitance_slope,
                                             const P& potential_slope, const P& rise) {
    return {nominal.capacitance * max(1.0 + capacitance_slope * rise, 0.0),
            max(max(nominal.potential, 0.1) - potential_slope * rise, 0.01), nominal.grading};
}

template <Real P>
struct JunctionCharge {
    /// scale (1 - (1 - v per_potential)^power) [C]
    struct PowerLaw {
        P scale, per_potential, power;
    };

    P linear, quadratic;  ///< The forward law [F], [F/V].
    std::array<PowerLaw, 3> laws;
    std::size_t law_count;
};

/// Parts without capacitance get no law, and parts of one shape share one. As in ngspice, a negative capacitance counts
/// in forward bias only.
template <Real P>
[[nodiscard]] JunctionCharge<P> prepare_junction_charge(const std::array<JunctionPart<P>, 3>& parts) {
    constexpr double least_power = 1e-6;  // A grading of 1 makes the law a logarithm, which this power approaches.
    JunctionCharge<P> c{};
    for (const JunctionPart<P>& part : parts) {
        const P per_potential = 1.0 / part.potential;
        c.linear += part.capacitance;
        c.quadratic += 0.5 * part.capacitance * part.grading * per_potential;
        const P power = select(abs(1.0 - primal(part.grading)) < least_power, least_power, 1.0 - part.grading);
        const P scale = select(primal(part.capacitance) < 0.0, 0.0, part.capacitance) * part.potential / power;
        if (!is_active(scale)) continue;
        auto& last = c.laws[c.law_count == 0 ? 0 : c.law_count - 1];
        if (!is_active(P(last.power - power)) && !is_active(P(last.per_potential - per_potential))) {
            last.scale += scale;
        } else {
            c.laws[c.law_count++] = {scale, per_potential, power};
        }
    }
    return c;
}

/// On the body's side [C], `bias` being forward.
template <Real P, Holds<P> T>
[[nodiscard]] T junction_charge(const JunctionCharge<P>& c, const T& bias) {
    return along<P>(bias, [&](const auto& v) {
        using Local = Isolated<P, T>;
        const Local forward = v * (c.linear + c.quadratic * v);
        const auto reversed = primal(v) < 0.0;
        if (!any(reversed)) return forward;
        const Local held = select(reversed, v, 0.0);
        Local reverse = 0.0;
        for (std::size_t k = 0; k < c.law_count; ++k) {
            const auto& law = c.laws[k];
            reverse += law.scale * (1.0 - exp(law.power * log(1.0 - held * law.per_potential)));
        }
        return Local(select(reversed, reverse, forward));
    });
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
