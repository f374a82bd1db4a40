#pragma once

// Importance sampling over every failure region that can be found, for an evaluator that can afford many calls.
//
// 1. Seeds: failing points from widened normal laws, which hit a region however well the margin hides it.
// 2. Anchors: design points where the margin has a gradient, and the means of Markov chains where it has none.
// 3. Pilots fit the mixture. 4. The estimate uses fresh samples, their number fixed by the last pilot.
//
// Where the seeds show that the margin passes by far, the pilots get a short turn and a bound stands behind them.

#include <algorithm>
#include <cmath>
#include <fetkit/stats/yield/bound.hpp>
#include <fetkit/stats/yield/clusters.hpp>
#include <fetkit/stats/yield/facet_search.hpp>
#include <fetkit/stats/yield/proposal_fit.hpp>
#include <fetkit/stats/yield/region_search.hpp>
#include <fetkit/stats/yield/sampling.hpp>
#include <fetkit/stats/yield/subset.hpp>

namespace fetkit::inline FETKIT_ISA::detail::rare {

/// Up to `most` of the samples, without the repeats that a rejected Markov move leaves.
[[nodiscard]] inline Samples distinct(const Samples& samples, Index most) {
    const Vector norms = samples.x.squared_norms();
    const Indices order = norms.lowest(norms.size());
    Indices kept;
    for (const Index i : order) {
        if (kept.empty() || norms[i] != norms[kept.back()]) kept.push_back(i);
    }
    std::sort(kept.begin(), kept.end());
    kept.resize(static_cast<std::size_t>(std::min(most, length(kept))));
    return samples.pick(kept);
}

class MixtureMethod {
public:
    explicit MixtureMethod(Run& run)
        : run_(&run),
          effort_(std::clamp(real(run.remaining()) / 60000.0, 0.02, run.costly() ? 0.5 : 1.0)),
          plain_(run.evaluate(run.draws.normals(run.dimension(), scaled(320)))),
          search_(run),
          bound_(run) {}

    YieldStatus estimate() {
        if (real(length(plain_.failures())) >= 0.1 * real(plain_.size())) {
            search_.investigate(distinct(plain_.failing(), 64), run_->frugal() ? 1 : 8);
            finish_if_common(*run_, plain_, 0.1);
            return YieldStatus::converged;
        }
        try {
            return estimate_rare();
        } catch (const Interrupted& interruption) {
            const bool nothing_better = interruption.reason == YieldStatus::budget_spent && std::isnan(run_->result.pf);
            if (nothing_better && bound_.passes_by_far()) return settle_for_bound();
            throw;
        }
    }

private:
    YieldStatus estimate_rare() {
        Samples seeds = find_seeds();
        if (seeds.size() == 0) {
            if (!bound_.passes_by_far()) return YieldStatus::no_failure_found;
            follow_near_misses();
            if (bound_.passes_by_far()) return settle_for_bound();
            seeds = run_->witnesses;
            seeds.append(search_.loose());
            if (seeds.size() == 0) return YieldStatus::no_failure_found;
        }
        const Index patience = std::max<Index>(scaled(24), scaled(400) / run_->dimension());
        search_.investigate(seeds, std::min(patience, run_->remaining() / (40 * run_->dimension())));
        follow_near_misses();
        if (FacetSearch facets(*run_, search_); facets.creased()) facets.extend(near_misses_);
        add_chain_anchors(seeds);
        const bool smooth = !search_.found().empty() && search_.loose().size() == 0;
        if (!smooth && bound_.sigma() >= RateBound::most_sigma) return settle_for_bound();
        return adapt_and_sample();
    }

    YieldStatus settle_for_bound() {
        if (margin_is_flat() && std::isinf(run_->nearest_failure())) {
            run_->warn(
                "the margin hardly varies, so only chance could lead the search to a failure, and one that takes "
                "many variables at once may be far likelier than the bound says",
                "give a margin that falls steadily towards failure, such as a noise margin or a trip point");
        }
        return bound_.publish();
    }

    void follow_near_misses() {
        if (run_->remaining() > 400 * run_->dimension()) search_.investigate(near_misses_, scaled(12), scaled(250));
    }

    /// Whether the wide samples have hardly moved the margin, as with a latch's output. It then leads to no failure.
    [[nodiscard]] bool margin_is_flat() const {
        constexpr double least_fall = 0.01;  // of the nominal margin
        return near_misses_.size() == 0 ||
               near_misses_.margin.least() > (1.0 - least_fall) * search_.origin().margin[0];
    }

    [[nodiscard]] Index scaled(double count) const { return count_of(count * effort_); }

    [[nodiscard]] Samples seeds_from(const Samples& population, double scale, double least_probability) {
        return distinct(descend(*run_, population, scale, least_probability).failing, scaled(600));
    }

    [[nodiscard]] Samples seeds_at(double scale, double count, double least_probability) {
        const Matrix points = run_->draws.normals(run_->dimension(), scaled(count)) * scale;
        const Samples population = run_->evaluate(points);
        bound_.add_evidence(population, scale);
        if (near_misses_.size() < scaled(2500)) near_misses_.append(population.passing());
        return seeds_from(population, scale, least_probability);
    }

