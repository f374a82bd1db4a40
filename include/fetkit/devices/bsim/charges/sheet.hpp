#pragma once
/// The charge of the inversion sheet, what it displaces from the body, and its shares at the two ends.
///
/// The manual gives these for each capmod and partition apart (chapter 7: eqs. 7.43 to 7.57, 7.58 to 7.70 and 7.71 to
/// 7.85). All are one integral of a charge that falls from `drive` at the source by D = abulk vdseff. With the mean of
/// the two ends, M = drive - D / 2, and r = D / M, which runs from 0 to 2 at pinch-off, they are polynomials in r:
///
///     inversion = M (1 + r^2 / 12)            body = (1 - abulk) vdseff (1/2 - r / 12)
///     drain = inversion / 2 - M (r / 12 - r^3 / 240)    for 40/60
///           = M (1 - r / 2)^2 / 2                       for 0/100

#include <fetkit/devices/bsim/effects/limits.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

/// The drain's and the source's share of the channel's charge in saturation.
enum class Partition { forty_sixty, fifty_fifty, zero_hundred };

[[nodiscard]] constexpr Partition partition_of(double xpart) {
    return xpart < 0.5 ? Partition::forty_sixty : xpart > 0.5 ? Partition::zero_hundred : Partition::fifty_fifty;
}

/// Charges over the capacitance that holds them [V].
template <Real T>
struct Sheet {
    T inversion;  ///< Its magnitude.
    T drain;      ///< The part of that which the drain supplies.
    T body;       ///< The change of the body's charge along the channel.
};

/// For 0 <= vdseff <= drive / abulk.
template <Real T>
[[nodiscard]] Sheet<T> sheet_charges(Partition partition, const T& drive, const T& abulk, const T& vdseff) {
    constexpr double empty_guard = 1e-20;  // [V] Keeps r finite in an empty channel.
    const T drop = abulk * vdseff;
    const T mean = drive - 0.5 * drop;
    const T ratio = drop / (mean + empty_guard);
    const T curvature = drop * ratio * (1.0 / 12.0);
    Sheet<T> out{mean + curvature, {}, (vdseff - drop) * (0.5 - ratio * (1.0 / 12.0))};
    if (partition == Partition::zero_hundred) {
        out.drain = 0.5 * (mean - drop) + 1.5 * curvature;
    } else if (partition == Partition::forty_sixty) {
        out.drain = 0.5 * out.inversion - drop * (1.0 / 12.0) + 0.05 * curvature * ratio;
    } else {
        out.drain = 0.5 * out.inversion;
    }
    return out;
}

/// The same at any vds >= 0, with the corner at pinch-off rounded as in eq. (7.74).
template <Real T>
[[nodiscard]] Sheet<T> rounded_sheet(Partition partition, const T& drive, const T& abulk, const T& vds) {
    constexpr double rounding = 0.02;  // [V]
    return sheet_charges(partition, drive, abulk, smooth_min(T(drive / abulk), vds, rounding));
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
