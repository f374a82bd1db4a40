#pragma once

// Markov chains confined below a level of the margin, and subset simulation (Au and Beck) built on them.

#include <algorithm>
#include <cmath>
#include <fetkit/stats/yield/run.hpp>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rare {

/// One Crank-Nicolson move of every chain: x' = sqrt(1 - s^2) x + s z, kept if its margin is below `level`. It leaves
/// a normal law of standard deviation `scale` invariant in any dimension. Returns 1 for each chain that moved, else 0.
inline Vector advance_chains(Run& run, Evaluated& chains, const Vector& steps, double level, double scale = 1.0) {
    Matrix points = run.draws.normals(run.dimension(), chains.size());
    for (Index i = 0; i < chains.size(); ++i) {
        const double kept = std::sqrt(1.0 - steps[i] * steps[i]);
        for (Index j = 0; j < points.rows(); ++j)
            points(j, i) = kept * chains.x(j, i) + scale * steps[i] * points(j, i);
    }
    const Evaluated trial = run.evaluate(points);
    Vector moved = Vector::Zero(chains.size());
    for (Index i = 0; i < chains.size(); ++i) {
        if (!(trial.margin[i] < level)) continue;
        chains.assign(i, trial, i);
        moved[i] = 1.0;
    }
    return moved;
}

struct SettledChains {
    Evaluated ends;
    Matrix means;  ///< Of each chain's later half.
};

/// Walks from each failing start, without leaving the failure set, to where that part of the set has its probability.
/// The chains do not compete, so a weak region keeps those that start in it.
[[nodiscard]] inline SettledChains settle(Run& run, const Evaluated& starts, Index moves) {
    Evaluated chains = starts;
    constexpr double first_step = 0.4;   // about 2 over the distance of a usual boundary
    constexpr double acceptance = 0.3;   // aimed at; near the best for a random walk
    constexpr double adaptation = 0.25;  // a step can halve in ten moves
    Matrix means = Matrix::Zero(starts.x.rows(), starts.size());
    Vector steps = Vector::Constant(starts.size(), first_step);
    const Index averaged = moves / 2;
    for (Index move = 0; move < moves; ++move) {
        const Vector moved = advance_chains(run, chains, steps, 0.0);
        for (Index i = 0; i < steps.size(); ++i) {
            steps[i] = std::min(1.0, steps[i] * std::exp(adaptation * (moved[i] - acceptance)));
            if (move >= moves - averaged) means.col(i) += 1.0 / real(averaged) * chains.point(i);
        }
    }
    return {chains, means};
}

/// Each level of subset simulation is this many times rarer than the last, as Au and Beck advise.
inline constexpr Index level_ratio = 10;

struct SubsetPass {
    double probability = 0.0;
    Evaluated failing;
};

/// The level that a tenth of the margins are below. With ties, as from a pass/fail output, it may be fewer or more.
[[nodiscard]] inline double next_level(const Vector& margins) {
    const double level = margins[lowest(margins, margins.size() / level_ratio + 1).back()];
    return level > margins.minCoeff() ? level : std::nextafter(level, infinity);
}

/// One pass of subset simulation from `population`, a sample of the normal law of standard deviation `scale`.
[[nodiscard]] inline SubsetPass descend(Run& run, Evaluated population, double scale, double least_probability) {
    const Index size = population.size();
    const Index chain_count = std::max<Index>(1, size / level_ratio);
    double probability = 1.0;
    double step = 0.6;                   // Papaioannou et al.'s first
    constexpr double acceptance = 0.38;  // aimed at: a little under their 0.44, as it is measured a level late
    constexpr double adaptation = 1.5;
    constexpr double rarer = 0.85;  // the step that suits a level, over that of the one before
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
        Evaluated chains = population.pick(starts);
        population = chains;
        double accepted = 0.0;
        while (population.size() < size) {
            accepted += advance_chains(run, chains, Vector::Constant(chain_count, step), level, scale).sum();
            population.append(chains);
        }
        // Tuned between levels only, so that each level's chains are exactly stationary.
        const double accepted_share = accepted / real(population.size() - chain_count);
        step = std::min(1.0, rarer * step * std::exp(adaptation * (accepted_share - acceptance)));
    }
}

/// The 97.5 % point of Student's law, by its Cornish-Fisher series: within 0.2 % from 7 degrees of freedom.
[[nodiscard]] inline double student_quantile(double freedom) {
    return z_95 + 2.372 / freedom + 2.822 / (freedom * freedom);
}

/// Independent passes, whose scatter gives the interval. The usual formula for one pass ignores the correlation
/// between levels, and is too narrow.
inline YieldStatus subset_simulation(Run& run) {
    constexpr Index least_passes = 12;  // for their scatter to mean something
    constexpr Index most_empty_passes = 3;
    constexpr double depth = 1e-25;  // 10 sigma
    // 100 chains, or down to 20 so that the budget lasts for a hundred levels.
    const Index size = std::clamp<Index>(run.remaining() / 1000, 20, 100) * level_ratio;
    Vector estimates;
    Tally causes;
    while (true) {
        const SubsetPass pass = descend(run, run.evaluate(run.draws.normals(run.dimension(), size)), 1.0, depth);
        append(estimates, pass.probability);
        const Index found = pass.failing.size();
        causes.add(size, pass.failing, Vector::Constant(found, pass.probability / real(std::max<Index>(found, 1))),
                   run.draws);
        if (causes.empty() && estimates.size() >= most_empty_passes) return YieldStatus::no_failure_found;
        if (causes.empty() || estimates.size() < 2) continue;

        const double passes = real(estimates.size());
        const double mean = estimates.mean();
        const double cov = std::sqrt(sample_variance(estimates / mean) / passes);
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
