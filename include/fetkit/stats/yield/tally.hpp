#pragma once

// The running sums of an importance-sampling estimate, in bounded memory.

#include <algorithm>
#include <cmath>
#include <fetkit/stats/yield/draws.hpp>
#include <fetkit/stats/yield/samples.hpp>
#include <fetkit/stats/yield_result.hpp>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rare {

/// (sum w)^2 / sum w^2.
[[nodiscard]] inline double effective_size(const Vector& weights) {
    const double squares = weights.squared_norm();
    return squares > 0.0 ? weights.sum() * weights.sum() / squares : 0.0;
}

struct Interval {
    double low = 0.0;
    double high = 0.0;
};

/// Wilson's score interval, `z` standard errors wide each way. It holds for few failures and for few passes.
[[nodiscard]] inline Interval wilson_interval(double fraction, double samples, double z) {
    const double prior = z * z;
    const double centre = (fraction * samples + 0.5 * prior) / (samples + prior);
    const double half = z * std::sqrt(fraction * (1.0 - fraction) * samples + 0.25 * prior) / (samples + prior);
    return {centre - half, std::min(1.0, std::max(fraction, centre + half))};
}

/// Shape of the generalised Pareto law fitted to the excesses of `largest` (descending) over its last entry, by the
/// posterior mean of Zhang and Stephens' profile likelihood. NaN when there are too few, or they are all equal.
[[nodiscard]] inline double pareto_shape(const Vector& largest) {
    const Index count = largest.size() - 1;
    if (count < 5) return not_estimated;
    const Vector excess = largest.slice(0, count) / largest[count] - 1.0;
    const double quartile = excess[3 * count / 4];
    if (!(quartile > 1e-12)) return not_estimated;

    const auto shape_at = [&](double theta) {
        return Vector::of(count, [&](Index i) { return std::log1p(-theta * excess[i]); }).mean();
    };
    const Index nodes = 30 + count_of(std::sqrt(real(count)));
    Vector theta(nodes);
    Vector log_likelihood(nodes);
    for (Index j = 0; j < nodes; ++j) {
        theta[j] = 1.0 / excess[0] + (1.0 - std::sqrt(real(nodes) / (real(j) + 0.5))) / (3.0 * quartile);
        const double shape = shape_at(theta[j]);
        log_likelihood[j] = real(count) * (std::log(-theta[j] / shape) - shape - 1.0);
    }
    const Vector posterior = (log_likelihood - log_likelihood.most()).exp();
    return shape_at(posterior.dot(theta) / posterior.sum());
}

/// Failing points whose weights are proportional to the probability that each stands for.
struct WeightedPoints {
    Samples points;
    Vector weights;

    /// Adds points. Beyond a fixed size the set is thinned by priority sampling, which keeps every heavy point and
    /// leaves sums of weights unbiased.
    void add(const Samples& more, const Vector& more_weights, Draws& draws) {
        points.append(more);
        weights.append(more_weights);
        constexpr Index capacity = 8192;
        if (weights.size() <= 2 * capacity) return;
        const Vector rank = Vector::of(weights.size(), [&](Index i) { return -weights[i] / draws.uniform(); });
        Indices kept = rank.lowest(capacity + 1);
        const double threshold = -rank[kept.back()];
        kept.pop_back();
        std::sort(kept.begin(), kept.end());
        points = points.pick(kept);
        weights = weights.pick(kept).at_least(threshold);
    }
};

/// Sums over samples of w I, where w is the weight and I marks a failure.
class Tally {
public:
    /// Counts `drawn` samples, of which `failing` failed with these weights.
    void add(Index drawn, const Samples& failing, const Vector& weights, Draws& draws) {
        samples_ += drawn;
        if (failing.size() == 0) return;
        failures_ += failing.size();
        sum_ += weights.sum();
        squares_ += weights.squared_norm();
        if (by_output_.size() == 0) by_output_ = Vector(failing.outputs.rows());
        for (Index i = 0; i < failing.size(); ++i) {
            bool negative = false;
            for (Index j = 0; j < by_output_.size(); ++j) {
                if (failing.outputs(j, i) < 0.0) by_output_[j] += weights[i];
                negative = negative || failing.outputs(j, i) < 0.0;
            }
            if (!negative) only_unconverged_ += weights[i];
        }
        largest_.append(weights);
        largest_ = largest_.pick((-largest_).lowest(512));
        kept_.add(failing, weights, draws);
    }

    [[nodiscard]] Index samples() const { return samples_; }
    [[nodiscard]] Index failures() const { return failures_; }
    [[nodiscard]] const WeightedPoints& kept() const { return kept_; }
    [[nodiscard]] bool empty() const { return !(squares_ > 0.0); }
    [[nodiscard]] double probability() const { return empty() ? 0.0 : sum_ / real(samples_); }
    [[nodiscard]] double effective_samples() const { return empty() ? 0.0 : sum_ * sum_ / squares_; }
    [[nodiscard]] double largest_share() const { return empty() ? 1.0 : largest_[0] / sum_; }

    /// Variance of one term over the squared mean: the samples needed for a c.o.v. of 1.
    [[nodiscard]] double relative_variance() const {
        // NOLINTNEXTLINE(bugprone-narrowing-conversions): clang-tidy 14 misreads an infinite constant.
        return empty() ? infinity : std::max(0.0, real(samples_) / effective_samples() - 1.0);
    }
    [[nodiscard]] double cov() const { return std::sqrt(relative_variance() / std::max(1.0, real(samples_ - 1))); }

    /// The fraction of the estimate that fails only by a NaN, and the fraction in which each output is negative.
    [[nodiscard]] double unconverged_fraction() const {
        return empty() ? 0.0 : std::min(1.0, only_unconverged_ / sum_);
    }
    [[nodiscard]] Vector output_fractions() const { return by_output_ / sum_; }

    [[nodiscard]] double pareto_k() const {
        const Index tail = count_of(std::min(real(failures_) / 5.0, 3.0 * std::sqrt(real(failures_))));
        return pareto_shape(largest_.slice(0, std::min(tail + 1, largest_.size())));
    }

    /// A heavy tail that also decides the variance. The tail index alone misleads when the weights are bounded but
    /// come in tiers, as a mixture's do.
    [[nodiscard]] bool degenerate() const {
        return empty() || (largest_[0] * largest_[0] > 0.2 * squares_ && pareto_k() > 0.7);
    }

private:
    Index samples_ = 0;
    Index failures_ = 0;
    double sum_ = 0.0;
    double squares_ = 0.0;
    double only_unconverged_ = 0.0;
    Vector by_output_;
    Vector largest_;  // descending
    WeightedPoints kept_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
