#pragma once

// Sampling from a fixed proposal until the target c.o.v. is met. Plain Monte Carlo is the case q = p.

#include <algorithm>
#include <cmath>
#include <fetkit/stats/yield/proposal.hpp>
#include <fetkit/stats/yield/run.hpp>
#include <functional>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rare {

class ImportanceSampler {
public:
    /// Says which of the points fail, in place of the evaluator.
    using Judge = std::function<Evaluated(const Matrix&)>;

    ImportanceSampler(Run& run, Proposal proposal, Judge judge = {})
        : run_(&run), proposal_(std::move(proposal)), judge_(std::move(judge)) {}

    /// Plain Monte Carlo.
    explicit ImportanceSampler(Run& run) : run_(&run), plain_(true) {
        proposal_.add(1.0, Gaussian::standard(run.dimension()));
    }

    [[nodiscard]] const Tally& tally() const { return tally_; }

    /// Takes the relative variance to be at least a pilot's. A run that has missed its large weights is low and looks
    /// precise; a second opinion makes that rarer.
    void expect_variance(double relative_variance) { least_variance_ = relative_variance; }

    /// Draws `count` more samples, publishing the estimate as it goes. Throws Interrupted.
    void draw(Index count) {
        while (count > 0) {
            if (run_->remaining() == 0) throw Interrupted{YieldStatus::budget_spent};
            const Index round = std::min({count, largest_round(), run_->remaining()});
            if (judge_ || run_->costly()) {
                const Matrix points = proposal_.sample(round, run_->draws);
                const Evaluated failing = (judge_ ? judge_(points) : run_->evaluate(points)).failing();
                tally_.add(round, failing, proposal_.weights(failing.x), run_->draws);
            } else {
                draw_in_blocks(round);
            }
            count -= round;
            publish();
        }
    }

    /// Goes on in growing batches until the target is met, which it returns, or `most` samples have been drawn.
    bool converge(Index most = count_of(infinity)) {
        // A handful of failures says nothing about their variance, unless all weigh the same.
        const Index least_failures = plain_ ? 10 : 30;
        while (cov() > run_->options.target_cov || tally_.failures() < least_failures) {
            if (tally_.samples() >= most) return false;
            const Index missing =
                run_->samples_needed(std::max(least_variance_, tally_.relative_variance())) - tally_.samples();
            // Batches of a sixteenth to a half of the samples so far: few looks, and little overshoot.
            const Index smallest = std::max<Index>(smallest_batch, tally_.samples() / 16);
            draw(std::clamp(missing, smallest, std::max(smallest, tally_.samples() / 2)));
        }
        return true;
    }

private:
    static constexpr Index smallest_batch = 32;
    static constexpr Index costly_round = 256;  // samples between two estimates
    static constexpr Index least_round = 1024;
    static constexpr Index usual_round = 65536;
    static constexpr double most_numbers = 1e6;   // in the failing points of one round
    static constexpr Index prior_failures = 100;  // until samples show otherwise, all may fail
    static constexpr Index small_block = 128;     // so that a small round still occupies every thread
    static constexpr Index large_block = 1024;

    [[nodiscard]] double cov() const {
        return std::max(tally_.cov(), std::sqrt(least_variance_ / real(tally_.samples())));
    }

    /// Rounds grow with the work done, to keep many machines busy, but their failing points must fit in memory.
    [[nodiscard]] Index largest_round() const {
        if (run_->costly()) return costly_round;
        const double failing_fraction =
            real(tally_.failures() + prior_failures) / real(tally_.samples() + prior_failures);
        const Index fitting =
            count_of(most_numbers / (real(run_->dimension() + run_->output_count()) * failing_fraction));
        return std::clamp<Index>(fitting, least_round, std::max(usual_round, tally_.samples() / 64));
    }

    /// A block's message is the weights, then the points, then the outputs of its failures.
    void draw_in_blocks(Index count) {
        run_->report_progress();
        const Index dimension = run_->dimension();
        const Index outputs = run_->output_count();
        const Index record = 1 + dimension + outputs;
        const Index block_size = count < 16 * large_block ? small_block : large_block;
        const Index blocks = (count + block_size - 1) / block_size;
        const std::uint64_t first_stream = run_->reserve_streams(blocks);
        const auto messages = run_->share(blocks, [&](Index block, std::size_t worker) {
            Draws draws(run_->options.seed, first_stream + static_cast<std::uint64_t>(block));
            const Index size = std::min(block_size, count - block * block_size);
            const Matrix points = plain_ ? draws.normals(dimension, size) : proposal_.sample(size, draws);
            const Matrix values = run_->call(points, worker);
            const Indices failed = where(size, [&](Index i) { return !(values.col(i).array() >= 0.0).all(); });
            const Matrix failing = pick(points, failed);
            const Matrix margins = pick(values, failed);
            std::vector<double> message = to_list(proposal_.weights(failing));
            for (const Matrix* part : {&failing, &margins}) {
                message.insert(message.end(), part->data(), part->data() + part->size());
            }
            return message;
        });
        Index found = 0;
        for (const std::vector<double>& message : messages) found += length(message) / record;
        Vector weights(found);
        Matrix points(dimension, found);
        Matrix values(outputs, found);
        Index first = 0;
        for (const std::vector<double>& message : messages) {
            const Index size = length(message) / record;
            std::copy_n(message.data(), size, weights.data() + first);
            std::copy_n(message.data() + size, size * dimension, points.data() + first * dimension);
            std::copy_n(message.data() + size * (1 + dimension), size * outputs, values.data() + first * outputs);
            first += size;
        }
        run_->charge(count, Run::count_unconverged(values));
        tally_.add(count, run_->label(points, values), weights, run_->draws);
    }

    void publish() {
        const double samples = real(tally_.samples());
        if (tally_.empty()) {
            if (plain_ && std::isnan(run_->result.pf)) {
                run_->result.ci_low = 0.0;
                run_->result.ci_high = -std::expm1(std::log(0.05) / samples);  // about 3 / N
            }
            return;
        }
        const double pf = tally_.probability();
        if (plain_) {
            const Bounds interval = wilson_interval(pf, samples, z_95);
            run_->publish(pf, tally_.cov(), interval.low, interval.high);
        } else {
            run_->publish(pf, cov());
        }
        run_->publish_causes(tally_);
        run_->publish_weights(tally_);
        run_->failures = tally_.kept();
        run_->failures_are_predicted = static_cast<bool>(judge_);
    }

    Run* run_;
    Proposal proposal_;
    Judge judge_;
    bool plain_ = false;
    double least_variance_ = 0.0;
    Tally tally_;
};

inline YieldStatus plain_monte_carlo(Run& run) {
    ImportanceSampler sampler(run);
    // The first batch is about what the most common failures need.
    sampler.draw(run.frugal() ? 64 : 1024);
    sampler.converge();
    return YieldStatus::converged;
}

/// Finishes by plain Monte Carlo if `plain` shows that at least `threshold` of all samples fail.
inline bool finish_if_common(Run& run, const Evaluated& plain, double threshold) {
    if (real(length(plain.failures())) < threshold * real(plain.size())) return false;
    run.result.method = YieldMethod::mc;
    run.witnesses.append(plain.failing());
    plain_monte_carlo(run);
    return true;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