    [[nodiscard]] Samples find_seeds() {
        Samples seeds = distinct(run_->witnesses, scaled(100));  // from a method that was tried first
        seeds.append(seeds_from(plain_, 1.0, 1e-12));
        seeds.append(seeds_at(2.0, 1200, 0.05));
        seeds.append(seeds_at(3.0, 1500, 0.5));
        seeds.append(seeds_at(4.5, 600, 0.5));
        // Few hits mean a small or remote region, and then there may be others like it.
        for (double count = 2000; count < (run_->costly() ? 3000 : 20000) && seeds.size() < scaled(30); count *= 8) {
            const bool first = count < 3000;
            // A margin that passes by far has been followed to no avail. Only luck finds what a flat one hides.
            if (bound_.passes_by_far() && !margin_is_flat() && (run_->costly() || !first)) break;
            for (const double scale : {0.7, 1.0, 1.5, 2.2, 3.5, 7.0}) {
                if (scaled(10 * count) < run_->remaining())
                    seeds.append(seeds_at(scale, count, first && !bound_.passes_by_far() ? 0.005 : 2.0));
            }
        }
        return seeds;
    }

    /// Chains start from the points that no design point explains, and in few dimensions from the others too.
    void add_chain_anchors(const Samples& seeds) {
        const Index dimension = run_->dimension();
        const Samples& loose = search_.loose();
        Samples starts = loose.pick(spread_out(loose.x, std::max<Index>(4, scaled(search_.found().empty() ? 96 : 48))));
        if (dimension <= 32 || search_.found().empty()) {
            const Index room = starts.size() > scaled(48) ? scaled(32) : scaled(64) - starts.size();
            starts.append(seeds.pick(spread_out(seeds.x, room)));
        }
        if (starts.size() == 0) return;
        const Index moves = std::clamp<Index>(run_->remaining() / (3 * starts.size()), 2, 70 + dimension);
        const SettledChains chains = settle(*run_, starts, moves);
        run_->witnesses.append(chains.ends);

        const double noise = real(dimension) / (1.0 + real(moves) / 120.0);
        const Matrix known = search_.anchors();
        for (const Cluster& cluster :
             cluster_by_direction(chains.means, Vector(starts.size(), 1.0), {32, 0.85, noise})) {
            // A mean lies beyond its design point, so only its direction is compared.
            if (!cluster.near_any(known, 0.9))
                extra_anchors_.append(cluster.mean * (cluster.signal() / cluster.mean.squared_norm()));
        }
    }

    [[nodiscard]] Proposal fit() const {
        Matrix anchors = search_.anchors();
        anchors.append(extra_anchors_);
        return fit_proposal(anchors, archive_.points.x, archive_.weights);
    }

    /// Keeps a round's failures for the next fit, and takes any that outweigh the rest as the sign of a missed region.
    void learn_from(const Tally& tally) {
        if (tally.empty()) return;
        const WeightedPoints& kept = tally.kept();
        run_->note_failures(kept.points.x);
        archive_.add(kept.points, kept.weights * (tally.effective_samples() / kept.weights.sum()), run_->draws);
        Indices heavy = (-kept.weights).lowest(3);
        std::erase_if(heavy,
                      [&](Index i) { return kept.weights[i] * kept.weights[i] < 0.2 * kept.weights.squared_norm(); });
        if (heavy.empty()) return;
        const Samples outliers = kept.points.pick(heavy);
        if (run_->remaining() > 200 * run_->dimension()) search_.investigate(outliers, 2);
        if (run_->dimension() <= 12) extra_anchors_.append(outliers.x);
    }

    YieldStatus adapt_and_sample() {
        Index pilot_size = scaled(1500) + 10 * length(search_.found());
        double previous_variance = infinity;
        int failed_estimates = 0;
        for (int round = 0; round < 16 && failed_estimates < 3; ++round, pilot_size += pilot_size / 2) {
            if (bound_.passes_by_far() && (round >= 4 || failed_estimates > 0)) return settle_for_bound();
            const Proposal proposal = fit();
            ImportanceSampler pilot(*run_, proposal);
            pilot.draw(pilot_size);
            const double variance = cautious(pilot.tally().relative_variance());
            const Index needed = run_->samples_needed(variance);
            const bool sound = pilot.tally().effective_samples() > 25.0 && !pilot.tally().degenerate();
            const bool settled = needed < 3 * pilot_size || variance > 0.75 * previous_variance;
            const bool last_chance = run_->remaining() < 4 * pilot_size;
            if (run_->remaining() < pilot_size)
                return pilot.converge() ? verdict(pilot.tally()) : YieldStatus::budget_spent;
            const bool worthwhile = !bound_.passes_by_far() || variance < 200.0;
            if ((sound && settled && worthwhile && round > 0) || last_chance) {
                ImportanceSampler sampler(*run_, proposal);
                if (sound) sampler.expect_variance(variance);
                const Index planned = std::max(needed + needed / 5, scaled(2500));
                sampler.draw(std::min(planned, run_->remaining()));
                const bool met = sampler.converge(last_chance ? count_of(infinity) : 4 * planned);
                if (met && (last_chance || !sampler.tally().degenerate())) return verdict(sampler.tally());
                learn_from(sampler.tally());
                ++failed_estimates;
            }
            learn_from(pilot.tally());
            previous_variance = variance;
        }
        return YieldStatus::unreliable;
    }

    /// A mixture that is inefficient, or has met margins with no gradient, fits the failures less well than a pilot
    /// shows: its largest weights are too rare to have been drawn.
    [[nodiscard]] double cautious(double variance) const {
        return variance > 25.0 || search_.loose().size() > 0 ? 1.4 * variance : variance;
    }

    [[nodiscard]] static YieldStatus verdict(const Tally& tally) {
        return tally.degenerate() ? YieldStatus::unreliable : YieldStatus::converged;
    }

    Run* run_;
    double effort_;  // scales every stage down for a small budget
    Samples plain_;
    RegionSearch search_;
    RateBound bound_;
    Samples near_misses_;  // wide samples that pass: an island may show in their margins alone
    Matrix extra_anchors_;
    WeightedPoints archive_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
