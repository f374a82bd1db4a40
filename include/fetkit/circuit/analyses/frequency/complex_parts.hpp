#pragma once
/// The real curves of a complex signal: `vr`, `vi`, `vm`, `vdb` and `vp`, each with the error that it may have.

#include <fetkit/circuit/analyses/frequency/spacing.hpp>
#include <fetkit/circuit/analyses/small_signal_circuit.hpp>
#include <fetkit/numeric/complex.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/math.hpp>
#include <fetkit/spice/typed/measure.hpp>

#include <numbers>

namespace fetkit::inline FETKIT_ISA::detail {

/// The share of the accuracy that a curve gets: a crossing errs by the curve's error over its slope, which is a half
/// at a -3 dB point and less above it.
inline constexpr double curve_share = 0.125;

/// The error allowed to a logarithm that is watched only for its singularities. Whatever its Q, a pole or zero at a
/// distance d in ln f gives an error of (h / d)^4 / 4, so steps h stay below a third of d and cannot pass over it.
inline constexpr double singularity_tolerance = 2e-3;

/// As phase(), to 1e-14, but in all lanes at once; the C library's atan2 would take longer than the solve.
[[nodiscard]] inline Pack angle_in_lanes(const Complex<Pack>& z) {
    constexpr double pi = std::numbers::pi;
    const Pack low = min(abs(z.re), abs(z.im));
    const Pack high = max(abs(z.re), abs(z.im));
    // The tangent of half the angle from the nearest axis or diagonal is at most tan(pi / 16).
    const PackMask diagonal = low > (std::numbers::sqrt2 - 1.0) * high;
    const Pack y = select(diagonal, low - high, low);
    const Pack x = select(diagonal, low + high, high);
    const Pack t = select(high == 0.0, 0.0, y / (x + sqrt(x * x + y * y)));
    Pack series = 0.0;
    for (int power = 19; power > 0; power -= 2) series = 1.0 / power - t * t * series;
    const Pack in_octant = 2.0 * t * series + select(diagonal, 0.25 * pi, 0.0);
    const Pack in_quadrant = select(abs(z.im) > abs(z.re), 0.5 * pi - in_octant, in_octant);
    const Pack in_half = select(z.re < 0.0, pi - in_quadrant, in_quadrant);
    return select(z.im < 0.0, -in_half, in_half) + 0.0 * (z.re + z.im);  // The last term keeps a NaN.
}

/// A phase goes on from `curve.before` by the nearest turn.
inline void read_part(const Phasor& signal, spice::MeasureInput::Part part, double accuracy, Curve& curve) {
    using Part = spice::MeasureInput::Part;
    constexpr double turn = 2.0 * std::numbers::pi;
    constexpr double decibels_a_neper = 20.0 * std::numbers::log10e;
    constexpr double least_part = 1e-9;  // Of the magnitude: a smaller part may be rounding.
    const double tolerance = curve_share * accuracy;
    const Complex<Pack>& z = signal.value;
    // A part that is small beside the magnitude, such as a capacitor's current, has digits of its own.
    const auto own_digits = [&] { return 0.5 * accuracy * max(abs(curve.value), abs(curve.before)); };
    if (part == Part::decibels) {
        curve.value = 0.5 * decibels_a_neper * log(squared_magnitude(z));
        curve.allowed = decibels_a_neper * (tolerance + signal.rounding / size_of(z));
    } else if (part == Part::magnitude) {
        curve.value = magnitude(z);
        curve.allowed = tolerance * curve.value + signal.rounding;
    } else if (part == Part::phase) {
        const Pack angle = angle_in_lanes(z);
        curve.value = angle + turn * floor((curve.before - angle) * (1.0 / turn) + 0.5);
        curve.allowed = min(own_digits(), tolerance) + least_part + signal.rounding / size_of(z);
    } else {
        curve.value = part == Part::imaginary ? z.im : z.re;
        curve.allowed = min(own_digits(), tolerance * size_of(z)) + least_part * size_of(z) + signal.rounding;
    }
}

/// A curve to watch beside a phase, which by itself would not show a whole turn at a double zero.
inline void read_zeros(const Phasor& signal, Curve& curve) {
    curve.value = 0.5 * log(squared_magnitude(signal.value));
    curve.allowed = singularity_tolerance + signal.rounding / size_of(signal.value);
}

}  // namespace fetkit::inline FETKIT_ISA::detail
