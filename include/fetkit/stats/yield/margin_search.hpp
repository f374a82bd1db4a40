#pragma once

// The margin at a given sigma: a root search on the level, each step a failure-rate estimate. The sigma level is
// nearly linear in the margin, so the secant needs few steps, and its slope turns the rate's interval into the
// margin's. Where the margin saturates, the secant fails, and a narrow bracket of levels is the answer.

#include <algorithm>
#include <cmath>
#include <fetkit/numeric/math.hpp>
#include <fetkit/stats/yield/estimate.hpp>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rare {

class MarginSearch {
public:
    MarginSearch(const Evaluator& evaluator, const YieldOptions& options, Method method, double sigma)
        : evaluator_(&evaluator), method_(method), run_(evaluator, options), sigma_(sigma) {}

    [[nodiscard]] MarginResult solve() {
        MarginResult answer;
        try {
            answer.yield.status = start() ? search(answer) : YieldStatus::unreliable;
        } catch (const Interrupted& interruption) {
            answer.yield.status = interruption.reason;
        }
        if (answer.yield.status == YieldStatus::unreliable) {
            answer.yield.warnings.push_back(
                {{},
                 "no level of the margin was shown to lie at " + format_number(sigma_) + " sigma",
                 "the margin must be continuous there, and NaN more rarely than that"});
        }
        run_.warn_if_nominal_fails();
        for (const Diagnostic& warning : run_.result.warnings) answer.yield.warnings.push_back(warning);
        answer.yield.nominal_fails = run_.result.nominal_fails;
        answer.yield.calls = run_.result.calls;
        answer.yield.unconverged = run_.result.unconverged;
        return answer;
    }

private:
    // The first sample only has to give a spread within a factor of two.
    static constexpr Index costly_sample = 32;
    static constexpr Index cheap_sample = 512;
    static constexpr Index least_sample = 8;
    static constexpr double trial_noise =
        0.1;  // [sigma]; two standard errors of a trial near 2 sigma, more further out
    static constexpr double least_secant = 0.2;    // [sigma]; twice that
    static constexpr double sigma_a_cov = 0.2;     // a relative error in the rate, as one in the level at 5 sigma
    static constexpr double farthest_guess = 1.0;  // [sigma] from the last trial
    static constexpr int most_steps = 20;          // a secant takes three or four, and a bracket a dozen

    struct LevelTrial {
        double level;
        double sigma;  // infinite if nothing fails
    };

    /// The median and spread of a small plain sample give the first point and slope.
    bool start() {
        const Evaluated plain =
            run_.evaluate(run_.draws.normals(run_.dimension(), run_.costly() ? costly_sample : cheap_sample));
        run_.evaluate_nominal();
        const Evaluated finite = plain.pick(where(plain.size(), [&](Index i) { return plain.has_result(i); }));
        if (finite.size() < least_sample) return false;
        const Vector least = tabulate(finite.size(), [&](Index i) { return finite.outputs.col(i).minCoeff(); });
        const Vector sorted = pick(least, lowest(least, least.size()));
        spread_ = 0.5 * (sorted[sorted.size() * 84 / 100] - sorted[sorted.size() * 16 / 100]);
        trials_.push_back({sorted[sorted.size() / 2], 0.0});
        return spread_ > 0.0;
    }

    /// The fall in the margin for one sigma, from the last trial and the nearest that is clear of its noise.
    [[nodiscard]] double slope() const {
        const LevelTrial& last = trials_.back();
        double best = spread_;
        double least_gap = infinity;
        for (const LevelTrial& other : trials_) {
            const double gap = std::abs(other.sigma - last.sigma);
            const double secant = (other.level - last.level) / (last.sigma - other.sigma);
            if (!(gap > least_secant && gap < least_gap && secant > 0.0)) continue;
            least_gap = gap;
            best = secant;
        }
        return best;
    }

