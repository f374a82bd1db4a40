#pragma once
/// What a Monte Carlo run gives.

#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/stats/quantile_sketch.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA {
namespace detail {
class MonteCarloRun;
}

struct Histogram {
    std::vector<double> edges;  ///< Evenly spaced, one more than there are counts.
    std::vector<std::uint64_t> counts;
};

/// The distribution of one output over the samples that converged. What too few samples cannot give is NaN.
class OutputStatistics {
public:
    std::string name;
    double mean = std::numeric_limits<double>::quiet_NaN();
    double sd = std::numeric_limits<double>::quiet_NaN();
    /// Of the mean, for independent samples. A Latin hypercube usually does much better.
    double standard_error = std::numeric_limits<double>::quiet_NaN();
    double skewness = std::numeric_limits<double>::quiet_NaN();
    double excess_kurtosis = std::numeric_limits<double>::quiet_NaN();
    double min = std::numeric_limits<double>::quiet_NaN();
    double max = std::numeric_limits<double>::quiet_NaN();
    /// For each variable, the share of the variance that a straight line in its standard normal explains. What the
    /// shares leave of 1 is due to curvature and interactions. In a run that is short for its number of variables, a
    /// share that cannot be told from chance is NaN.
    std::vector<double> contributions;
    /// For each variable, the slope of that line: the change of the output for one sigma.
    std::vector<double> sensitivities;
    /// The share of the variance that no straight line explains, and the half width of its 95 % interval. The share is
    /// NaN if that half width is above a quarter.
    double nonlinear_share = std::numeric_limits<double>::quiet_NaN();
    double nonlinear_share_error = std::numeric_limits<double>::quiet_NaN();

    /// The sample quantile for a probability from 0 to 1, interpolated between the sorted samples. No samples are kept,
    /// so it may be off by 0.2 % of its distance from the middle of the distribution, or from zero if that is near.
    [[nodiscard]] double quantile(double probability) const {
        if (!(probability >= 0.0 && probability <= 1.0)) {
            throw InputError("there is no quantile for the probability " + format_number(probability),
                             "give a probability from 0 to 1");
        }
        if (count_ == 0) return std::numeric_limits<double>::quiet_NaN();
        const double position = probability * static_cast<double>(count_ - 1);
        const auto rank = static_cast<std::uint64_t>(position);
        return std::lerp(sorted(rank), sorted(rank + 1), position - std::floor(position));
    }

    /// Whether a sample is to be expected beyond that quantile. If not, quantile() is only the most extreme sample.
    [[nodiscard]] bool reaches(double probability) const {
        const double tail = std::min(probability, 1.0 - probability);
        return tail == 0.0 || tail * static_cast<double>(count_) > 0.999;
    }

    /// A 95 % interval of the true quantile, for any law: the samples whose ranks bracket the binomial count below it.
    /// An end is infinite where there are too few samples to give it.
    [[nodiscard]] std::pair<double, double> quantile_interval(double probability) const {
        constexpr double unbounded = std::numeric_limits<double>::infinity();
        if (std::isnan(quantile(probability))) return {-unbounded, unbounded};
        const auto count = static_cast<double>(count_);
        const double reach = 1.96 * std::sqrt(count * probability * (1.0 - probability)) + 0.5;
        const double first = std::floor(count * probability - reach);
        const double last = std::ceil(count * probability + reach) - 1.0;
        return {first < 0.0 ? -unbounded : sorted(static_cast<std::uint64_t>(first)),
                last >= count ? unbounded : sorted(static_cast<std::uint64_t>(last))};
    }

    /// Counts from `min` to `max`, with edges as sharp as quantile() is. Empty if no sample converged.
    [[nodiscard]] Histogram histogram(std::size_t bins) const {
        Histogram result;
        if (count_ == 0 || bins == 0) return result;
        for (std::size_t i = 0; i <= bins; ++i) {
            result.edges.push_back(std::lerp(min, max, static_cast<double>(i) / static_cast<double>(bins)));
        }
        result.counts = sketch_.counts_below(std::span(result.edges).subspan(1, bins - 1), min, max);
        result.counts.push_back(count_);
        for (std::size_t i = bins - 1; i > 0; --i) result.counts[i] -= result.counts[i - 1];
        return result;
    }

private:
    friend class detail::MonteCarloRun;

    [[nodiscard]] double sorted(std::uint64_t rank) const {
        if (rank + 1 >= count_) return max;
        return rank == 0 ? min : sketch_.order_statistic(rank, min, max);
    }

    std::uint64_t count_ = 0;
    detail::QuantileSketch sketch_;
};

enum class MonteCarloStatus {
    not_run,
    complete,
    cancelled,  ///< The progress callback asked to stop; the result covers the samples done.
    running,    ///< Seen only by the progress callback.
};

[[nodiscard]] constexpr std::string_view to_string(MonteCarloStatus status) {
    constexpr std::array names{"not_run", "complete", "cancelled", "running"};
    return names[static_cast<std::size_t>(status)];
}

struct MonteCarloResult {
    MonteCarloStatus status = MonteCarloStatus::not_run;
    std::uint64_t samples = 0;  ///< Evaluated, the unconverged ones included.
    /// Samples with a NaN or an infinity in any output. They are left out of the statistics of every output.
    std::uint64_t unconverged = 0;
    std::vector<std::string> variables;
    std::vector<OutputStatistics> outputs;
    std::vector<std::vector<double>> covariance;  ///< Between the outputs.
};

}  // namespace fetkit::inline FETKIT_ISA
