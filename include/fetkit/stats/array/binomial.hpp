#pragma once
/// How often an array of independent cells has more bad ones than spares.

#include <boost/math/special_functions/beta.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/stats/array_result.hpp>

#include <algorithm>
#include <cmath>

namespace fetkit::inline FETKIT_ISA::detail::rare {

/// The upper tail of the binomial law, as an incomplete beta function. NaN for a rate of NaN.
[[nodiscard]] inline double binomial_loss(const CellArray& array, double rate) {
    using InDouble = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
    if (!(rate > 0.0 && rate < 1.0)) return std::clamp(rate, 0.0, 1.0);
    if (array.spares == 0.0) return -std::expm1(array.cells * std::log1p(-rate));
    return boost::math::ibeta(array.spares + 1.0, array.cells - array.spares, rate, InDouble());
}

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
