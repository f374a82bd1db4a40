#pragma once

// A failure rate in a few hundred true calls: find the regions, learn their boundaries where it changes the answer,
// then audit the surrogate with fresh calls.

#include <algorithm>
#include <cmath>
#include <fetkit/stats/yield/audit.hpp>
#include <fetkit/stats/yield/exploration.hpp>
#include <fetkit/stats/yield/facet_search.hpp>
#include <fetkit/stats/yield/proposal_fit.hpp>
#include <fetkit/stats/yield/sampling.hpp>
#include <string>

namespace fetkit::inline FETKIT_ISA::detail::rare {

class SurrogateMethod {
public:
    explicit SurrogateMethod(Run& run)
        : run_(&run),
          known_(run.evaluate(run.draws.normals(run.dimension(), first_sample))),
          search_(run),
          facets_(run, search_) {}

    YieldStatus estimate() {
        if (known_.failures().size() >= 2) {
            known_.append(run_->evaluate(run_->draws.normals(run_->dimension(), 3 * first_sample)));
            if (finish_if_common(*run_, known_, common_rate)) return YieldStatus::converged;
        }
        if (search_.origin().fails(0)) return give_up("the nominal point fails, so there is no boundary to descend to");
        search_.investigate(known_.failing(), 2);
        known_.append(explore(*run_, search_, known_));
        if (search_.found().empty()) {
            if (search_.loose().size() == 0) return YieldStatus::no_failure_found;
            return give_up("the margin is flat, NaN or discontinuous where it fails");
        }
        for (int attempt = 0; attempt < most_attempts; ++attempt) {
            if (!loose_points_are_harmless()) return give_up("some failures have no smooth boundary to follow");
            if (facets_.creased()) facets_.extend(known_);
            refine(attempt);
            if (facets_.extend(known_)) refine(attempt);
            if (!loose_points_are_harmless()) return give_up("some failures have no smooth boundary to follow");
            if (hopeless()) break;
            const bool precise = audit_and_publish();
            if (facets_.creased() && facets_.extend(known_)) {
                run_->withdraw_estimate();  // it lacks the new facet
            } else if (precise) {
                if (!facets_.cut_short()) return YieldStatus::converged;
                return give_up("the calls ran out before every facet of its boundary was found");
            }
            if (run_->remaining() < least_audit) return YieldStatus::budget_spent;
        }
        return give_up("it does not learn the boundary well enough to save calls");
    }

private:
    static constexpr Index first_sample = 12;   // two failures in it are worth a closer look
    static constexpr double common_rate = 0.2;  // plain Monte Carlo then takes no more calls than this method
    static constexpr int most_attempts = 4;

    // Training.
    static constexpr Index first_points = 48;    // for all regions together; each gets 4 at least
    static constexpr double first_spread = 1.2;  // [sigma]; as wide as the proposal
    static constexpr double flattening = 0.75;   // of their offset along the normal, to keep them near the boundary
    static constexpr Index least_batch = 12;     // keeps a dozen cores busy
    static constexpr Index most_batch = 32;      // a larger one wastes points on what its first ones taught
    static constexpr Index most_rounds = 14;     // by then the training set is full
    static constexpr Index hopeless_rounds = 5;
    static constexpr double likely = 0.3;           // a failure probability from which a point shapes the proposal
    static constexpr double least_interest = 1e-3;  // of the mass, for a surrogate that is sure everywhere
    static constexpr double ruled_out = 1e-3;       // a failure that was given less is a surprise
    static constexpr double nan_ruled_out = 0.1;    // sooner for a NaN, which training cannot use
    static constexpr Index descent_calls = 40;  // for each variable: the longest descent, and as much again to spare

    // The audit. Variances are relative, and of one sample.
    static constexpr Index least_audit = 16;
    static constexpr double calls_a_cov = 6.0;   // leaves a third of the target to disagreements not seen
    static constexpr double audit_margin = 1.6;  // the rest of the target goes to those and to the pool
    static constexpr double pool_margin = 6.0;   // the pool takes a sixth of the target's variance
    static constexpr Index least_pool = 3000;
    static constexpr double most_pool_variance = 400.0;  // a worse proposal is not worth the predictions
    static constexpr double sampling_variance = 30.0;    // of the mixture on an awkward region

    YieldStatus give_up(const std::string& reason) {
        run_->warn("the surrogate does not suit this problem: " + reason, "use the method 'auto' or 'mixture'");
        return YieldStatus::unreliable;
    }

    bool loose_points_are_harmless() {
        const Evaluated& loose = search_.loose();
        const Evaluated fresh = loose.slice(loose_checked_, loose.size() - loose_checked_);
        loose_checked_ = loose.size();
        return harmless(*run_, search_, fresh);
    }

