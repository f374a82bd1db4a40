#pragma once

// Failing points to start a search from. Widened normal laws hit a region however well the margin hides it, and subset
// simulation follows the margin to one too small to be hit. The same samples bound the rate.

#include <algorithm>
#include <array>
#include <cmath>
#include <fetkit/stats/yield/bound.hpp>
#include <fetkit/stats/yield/run.hpp>
#include <fetkit/stats/yield/subset.hpp>

namespace fetkit::inline FETKIT_ISA::detail::rare {

/// Up to `most` of the points, without the repeats that a rejected Markov move leaves.
[[nodiscard]] inline Evaluated distinct(const Evaluated& points, Index most) {
    const Vector norms = squared_norms(points.x);
    Indices kept;
    for (const Index i : lowest(norms, norms.size())) {
        if (kept.empty() || norms[i] != norms[kept.back()]) kept.push_back(i);
    }
    std::sort(kept.begin(), kept.end());
    kept.resize(static_cast<std::size_t>(std::min(most, length(kept))));
    return points.pick(kept);
}

/// Scales each stage's count down for a small budget or a costly evaluator.
class Effort {
public:
    explicit Effort(const Run& run)
        : fraction_(std::clamp(real(run.remaining()) / ample_budget, least, run.costly() ? if_costly : 1.0)) {}

    [[nodiscard]] Index operator()(double count) const { return count_of(count * fraction_); }

private:
    static constexpr double ample_budget = 60000.0;  // three times what a usual run takes
    static constexpr double least = 0.02;            // leaves the smallest stage a handful of points
    static constexpr double if_costly = 0.5;         // the surrogate's search has gone before

    double fraction_;
};

class SeedSearch {
public:
    /// Evaluates a plain sample.
    SeedSearch(Run& run, Effort effort)
        : run_(&run),
          effort_(effort),
          plain_(run.evaluate(run.draws.normals(run.dimension(), effort(plain_count)))),
          bound_(run) {}

    [[nodiscard]] const Evaluated& plain() const { return plain_; }
    [[nodiscard]] const RateBound& bound() const { return bound_; }

    /// Wide samples that pass: an island or a facet may show in their margins alone.
    [[nodiscard]] const Evaluated& near_misses() const { return near_misses_; }

    /// Whether the wide samples have hardly moved the margin, as with a latch's output. It then leads to no failure.
    [[nodiscard]] bool margin_is_flat() const {
        constexpr double least_fall = 0.01;  // of the nominal margin
        return near_misses_.size() == 0 || near_misses_.margin.minCoeff() > (1.0 - least_fall) * run_->nominal_margin();
    }

    [[nodiscard]] Evaluated find() {
        Evaluated seeds = distinct(run_->witnesses, effort_(most_inherited));  // from a method that was tried first
        seeds.append(follow(plain_, 1.0, plain_depth));
        for (const Stage& stage : usual_stages) seeds.append(sample(stage));
        // Few hits mean a small or remote region, and then there may be others like it. A margin that passes by far
        // has been followed to no avail, and gets less; but only luck finds what a flat one hides.
        const auto wanted = [&](bool even_if_far) {
            return seeds.size() < effort_(few_seeds) && (even_if_far || !bound_.passes_by_far() || margin_is_flat());
        };
        if (wanted(!run_->costly())) seeds.append(sweep(first_sweep_count, first_sweep_depth));
        if (!run_->costly() && wanted(false)) seeds.append(sweep(last_sweep_count, no_levels));
        return seeds;
    }

private:
    /// A sample of `count` points with every spread `scale` times too wide, which subset simulation follows until the
    /// probability of its level is below `depth`.
    struct Stage {
        double scale;
        double count;
        double depth;
    };

    static constexpr double plain_count = 320;    // 32 chains a level
    static constexpr double plain_depth = 1e-12;  // 7 sigma, where a bound takes over
    static constexpr double no_levels = 2.0;
    // Together they hit a half-space out to 12 sigma. The widest is the smallest, as a circuit may break down there.
    static constexpr std::array<Stage, 3> usual_stages{{{2.0, 1200, 0.05}, {3.0, 1500, 0.5}, {4.5, 600, 0.5}}};
    // An island is hit only by a law whose typical radius is near its own, so these leave no wide gap.
    static constexpr std::array<double, 6> sweep_scales{0.7, 1.0, 1.5, 2.2, 3.5, 7.0};
    static constexpr double first_sweep_count = 2000;
    static constexpr double first_sweep_depth = 0.005;  // three levels
    static constexpr double last_sweep_count = 16000;   // hits a corner of ten variables a few times
    static constexpr double few_seeds = 30;
    static constexpr double most_inherited = 100;
    static constexpr double most_seeds = 600;  // of one stage, so that none crowds out the others
    static constexpr double most_near_misses = 2500;

    [[nodiscard]] Evaluated follow(const Evaluated& population, double scale, double depth) {
        return distinct(descend(*run_, population, scale, depth).failing, effort_(most_seeds));
    }

    [[nodiscard]] Evaluated sample(const Stage& stage) {
        Matrix points = run_->draws.normals(run_->dimension(), effort_(stage.count));
        for (double& x : entries(points)) x *= stage.scale;
        const Evaluated population = run_->evaluate(points);
        bound_.add_evidence(population, stage.scale);
        if (near_misses_.size() < effort_(most_near_misses)) near_misses_.append(population.passing());
        return follow(population, stage.scale, stage.depth);
    }

    /// No stage starts with more than a tenth of the calls that are left.
    [[nodiscard]] Evaluated sweep(double count, double depth) {
        Evaluated seeds;
        for (const double scale : sweep_scales) {
            if (effort_(10 * count) >= run_->remaining()) break;
            seeds.append(sample({scale, count, bound_.passes_by_far() ? no_levels : depth}));
        }
        return seeds;
    }

    Run* run_;
    Effort effort_;
    Evaluated plain_;
    RateBound bound_;
    Evaluated near_misses_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
