#pragma once

// An upper bound on a rate that is too small to be worth estimating.
//
// Suppose that a fraction Q(a) < 1/2 of the samples fails when every spread is s > 1 times too wide. If the passing set
// is convex, the true rate is at most Q(s a), in any dimension (Landau and Shepp's inequality); a half-space attains
// that. It covers the largest of any number of linear margins, and needs no slope, so the margin may saturate or jump.
// A corner or an island of failures breaks the assumption, so the bound also stays short of every failure seen.

#include <algorithm>
#include <cmath>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/math.hpp>
#include <fetkit/stats/normal_quantile.hpp>
#include <fetkit/stats/yield/run.hpp>
#include <fetkit/stats/yield/tally.hpp>
#include <string>

namespace fetkit::inline FETKIT_ISA::detail::rare {

class RateBound {
public:
    /// No bound claims more than this [sigma]: 1.8e-33 is enough for any array, and no model holds so far out.
    static constexpr double most_sigma = 12.0;

    explicit RateBound(Run& run) : run_(&run) {}

    /// Takes a plain sample of the normal law whose standard deviation is `scale`.
    void add_evidence(const Evaluated& sample, double scale) {
        const Index failures = length(sample.failures());
        const double share = wilson_interval(real(failures) / real(sample.size()), real(sample.size()), z_each).high;
        const double sigma = -scale * normal_quantile(share);
        if (scale >= 1.0 && sigma > best_.sigma) best_ = {sigma, scale, sample.size(), failures};
    }

    /// The level that the rate is shown to lie beyond [sigma]. An estimate, however rough, holds it back too.
    [[nodiscard]] double sigma() const {
        const double estimated = std::isnan(run_->result.pf) ? most_sigma : run_->result.sigma - reserve;
        return std::min({best_.sigma, run_->nearest_failure() - reserve, estimated, most_sigma});
    }

    /// Whether the bound is so low that an estimate is worth only a short attempt.
    [[nodiscard]] bool passes_by_far() const { return sigma() >= least_sigma; }

    /// Makes the bound the result, in place of any estimate.
    [[nodiscard]] YieldStatus publish() const {
        const double bound = normal_cdf(-sigma());
        run_->withdraw_estimate();
        run_->result.ci_low = 0.0;
        run_->result.ci_high = bound;
        const double nearest = run_->nearest_failure();
        run_->result.bound_basis =
            std::to_string(best_.failures) + " of " + std::to_string(best_.samples) +
            " samples failed with every spread widened " + format_number(best_.scale, 2) + " times, and " +
            (std::isinf(nearest) ? "the search found no failure"
                                 : "the nearest failure found is at " + format_number(nearest, 3) + " sigma") +
            "; the bound extrapolates from that, and assumes that no small island or corner of failures lies nearer";
        return YieldStatus::bounded;
    }

private:
    static constexpr double least_sigma = 7.0;  // 1.3e-12: a megabit array loses one part in a million
    static constexpr double reserve = 1.0;      // [sigma], 2000 times the rate or more: for regions like the one seen
    static constexpr double z_each = 2.7;       // 0.35 % each, so that the best of 14 samples holds at 95 %

    struct Evidence {
        double sigma = 0.0;
        double scale = 1.0;
        Index samples = 0;
        Index failures = 0;
    };

    Run* run_;
    Evidence best_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
