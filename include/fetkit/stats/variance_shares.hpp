#pragma once
/// Which shares of the variance a number of samples can support.
///
/// A share is a squared correlation r^2, less what chance gives. From n samples that of a variable without effect is
/// (chi^2 - 1) / n: 0 on average, so the sum of all shares is an unbiased measure of the linear part. But the positive
/// ones alone add up to about D / 2n for D variables, and the largest is near 2 ln(D) / n.

#include <fetkit/numeric/config.hpp>
#include <fetkit/stats/monte_carlo_result.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// The variance of the sum of the shares: from the chance correlations between the variables that matter, from the
/// part that is not linear and its heavy tails, and from the variables without effect.
[[nodiscard]] inline double variance_of_linear_share(double samples, double linear, const OutputStatistics& output) {
    const std::vector<double>& shares = output.contributions;
    const double squares = std::inner_product(shares.begin(), shares.end(), shares.begin(), 0.0);
    const double rest = std::max(0.0, 1.0 - linear);
    const double tails = std::max(0.0, output.excess_kurtosis);
    const double by_effects = 2.0 * std::max(0.0, linear * linear - squares) + linear * (4.0 * rest + linear * tails);
    return by_effects / samples + 2.0 * (static_cast<double>(shares.size()) - 1.0 + rest) / (samples * samples);
}

/// Takes `contributions` as unbiased shares, of either sign. Gives the nonlinear share, and leaves shares that are not
/// negative, sum to at most 1, and are NaN where chance could have made them and would show in whole percents.
inline void judge_shares(double samples, OutputStatistics& output) {
    constexpr double withheld = std::numeric_limits<double>::quiet_NaN();
    std::vector<double>& shares = output.contributions;
    const auto variables = static_cast<double>(shares.size());
    const double linear = std::clamp(std::accumulate(shares.begin(), shares.end(), 0.0), 0.0, 1.0);
    output.nonlinear_share_error = 1.96 * std::sqrt(variance_of_linear_share(samples, linear, output));
    output.nonlinear_share = output.nonlinear_share_error <= 0.25 ? 1.0 - linear : withheld;

    // In about one run of twenty, some variable without effect passes this.
    const double by_chance = -std::expm1(-(2.0 * std::log(variables) + 3.0) / (samples - 2.0));
    const bool chance_shows = by_chance > 0.02 || variables / (2.0 * samples) > 0.01;
    double total = 0.0;
    for (double& share : shares) {
        share = chance_shows && share < by_chance ? withheld : std::max(share, 0.0);
        if (share > 0.0) total += share;
    }
    for (double& share : shares) share /= std::max(total, 1.0);
}

}  // namespace fetkit::inline FETKIT_ISA::detail
