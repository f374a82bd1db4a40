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
#include <fetkit/stats/yield/clusters.hpp>
#include <fetkit/stats/yield/facet_search.hpp>
#include <fetkit/stats/yield/proposal_fit.hpp>
#include <fetkit/stats/yield/region_search.hpp>
#include <fetkit/stats/yield/sampling.hpp>
#include <fetkit/stats/yield/seeds.hpp>
#include <fetkit/stats/yield/subset.hpp>

namespace fetkit::inline FETKIT_ISA::detail::rare {

class MixtureMethod {
public:
    explicit MixtureMethod(Run& run) : run_(&run), effort_(run), seeds_(run, effort_), search_(run) {}

    YieldStatus estimate() {
        const Evaluated& plain = seeds_.plain();
        if (real(length(plain.failures())) >= common_rate * real(plain.size())) {
            // Only to name the regions.
            search_.investigate(distinct(plain.failing(), most_common_seeds), run_->frugal() ? 1 : common_patience);
            finish_if_common(*run_, plain, common_rate);
            return YieldStatus::converged;
        }
        try {
            return estimate_rare();
        } catch (const Interrupted& interruption) {
            const bool nothing_better = interruption.reason == YieldStatus::budget_spent && std::isnan(run_->result.pf);
            if (nothing_better && passes_by_far()) return settle_for_bound();
            throw;
        }
    }

private:
    // Counts of type double are scaled by the effort.
    static constexpr double common_rate = 0.1;  // plain Monte Carlo then meets the default target in 1000 calls
    static constexpr Index most_common_seeds = 64;
    static constexpr Index common_patience = 8;

    // Fruitless descents in a row, after which a search for design points ends.
    static constexpr double seed_patience = 24;
    static constexpr double patient_calls = 400;  // a gradient each; in few dimensions that allows more descents
    static constexpr double near_miss_patience = 12;
    static constexpr double near_miss_tests = 250;
    static constexpr Index outlier_patience = 2;
    static constexpr Index descent_calls = 40;  // for each variable: the longest descent, and as much again to spare

    // Markov chains.
    static constexpr double chains_alone = 96;   // from unexplained failures, if there is no design point
    static constexpr double chains_beside = 48;  // or if there are some
    static constexpr double chains_in_all = 64;  // with those from seeds, which get half as many at least
    static constexpr Index least_chains = 4;
    static constexpr Index cheap_chain_dimension = 32;  // beyond, a chain's mean is too noisy to add to a design point
    static constexpr Index least_moves = 70;            // and one for each variable: enough to come in from far out
    static constexpr double moves_a_sample = 120.0;     // about as many give the mean one more independent state
    static constexpr Index most_clusters = 32;
    static constexpr double same_cluster_cosine = 0.85;  // stricter than for reports: a spare anchor costs little
    static constexpr double known_cluster_cosine = 0.9;

    // Pilots.
    static constexpr double first_pilot = 1500;  // each later one is half as large again
    static constexpr Index pilot_a_region = 10;
    static constexpr int most_pilots = 16;                 // the last has 650 000 samples
    static constexpr int most_pilots_if_far = 4;           // a smooth region takes two
    static constexpr double most_variance_if_far = 200.0;  // 24 000 samples at the default target
    static constexpr int most_failed_estimates = 3;
    static constexpr double least_effective_samples = 25.0;  // for a pilot's variance to mean anything
    static constexpr double least_gain = 0.75;               // a pilot that cuts the variance by less is the last
    static constexpr double least_samples = 2500;            // of the estimate: enough failures for its diagnostics
    static constexpr double outlier_share = 0.2;             // of the variance, held by one sample
    static constexpr Index most_outliers = 3;
    static constexpr Index outlier_anchor_dimension = 12;  // beyond, one point is too far from its region's centre
    static constexpr double efficient_variance = 25.0;     // a few times that of an exact shift to a plane
    static constexpr double unseen_variance = 1.4;         // see cautious()

    [[nodiscard]] bool passes_by_far() const { return seeds_.bound().passes_by_far(); }

    [[nodiscard]] Index affordable_descents() const { return run_->remaining() / (descent_calls * run_->dimension()); }

    YieldStatus estimate_rare() {
        Evaluated seeds = seeds_.find();
        if (seeds.size() == 0) {
            if (!passes_by_far()) return YieldStatus::no_failure_found;
            follow_near_misses();
            if (passes_by_far()) return settle_for_bound();
            seeds = run_->witnesses;
            seeds.append(search_.loose());
            if (seeds.size() == 0) return YieldStatus::no_failure_found;
        }
        const Index patience = std::max(effort_(seed_patience), effort_(patient_calls) / run_->dimension());
        search_.investigate(seeds, std::min(patience, affordable_descents()));
        follow_near_misses();
        if (FacetSearch facets(*run_, search_); facets.creased()) facets.extend(seeds_.near_misses());
        add_chain_anchors(seeds);
        const bool smooth = !search_.found().empty() && search_.loose().size() == 0;
        if (!smooth && seeds_.bound().sigma() >= RateBound::most_sigma) return settle_for_bound();
        return adapt_and_sample();
    }

    YieldStatus settle_for_bound() {
        if (seeds_.margin_is_flat() && std::isinf(run_->nearest_failure())) {
            run_->warn(
                "the margin hardly varies, so only chance could lead the search to a failure, and one that takes "
                "many variables at once may be far likelier than the bound says",
                "give a margin that falls steadily towards failure, such as a noise margin or a trip point");
        }
        return seeds_.bound().publish();
    }

