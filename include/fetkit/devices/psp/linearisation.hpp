#pragma once
/// Symmetric linearisation: the inversion charge as a straight line in the surface potential, drawn through the
/// potential midpoint so that source and drain stay interchangeable. Gildenblat et al., eq. (5).

#include <fetkit/devices/psp/equation.hpp>
#include <fetkit/devices/psp/surface_potential.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::psp {

/// Lanes with no channel. Just above flat band the inversion charge is below 1e-15 V at any junction bias.
template <Real T>
[[nodiscard]] Mask<T> has_no_channel(const Equation<T>& source) {
    return primal(source.drive) <= 1e-6;
}

/// A small rise of u from source to drain, as a series in the residual that the source's potential leaves in the
/// drain's equation.
/// @param lost  1 - exp(-Vds / phit), the share of the electrons that is gone at the drain
template <Real T>
[[nodiscard]] T small_rise(const Equation<T>& drain, const Surface<T>& source, const T& lost) {
    const T& u = source.potential;
    const ChiSeries<T> chi_there = chi_series<Chi::psp>(u);
    const T residual = lost * source.inversion;
    const Surface<T> seen{u, source.depletion, source.inversion - residual};
    const Parabola<T> local = parabola_at(drain, seen, chi_there);
    const T chi_third = 12.0 * chi_there.first * (2.0 * chi_there.value - 1.0) * (0.5 - 0.5 * chi_there.value);
    const T third =
        seen.inversion - (source.depletion - u + 1.0) + drain.minority * (u + 1.0 + chi_there.value - chi_third);
    const T gain = 1.0 / local.slope;
    const T linear = drain.body_squared * residual * gain;
    const T quadratic = local.bend * gain;
    const T cubic = 2.0 * square(quadratic) - drain.body_squared * third * gain * (1.0 / 6.0);
    return linear * (1.0 + linear * (quadratic + linear * cubic));
}

/// How closely the two ends of the channel are solved.
struct Accuracy {
    int corrections;
    double series_below;  ///< A smaller rise comes from small_rise, because the difference of two roots loses digits.
};

template <Real T>
struct DrainEnd {
    T rise;       ///< u at the drain less u at the source
    T inversion;  ///< D at the drain
};

/// The series gives the derivatives too only where no drain voltage can raise u beyond its range: elsewhere its third
/// derivative would be too rough.
template <Real T>
[[nodiscard]] DrainEnd<T> drain_end(const Equation<T>& drain, const Surface<T>& source, const T& lost,
                                    Accuracy accuracy) {
    const Mask<T> weak = primal(drain.body_squared) * primal(source.inversion) <
                         2.0 * accuracy.series_below * (primal(drain.drive) - primal(source.potential));
    const Surface<T> root = all(weak) ? source : solve(drain, accuracy.corrections);
    const T difference = root.potential - source.potential;
    const Mask<T> small = weak || (primal(difference) < accuracy.series_below && !has_no_channel(drain));
    if (!any(small)) return {difference, root.inversion};
    const T series = small_rise(drain, source, lost);
    const T rise = select(weak, series, select(small, (difference - primal(difference)) + primal(series), difference));
    return {rise, inversion_term<Chi::psp>(drain, source.potential + rise)};
}

/// The state half way up the potential, in thermal voltages.
template <Real T>
struct Midpoint {
    Surface<T> surface;
    T rise;            ///< u at the drain less u at the source
    T mean_inversion;  ///< The mean of D at the two ends.
};

/// @param drain_bias  the drain's quasi-Fermi potential above the source's, in thermal voltages; not negative
template <Real T>
[[nodiscard]] Midpoint<T> midpoint_of(const Equation<T>& equation, const Surface<T>& source, const T& drain_bias,
                                      Accuracy accuracy) {
    const T kept = exp(-drain_bias);
    const Mask<T> cancels = primal(drain_bias) < 1e-3;
    const T lost = any(cancels) ? select(cancels, -expm1(-drain_bias), 1.0 - kept) : 1.0 - kept;
    const Equation<T> drain{equation.drive, equation.body, equation.body_squared, equation.barrier + drain_bias,
                            equation.minority * kept};
    const auto [rise, drain_inversion] = drain_end(drain, source, lost, accuracy);
    const T u = source.potential + 0.5 * rise;
    const T depletion = depletion_term(u);
    const T mean_inversion = 0.5 * (source.inversion + drain_inversion);
    // D = (xg - u)^2 / G^2 - P is nearly a parabola in u, so its middle follows from its ends without cancellation.
    const T sag = 0.125 * square(rise) * (depletion - u + 1.0 - 2.0 / equation.body_squared);
    return {{u, depletion, mean_inversion + sag}, rise, mean_inversion};
}

/// The charges per area at one point of the channel, over Cox [V].
template <Real T>
struct Sheet {
    T oxide;      ///< The voltage over the oxide: the gate's charge.
    T bulk;       ///< qb
    T inversion;  ///< qi
    T slope;      ///< alpha = -d qi / d psi [1]
};

/// For u > 0. `gate_gain` is -d(oxide voltage) / d psi: 1 unless the gate depletes.
template <Real T, Real Thermal, Real Gain>
[[nodiscard]] Sheet<T> sheet_at(const Equation<T>& equation, const Surface<T>& at, const Thermal& thermal_voltage,
                                const Gain& gate_gain) {
    const T scale = equation.body * thermal_voltage;
    const T bulk = sqrt(at.depletion);
    const T total = sqrt(at.depletion + at.inversion);
    return {scale * total, scale * bulk, scale * at.inversion / (total + bulk),
            gate_gain + 0.5 * equation.body * (at.potential - at.depletion) / bulk};
}

}  // namespace fetkit::inline FETKIT_ISA::detail::psp
