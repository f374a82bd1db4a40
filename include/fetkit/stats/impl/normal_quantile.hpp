#pragma once

#include <boost/math/special_functions/erf.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/stats/normal_quantile.hpp>
#include <limits>
#include <numbers>

namespace fetkit::inline FETKIT_ISA::detail {

FETKIT_ENTRY double normal_quantile(double probability) {
    using InDouble = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
    if (!(probability > 0.0 && probability < 1.0)) return (probability - 0.5) * std::numeric_limits<double>::infinity();
    return -std::numbers::sqrt2 * boost::math::erfc_inv(2.0 * probability, InDouble());
}

}  // namespace fetkit::inline FETKIT_ISA::detail
