#pragma once

// The running sums of an importance-sampling estimate, in bounded memory.

#include <algorithm>
#include <cmath>
#include <fetkit/stats/yield/draws.hpp>
#include <fetkit/stats/yield/evaluated.hpp>
#include <fetkit/stats/yield_result.hpp>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rare {

/// Beyond this tail index of the weights, no practical number of samples gives a sound interval (Vehtari et al.).
inline constexpr double unsound_pareto_k = 0.7;

/// (sum w)^2 / sum w^2.
[[nodiscard]] inline double effective_size(const Vector& weights) {
    const double squares = weights.squaredNorm();
    return squares > 0.0 ? weights.sum() * weights.sum() / squares : 0.0;
}

struct Bounds {
    double low = 0.0;
    double high = 0.0;
};

/// Wilson's score interval, `z` standard errors wide each way. It holds for few failures and for few passes.
[[nodiscard]] inline Bounds wilson_interval(double fraction, double samples, double z) {
    const double prior = z * z;
    const double centre = (fraction * samples + 0.5 * prior) / (samples + prior);
    const double half = z * std::sqrt(fraction * (1.0 - fraction) * samples + 0.25 * prior) / (samples + prior);
    return {centre - half, std::min(1.0, std::max(fraction, centre + half))};
}

/// Shape of the generalised Pareto law fitted to the excesses of `largest` (descending) over its last entry, by the
/// posterior mean of Zhang and Stephens' profile likelihood. NaN when there are too few, or they are all equal.
[[nodiscard]] inline double pareto_shape(const Vector& largest) {
    const Index count = largest.size() - 1;
    constexpr Index least_count = 5;
    if (count < least_count) return not_estimated;
    const Vector excess = tabulate(count, [&](Index i) { return largest[i] / largest[count] - 1.0; });
    const double quartile = excess[3 * count / 4];
    if (!(quartile > 1e-12)) return not_estimated;

    const auto shape_at = [&](double theta) {
        return tabulate(count, [&](Index i) { return std::log1p(-theta * excess[i]); }).mean();
    };
    // The grid is the authors', with the 30 nodes at least of Vehtari et al.
    const Index nodes = 30 + count_of(std::sqrt(real(count)));
    Vector theta(nodes);
    Vector log_likelihood(nodes);
    for (Index j = 0; j < nodes; ++j) {
        theta[j] = 1.0 / excess[0] + (1.0 - std::sqrt(real(nodes) / (real(j) + 0.5))) / (3.0 * quartile);
        const double shape = shape_at(theta[j]);
        log_likelihood[j] = real(count) * (std::log(-theta[j] / shape) - shape - 1.0);
    }
    const double best = log_likelihood.maxCoeff();
    const Vector posterior = tabulate(nodes, [&](Index j) { return std::exp(log_likelihood[j] - best); });
    return shape_at(posterior.dot(theta) / posterior.sum());
}

/// Failing points whose weights are proportional to the probability that each stands for.
struct WeightedPoints {
    Evaluated points;
    Vector weights;

    /// Adds points. Beyond a fixed size the set is thinned by priority sampling, which keeps every heavy point and
    /// leaves sums of weights unbiased.
    void add(const Evaluated& more, const Vector& more_weights, Draws& draws) {
        points.append(more);
        append(weights, more_weights);
        constexpr Index capacity = 8192;  // enough to fit a law in a few hundred dimensions
        if (weights.size() <= 2 * capacity) return;
        const Vector rank = tabulate(weights.size(), [&](Index i) { return -weights[i] / draws.uniform(); });
        Indices kept = lowest(rank, capacity + 1);
        const double threshold = -rank[kept.back()];
        kept.pop_back();
        std::sort(kept.begin(), kept.end());
        points = points.pick(kept);
        weights = tabulate(length(kept), [&](Index i) { return std::max(weights[at(kept, i)], threshold); });
    }
};

/// Sums over samples of w I, where w is the weight and I marks a failure.
class Tally {
public:
    /// Counts `drawn` samples, of which `failing` failed with these weights.
    void add(Index drawn, const Evaluated& failing, const Vector& weights, Draws& draws) {
        samples_ += drawn;
        if (failing.size() == 0) return;
        failures_ += failing.size();
        sum_ += weights.sum();
        squares_ += weights.squaredNorm();
        if (by_output_.size() == 0) by_output_ = Vector::Zero(failing.outputs.rows());
        for (Index i = 0; i < failing.size(); ++i) {
            bool negative = false;
            for (Index j = 0; j < by_output_.size(); ++j) {
                if (failing.outputs(j, i) < 0.0) by_output_[j] += weights[i];
                negative = negative || failing.outputs(j, i) < 0.0;
            }
            if (!negative) only_unconverged_ += weights[i];
        }
        append(largest_, weights);
        largest_ = pick(largest_, highest(largest_, longest_tail));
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
        // The tail's length is that of Vehtari et al., "Pareto smoothed importance sampling".
        const Index tail = count_of(std::min(real(failures_) / 5.0, 3.0 * std::sqrt(real(failures_))));
        return pareto_shape(pick(largest_, highest(largest_, tail + 1)));
    }

    /// A heavy tail that also decides the variance. The tail index alone misleads when the weights are bounded but
    /// come in tiers, as a mixture's do.
    [[nodiscard]] bool degenerate() const {
        return empty() || (largest_[0] * largest_[0] > deciding_share * squares_ && pareto_k() > unsound_pareto_k);
    }

private:
    static constexpr Index longest_tail = 512;  // all that 29 000 failures ask for
    static constexpr double deciding_share = 0.2;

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
