#pragma once
/// The channel equations take the lower end for the source; this turns a bias that way and the charges back.

#include <fetkit/model/bias.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::psp {

/// Voltages [V] with N-type signs and vds >= 0.
template <Real T>
struct Oriented {
    T vgs;
    T vds;
    T vsb;
    Mask<T> reversed;  ///< Where the terminal called drain acts as the source.
};

template <Real T>
[[nodiscard]] Oriented<T> orient(const T& vgs, const T& vds, const T& vbs) {
    const Mask<T> reversed = primal(vds) < 0.0;
    const T source = select(reversed, vds, 0.0);
    return {vgs - source, select(reversed, -vds, vds), source - vbs, reversed};
}

template <Real T, Real Scale>
[[nodiscard]] Charges<T> on_terminals(const Charges<T>& oriented, const Mask<T>& reversed, const Scale& scale) {
    return {.qd = scale * select(reversed, oriented.qs, oriented.qd),
            .qg = scale * oriented.qg,
            .qs = scale * select(reversed, oriented.qd, oriented.qs),
            .qb = scale * oriented.qb};
}

}  // namespace fetkit::inline FETKIT_ISA::detail::psp
