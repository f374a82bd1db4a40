#pragma once
/// What every transistor model takes and gives. All quantities are in SI units.

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/real.hpp>

namespace fetkit::inline FETKIT_ISA {

inline constexpr double zero_celsius = 273.15;      ///< [K]
inline constexpr double room_temperature = 300.15;  ///< [K], SPICE's default of 27 C.

/// Terminal voltages [V] against any common reference, with their real signs for N and P alike.
template <Real T = double>
struct Bias {
    T vg = 0.0;
    T vd = 0.0;
    T vs = 0.0;
    T vb = 0.0;

    template <Holds<T> U>
    [[nodiscard]] Bias<U> cast() const {
        return {vg, vd, vs, vb};
    }
};

/// Currents into the terminals [A]. They sum to zero.
template <Real T = double>
struct Currents {
    T id = 0.0;
    T ig = 0.0;
    T is = 0.0;
    T ib = 0.0;
};

/// Charges on the terminals [C]. They sum to zero.
template <Real T = double>
struct Charges {
    T qd = 0.0;
    T qg = 0.0;
    T qs = 0.0;
    T qb = 0.0;
};

/// Drawn size of an instance. Other instance values (junction areas, `delvto`) are rows of the model's table.
template <Real T = double>
struct Geometry {
    T w = 1e-6;  ///< Width of all fingers together [m].
    T l = 1e-6;  ///< Length [m].
    T nf = 1.0;  ///< Fingers.
    T m = 1.0;   ///< Identical devices in parallel.

    template <Holds<T> U>
    [[nodiscard]] Geometry<U> cast() const {
        return {w, l, nf, m};
    }
};

}  // namespace fetkit::inline FETKIT_ISA
