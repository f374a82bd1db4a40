#pragma once

// Markov chains confined below a level of the margin, and subset simulation (Au and Beck) built on them.

#include <algorithm>
#include <cmath>
#include <fetkit/stats/yield/run.hpp>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rare {

/// One Crank-Nicolson move of every chain: x' = sqrt(1 - s^2) x + s z, kept if its margin is below `level`. It leaves
/// a normal law of standard deviation `scale` invariant in any dimension. Returns 1 for each chain that moved, else 0.
inline Vector advance_chains(Run& run, Samples& chains, const Vector& steps, double level, double scale = 1.0) {
    Matrix points = run.draws.normals(run.dimension(), chains.size());
    for (Index i = 0; i < chains.size(); ++i) {
        const double kept = std::sqrt(1.0 - steps[i] * steps[i]);
        for (Index j = 0; j < points.rows(); ++j)
            points(j, i) = kept * chains.x(j, i) + scale * steps[i] * points(j, i);
    }
    const Samples trial = run.evaluate(points);
    Vector moved(chains.size());
    for (Index i = 0; i < chains.size(); ++i) {
        if (!(trial.margin[i] < level)) continue;
        chains.assign(i, trial, i);
        moved[i] = 1.0;
    }
    return moved;
}

struct SettledChains {
    Samples ends;
    Matrix means;  ///< Of each chain's later half.
};

/// Walks from each failing start, without leaving the failure set, to where that part of the set has its probability.
/// The chains do not compete, so a weak region keeps those that start in it.
[[nodiscard]] inline SettledChains settle(Run& run, const Samples& starts, Index moves) {
    Samples chains = starts;
    Vector means(starts.x.entries().size());
    Vector steps(starts.size(), 0.4);
    const Index averaged = moves / 2;
    for (Index move = 0; move < moves; ++move) {
        const Vector moved = advance_chains(run, chains, steps, 0.0);
        steps = (steps * (0.25 * (moved - 0.3)).exp()).at_most(1.0);
        if (move >= moves - averaged) means.add(1.0 / real(averaged), chains.x.entries());
    }
    return {chains, {means, starts.x.rows(), starts.size()}};
}

struct SubsetPass {
    double probability = 0.0;
    Samples failing;
};

/// The level that a tenth of the margins are below. With ties, as from a pass/fail output, it may be fewer or more.
[[nodiscard]] inline double next_level(const Vector& margins) {
    const double level = margins[margins.lowest(margins.size() / 10 + 1).back()];
    return level > margins.least() ? level : std::nextafter(level, infinity);
}

/// One pass of subset simulation from `population`, a sample of the normal law of standard deviation `scale`.
[[nodiscard]] inline SubsetPass descend(Run& run, Samples population, double scale, double least_probability) {
    const Index size = population.size();
    const Index chain_count = std::max<Index>(1, size / 10);
    double probability = 1.0;
    double step = 0.6;
    while (true) {
        const double level = next_level(population.margin);
        const Indices seeds = where(population.size(), [&](Index i) { return population.margin[i] < level; });
        const Indices failures = population.failures();
        const bool flat = length(seeds) * 10 > population.size() * 9;
        if (length(failures) >= length(seeds) || flat || probability < least_probability) {
            return {probability * real(length(failures)) / real(population.size()), population.pick(failures)};
        }
        probability *= real(length(seeds)) / real(population.size());

        Indices starts;
        const double offset = run.draws.uniform();
        for (Index i = 0; i < chain_count; ++i) {
            starts.push_back(
                at(seeds, static_cast<Index>((real(i) + offset) * real(length(seeds)) / real(chain_count))));
        }
        Samples chains = population.pick(starts);
        population = chains;
        double accepted = 0.0;
        while (population.size() < size) {
            accepted += advance_chains(run, chains, Vector(chain_count, step), level, scale).sum();
            population.append(chains);
        }
        // Tuned between levels only, so that each level's chains are exactly stationary. The next level is rarer.
        step = std::min(1.0, 0.85 * step * std::exp(1.5 * (accepted / real(population.size() - chain_count) - 0.38)));
    }
}

/// The 97.5 % point of Student's law, by its Cornish-Fisher series: within 0.2 % from 7 degrees of freedom.
[[nodiscard]] inline double student_quantile(double freedom) {
    return z_95 + 2.372 / freedom + 2.822 / (freedom * freedom);
}

/// Independent passes, whose scatter gives the interval. The usual formula for one pass ignores the correlation
/// between levels, and is too narrow.
inline YieldStatus subset_simulation(Run& run) {
    constexpr Index least_passes = 12;
    const Index size = std::clamp<Index>(run.remaining() / 1000, 20, 100) * 10;
    Vector estimates;
    Tally causes;
    while (true) {
        const SubsetPass pass = descend(run, run.evaluate(run.draws.normals(run.dimension(), size)), 1.0, 1e-25);
        estimates.append(Vector(1, pass.probability));
        const Index found = pass.failing.size();
        causes.add(size, pass.failing, Vector(found, pass.probability / real(std::max<Index>(found, 1))), run.draws);
        if (causes.empty() && estimates.size() >= 3) return YieldStatus::no_failure_found;
        if (causes.empty() || estimates.size() < 2) continue;

        const double passes = real(estimates.size());
        const double mean = estimates.mean();
        const double cov = std::sqrt((estimates / mean - 1.0).squared_norm() / (passes * (passes - 1.0)));
        run.publish(mean, cov, student_quantile(passes - 1.0));
        run.publish_causes(causes);
        run.result.effective_samples = run.result.pareto_k = run.result.largest_weight_share = not_estimated;
        run.failures = causes.kept();
        run.failures_are_predicted = false;
        // The scatter is itself uncertain, and stopping favours the runs that underestimate it: ask for a little more.
        if (estimates.size() >= least_passes && cov * (1.0 + 2.0 / passes) <= run.options.target_cov) {
            return YieldStatus::converged;
        }
    }
}

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