    /// The secant's level, or the middle of the bracket if the secant leaves it.
    [[nodiscard]] double next_level() const {
        double below = -infinity;
        double above = infinity;
        for (const LevelTrial& trial : trials_) {
            if (trial.sigma > sigma_ + trial_noise) below = std::max(below, trial.level);
            if (trial.sigma < sigma_ - trial_noise) above = std::min(above, trial.level);
        }
        const LevelTrial& last = trials_.back();
        const double level = last.level - (sigma_ - last.sigma) * slope();
        if (level > below && level < above) return level;
        if (std::isfinite(below) && std::isfinite(above)) return 0.5 * (below + above);
        return std::isfinite(below) ? below + spread_ : above - spread_;
    }

    /// Narrows the bracket by a rate whose whole interval lies to one side of the target. True once it is as narrow as
    /// the secant's interval would be.
    bool close_in(double level, const YieldResult& rate) {
        const double target = normal_cdf(-sigma_);
        const bool trusted = rate.status == YieldStatus::converged || rate.status == YieldStatus::bounded;
        if (trusted && rate.ci_high < target) bracket_.low = std::max(bracket_.low, level);
        if (trusted && rate.ci_low > target && level < bracket_.high) {
            bracket_.high = level;
            rate_above_ = rate;
        }
        const double width = bracket_.high - bracket_.low;
        const double fall = std::abs(trials_.front().level - level) / std::max(1.0, std::abs(sigma_));  // a sigma
        return width > 0.0 && width < sigma_a_cov * run_.options.target_cov * std::max(spread_, fall);
    }

    YieldStatus search(MarginResult& answer) {
        for (int step = 0; step < most_steps; ++step) {
            if (run_.remaining() == 0) return YieldStatus::budget_spent;
            const double level = next_level();
            YieldOptions options = run_.options;
            options.budget = static_cast<std::size_t>(run_.remaining());
            options.seed += 0x9E3779B97F4A7C15U * static_cast<std::uint64_t>(step + 1);
            const YieldResult& rate = answer.yield = estimate_below(*evaluator_, options, method_, level);
            run_.charge(static_cast<Index>(rate.calls), static_cast<Index>(rate.unconverged));
            if (rate.status == YieldStatus::cancelled || rate.status == YieldStatus::budget_spent) return rate.status;
            // NOLINTNEXTLINE(bugprone-narrowing-conversions): clang-tidy 14 misreads an infinite constant.
            trials_.push_back({level, std::isnan(rate.pf) ? infinity : rate.sigma});
            if (close_in(level, rate)) {
                answer = {0.5 * (bracket_.low + bracket_.high), bracket_.low, bracket_.high, rate_above_};
                return YieldStatus::converged;
            }
            if (!std::isfinite(rate.sigma)) continue;

            // The slope is a secant's, so half of what is extrapolated with it counts as error.
            const double miss = sigma_ - rate.sigma;
            const double noise = 0.5 * (normal_quantile(rate.ci_high) - normal_quantile(rate.ci_low));
            const double half_width = slope() * std::hypot(noise, 0.5 * miss);
            answer.margin = level - miss * slope();
            answer.ci_low = answer.margin - half_width;
            answer.ci_high = answer.margin + half_width;
            if (std::abs(miss) < 2.0 * noise) return rate.status;
            // If the calls run out now, this is the answer; but not from so far off, where the margin may jump.
            if (std::abs(miss) > farthest_guess) answer.margin = answer.ci_low = answer.ci_high = not_estimated;
        }
        answer.margin = answer.ci_low = answer.ci_high = not_estimated;
        return YieldStatus::unreliable;
    }

    const Evaluator* evaluator_;
    Method method_;
    Run run_;  // the first sample, and the budget of the whole search
    double sigma_;
    double spread_ = 0.0;
    std::vector<LevelTrial> trials_;
    Bounds bracket_{-infinity, infinity};  // of levels
    YieldResult rate_above_;               // at its upper end
};

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