    void follow_near_misses() {
        if (affordable_descents() < 10) return;
        search_.investigate(seeds_.near_misses(), effort_(near_miss_patience), effort_(near_miss_tests));
    }

    /// Chains start from the points that no design point explains, and in few dimensions from the others too.
    void add_chain_anchors(const Evaluated& seeds) {
        const Index dimension = run_->dimension();
        const Evaluated& loose = search_.loose();
        const Index from_loose =
            std::max(least_chains, effort_(search_.found().empty() ? chains_alone : chains_beside));
        Evaluated starts = loose.pick(spread_out(loose.x, from_loose));
        if (dimension <= cheap_chain_dimension || search_.found().empty()) {
            const bool crowded = starts.size() > effort_(chains_beside);
            const Index room = crowded ? effort_(0.5 * chains_in_all) : effort_(chains_in_all) - starts.size();
            starts.append(seeds.pick(spread_out(seeds.x, room)));
        }
        if (starts.size() == 0) return;
        const Index affordable = run_->remaining() / (3 * starts.size());  // two thirds are left for sampling
        const Index moves = std::clamp<Index>(affordable, 2, least_moves + dimension);
        const SettledChains chains = settle(*run_, starts, moves);
        run_->witnesses.append(chains.ends);

        const ClusterRule rule{most_clusters, same_cluster_cosine,
                               real(dimension) / (1.0 + real(moves) / moves_a_sample)};
        const Matrix known = search_.anchors();
        for (const Cluster& cluster : cluster_by_direction(chains.means, Vector::Constant(starts.size(), 1.0), rule)) {
            // A mean lies beyond its design point, so only its direction is compared.
            if (cluster.near_any(known, known_cluster_cosine)) continue;
            append_column(extra_anchors_, cluster.signal() / cluster.mean.squaredNorm() * cluster.mean);
        }
    }

    [[nodiscard]] Proposal fit() const {
        Matrix anchors = search_.anchors();
        append(anchors, extra_anchors_);
        return fit_proposal(anchors, archive_.points.x, archive_.weights);
    }

    /// Keeps a round's failures for the next fit, and takes any that outweigh the rest as the sign of a missed region.
    void learn_from(const Tally& tally) {
        if (tally.empty()) return;
        const WeightedPoints& kept = tally.kept();
        run_->note_failures(kept.points.x);
        archive_.add(kept.points, tally.effective_samples() / kept.weights.sum() * kept.weights, run_->draws);
        Indices heavy = highest(kept.weights, most_outliers);
        const double least_square = outlier_share * kept.weights.squaredNorm();
        std::erase_if(heavy, [&](Index i) { return kept.weights[i] * kept.weights[i] < least_square; });
        if (heavy.empty()) return;
        const Evaluated outliers = kept.points.pick(heavy);
        if (affordable_descents() >= 5) search_.investigate(outliers, outlier_patience);
        if (run_->dimension() <= outlier_anchor_dimension) append(extra_anchors_, outliers.x);
    }

    YieldStatus adapt_and_sample() {
        Index pilot_size = effort_(first_pilot) + pilot_a_region * length(search_.found());
        double previous_variance = infinity;
        int failed_estimates = 0;
        for (int round = 0; round < most_pilots && failed_estimates < most_failed_estimates; ++round) {
            if (passes_by_far() && (round >= most_pilots_if_far || failed_estimates > 0)) return settle_for_bound();
            const Proposal proposal = fit();
            ImportanceSampler pilot(*run_, proposal);
            pilot.draw(pilot_size);
            const double variance = cautious(pilot.tally().relative_variance());
            const Index needed = run_->samples_needed(variance);
            const bool sound =
                pilot.tally().effective_samples() > least_effective_samples && !pilot.tally().degenerate();
            // The next two pilots would cost more than the estimate; and, below, more than is left.
            const bool settled = needed < 3 * pilot_size || variance > least_gain * previous_variance;
            const bool last_chance = run_->remaining() < 4 * pilot_size;
            if (run_->remaining() < pilot_size) {
                return pilot.converge() ? verdict(pilot.tally()) : YieldStatus::budget_spent;
            }
            const bool worthwhile = !passes_by_far() || variance < most_variance_if_far;
            if ((sound && settled && worthwhile && round > 0) || last_chance) {
                ImportanceSampler sampler(*run_, proposal);
                if (sound) sampler.expect_variance(variance);
                // A fifth over, so that the target is seldom met by stopping. Four times over, the pilot was wrong.
                const Index planned = std::max(needed + needed / 5, effort_(least_samples));
                sampler.draw(std::min(planned, run_->remaining()));
                const bool met = sampler.converge(last_chance ? count_of(infinity) : 4 * planned);
                if (met && (last_chance || !sampler.tally().degenerate())) return verdict(sampler.tally());
                learn_from(sampler.tally());
                ++failed_estimates;
            }
            learn_from(pilot.tally());
            previous_variance = variance;
            pilot_size += pilot_size / 2;
        }
        return YieldStatus::unreliable;
    }

    /// A mixture that is inefficient, or has met margins with no gradient, fits the failures less well than a pilot
    /// shows: its largest weights are too rare to have been drawn.
    [[nodiscard]] double cautious(double variance) const {
        return variance > efficient_variance || search_.loose().size() > 0 ? unseen_variance * variance : variance;
    }

    [[nodiscard]] static YieldStatus verdict(const Tally& tally) {
        return tally.degenerate() ? YieldStatus::unreliable : YieldStatus::converged;
    }

    Run* run_;
    Effort effort_;
    SeedSearch seeds_;
    RegionSearch search_;
    Matrix extra_anchors_;
    WeightedPoints archive_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
