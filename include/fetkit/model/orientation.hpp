#pragma once
/// Channel equations take the lower end for the source; this turns a bias that way, and charges back.
/// Voltages have N-type signs.

#include <fetkit/model/bias.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail {

/// The voltages against whichever end is lower, since that end acts as the source.
template <Real T>
struct Oriented {
    Mask<T> reversed;
    T vgs, vds, vbs;
};

template <Real T>
[[nodiscard]] Oriented<T> orient(const T& vgs, const T& vds, const T& vbs) {
    const Mask<T> reversed = primal(vds) < 0.0;
    if (!any(reversed)) return {reversed, vgs, vds, vbs};
    const T lower_end = select(reversed, vds, 0.0);
    return {reversed, vgs - lower_end, vds - 2.0 * lower_end, vbs - lower_end};
}

template <Real T, Real Scale>
[[nodiscard]] Charges<T> on_terminals(const Charges<T>& oriented, const Mask<T>& reversed, const Scale& scale) {
    return {.qd = scale * select(reversed, oriented.qs, oriented.qd),
            .qg = scale * oriented.qg,
            .qs = scale * select(reversed, oriented.qd, oriented.qs),
            .qb = scale * oriented.qb};
}

}  // namespace fetkit::inline FETKIT_ISA::detail
