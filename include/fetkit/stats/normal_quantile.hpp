#pragma once
/// The inverse of normal_cdf.

#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA::detail {

/// Accurate for small `probability`; for the upper tail negate the quantile of its own probability.
[[nodiscard]] double normal_quantile(double probability);

}  // namespace fetkit::inline FETKIT_ISA::detail

#ifndef FETKIT_COMPILED
#include <fetkit/stats/impl/normal_quantile.hpp>
#endif