    /// Gives each new design point its own model, and a first few points near its tangent plane.
    void adopt_regions() {
        const Index dimension = run_->dimension();
        const Index each = std::min(dimension + 3, std::max<Index>(4, first_points / search_.anchors().cols()));
        Matrix points;
        for (; regions_adopted_ < length(search_.found()); ++regions_adopted_) {
            const DesignPoint& centre = at(search_.found(), regions_adopted_);
            if (!search_.matters(centre.distance())) continue;
            model_.add_region(centre, search_.origin().margin[0]);
            const Vector& normal = centre.tangent.normal;
            for (Index i = 0; i < each; ++i) {
                const Vector offset = first_spread * run_->draws.normals(dimension);
                const Vector flat = offset + -flattening * normal.dot(offset) * normal;
                append_column(points, centre.x + 1.0 * flat);
            }
        }
        if (points.cols() > 0) known_.append(run_->evaluate(points));
        known_.append(search_.take_trail());
        model_.train(known_);
    }

    /// Adds simulated points. A failure that the surrogate ruled out may be a region of its own; true if there is one.
    bool learn(const Evaluated& fresh, const Vector& probability) {
        model_.calibrate(fresh);
        known_.append(fresh);
        run_->witnesses.append(fresh.failing());
        const Indices surprises = where(fresh.size(), [&](Index i) {
            return fresh.fails(i) && probability[i] < (std::isfinite(fresh.margin[i]) ? ruled_out : nan_ruled_out);
        });
        const Index before = search_.anchors().cols() + search_.loose().size();
        if (run_->remaining() > descent_calls * run_->dimension()) search_.investigate(fresh.pick(surprises), 1);
        return search_.anchors().cols() + search_.loose().size() > before;
    }

    /// The calls that an audit needs, given the variance of its terms over pf^2.
    [[nodiscard]] Index audit_calls(double variance) const {
        return std::max(count_of(calls_a_cov / run_->options.target_cov),
                        run_->samples_needed(audit_margin * variance));
    }

    /// Whether an audit would cost more than importance sampling with no surrogate.
    [[nodiscard]] bool hopeless() const {
        return planned_calls_ > run_->samples_needed(sampling_variance) + least_audit;
    }

    /// Simulates batches where the surrogate's doubt weighs most, until more would not shorten the audit enough.
    void refine(int attempt) {
        const Index batch = std::clamp(run_->dimension(), least_batch, most_batch);
        adopt_regions();
        if (attempt == 0) proposal_ = fit_proposal(search_.anchors(), Matrix(run_->dimension(), 0), Vector());
        for (Index round = 0;; ++round) {
            const Pool pool(proposal_, model_, 1000 + 10 * run_->dimension(), run_->draws);  // enough to fit a mean
            if (!(pool.mass.sum() > 0.0)) return;
            const Indices failing = where(pool.mass.size(), [&](Index i) { return pool.probability[i] > likely; });
            proposal_ = fit_proposal(search_.anchors(), pick(pool.points, failing), pick(pool.mass, failing));
            const double variance = pool.expected_variance() / square(pool.mass.mean());
            planned_calls_ = std::max(audit_calls(variance), calls_after_failure_);
            pool_variance_ = real(pool.mass.size()) / effective_size(pool.mass);

            const bool enough = planned_calls_ <= audit_calls(0.0) + batch || 2 * round * batch > planned_calls_;
            const bool affordable = run_->remaining() > std::max(batch + audit_calls(0.0), round * batch);
            if ((enough && round >= (attempt == 0 ? 2 : 1)) || !affordable ||
                round >= (hopeless() ? hopeless_rounds : most_rounds))
                return;
            Vector interest = pool.doubt + least_interest * pool.mass;
            const double cap = interest[highest(interest, batch).back()];  // or one point would fill the batch
            if (cap > 0.0) interest = interest.cwiseMin(cap);
            Indices chosen = draw_in_proportion(interest, batch, run_->draws);
            chosen.erase(std::unique(chosen.begin(), chosen.end()), chosen.end());
            learn(run_->evaluate(pick(pool.points, chosen)), pick(pool.probability, chosen));
            adopt_regions();
        }
    }

    bool audit_and_publish() {
        if (run_->remaining() < least_audit) return false;
        const Index pool_size = std::max(least_pool, run_->samples_needed(pool_margin * pool_variance_));
        const Index calls = std::clamp(planned_calls_, least_audit, run_->remaining());
        const Audit checked = audit(*run_, proposal_, model_,
                                    std::min(pool_size, run_->samples_needed(most_pool_variance) + 2000), calls);
        if (checked.simulated.size() == 0) return false;
        if (std::isfinite(checked.cov)) {
            run_->publish(checked.pf, checked.cov);
            run_->publish_causes(checked.observed);
            run_->publish_weights(checked.predicted);
            run_->failures = checked.predicted.kept();
            run_->failures_are_predicted = true;
        }
        calls_after_failure_ = std::min(audit_calls(checked.audit_variance), 2 * calls);
        const bool surprised = learn(checked.simulated, checked.probability);
        return checked.cov <= run_->options.target_cov && !checked.predicted.degenerate() && !surprised;
    }

    Run* run_;
    Evaluated known_;
    RegionSearch search_;
    FacetSearch facets_;
    BoundaryModel model_;
    Proposal proposal_;
    Index regions_adopted_ = 0;
    Index loose_checked_ = 0;
    Index planned_calls_ = 0;
    double pool_variance_ = 10.0;
    Index calls_after_failure_ = 0;  // an audit that misses the target is followed by a larger one
};

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
