#pragma once

// What the methods share during one estimate: the evaluator behind its budget, the random numbers, the result so far.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <fetkit/stats/evaluator.hpp>
#include <fetkit/stats/normal_quantile.hpp>
#include <fetkit/stats/ranks.hpp>
#include <fetkit/stats/yield/draws.hpp>
#include <fetkit/stats/yield/tally.hpp>
#include <fetkit/stats/yield_result.hpp>
#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rare {

inline constexpr double z_95 = 1.959963984540054;

/// Fewer calls than this are spent as if each were costly.
inline constexpr std::size_t small_budget = 5000;

/// Thrown out of a method when the budget is spent or the caller cancels; never leaves the library.
struct Interrupted {
    YieldStatus reason;
};

class Run {
public:
    /// A margin fails below `level`.
    Run(const Evaluator& evaluator, const YieldOptions& chosen, double level = 0.0)
        : options(chosen),
          draws(chosen.seed, 0),
          pool_(evaluator, chosen.threads),
          level_(level),
          calls_between_reports_(
              costly() ? static_cast<Index>(costly_calls_a_round * sum_over(options.ranks, pool_.threads()))
                       : cheap_calls_a_round) {
        if (options.budget == 0) {
            options.budget = costly() ? costly_budget : options.method == YieldMethod::mc ? plain_budget : cheap_budget;
        }
        result.status = YieldStatus::running;
        result.method = options.method;
    }

    YieldOptions options;
    Draws draws;
    YieldResult result;
    WeightedPoints failures;              ///< A sample of the failures behind the present estimate.
    Matrix centres;                       ///< Design points, where the method knows them.
    Evaluated witnesses;                  ///< Failing points near the origin that the search evaluated.
    bool failures_are_predicted = false;  ///< Whether `failures` rests on a surrogate's word.

    [[nodiscard]] Index dimension() const { return length(pool_.evaluator().variables); }
    [[nodiscard]] Index output_count() const { return length(pool_.evaluator().outputs); }
    [[nodiscard]] bool costly() const { return pool_.evaluator().cost == Cost::costly; }
    [[nodiscard]] bool frugal() const {
        return costly() || options.method == YieldMethod::surrogate || options.budget < small_budget;
    }
    [[nodiscard]] Index calls() const { return static_cast<Index>(result.calls); }
    [[nodiscard]] Index remaining() const { return count_of(static_cast<double>(options.budget - result.calls)); }

    /// The samples of an estimator with this relative variance that the target c.o.v. takes.
    [[nodiscard]] Index samples_needed(double relative_variance) const {
        return count_of(relative_variance / (options.target_cov * options.target_cov));
    }

    /// Calls the evaluator on all threads and ranks. Throws Interrupted.
    [[nodiscard]] Evaluated evaluate(const Matrix& points) {
        if (points.cols() > remaining()) throw Interrupted{YieldStatus::budget_spent};
        const Index grain = costly() ? 1 : cheap_grain;
        Matrix outputs(output_count(), points.cols());
        for (Index start = 0; start < points.cols(); start += calls_between_reports_) {
            report_progress();
            const Index count = std::min(calls_between_reports_, points.cols() - start);
            const auto parts = share((count + grain - 1) / grain, [&](Index part, std::size_t worker) {
                const Index first = part * grain;
                const Matrix values = call(columns(points, start + first, std::min(grain, count - first)), worker);
                return std::vector<double>(values.data(), values.data() + values.size());
            });
            double* next = outputs.col(start).data();
            for (const std::vector<double>& part : parts) next = std::copy(part.begin(), part.end(), next);
            charge(count, count_unconverged(columns(outputs, start, count)));
        }
        if (scales_.size() == 0 && points.cols() >= least_for_scales) learn_scales(outputs);
        Evaluated samples = label(points, outputs);
        note_failures(pick(points, samples.failures()));
        return samples;
    }

    [[nodiscard]] Evaluated evaluate_at(const Vector& point) { return evaluate(Matrix(point)); }

    /// Evaluates the origin, and records whether it fails.
    Evaluated evaluate_nominal() {
        nominal_ = evaluate_at(Vector::Zero(dimension()));
        result.nominal_fails = nominal_.fails(0);
        return nominal_;
    }

    /// After evaluate_nominal().
    [[nodiscard]] double nominal_margin() const { return nominal_.margin[0]; }

    void note_failures(const Matrix& points) {
        if (points.cols() > 0)
            nearest_failure_ = std::min(nearest_failure_, std::sqrt(squared_norms(points).minCoeff()));
    }

    /// The norm of the nearest failing point that the search has met [sigma]; infinite if there is none.
    [[nodiscard]] double nearest_failure() const { return nearest_failure_; }

    /// The outputs at `points` from one worker, not yet charged: for the blocks of `share`.
    [[nodiscard]] Matrix call(const Matrix& points, std::size_t worker) {
        const Matrix rows = transposed(points);
        Matrix values = Matrix::Constant(points.cols(), output_count(), not_estimated);
        const auto count = static_cast<std::size_t>(points.cols());
        pool_.worker(worker)({rows.data(), count, static_cast<std::size_t>(rows.cols())},
                             {values.data(), count, static_cast<std::size_t>(values.cols())});
        for (double& value : entries(values)) value -= level_;
        return transposed(values);
    }

    /// The results of `blocks` jobs in order, worked out on all threads and ranks.
    [[nodiscard]] std::vector<std::vector<double>> share(
        Index blocks, const std::function<std::vector<double>(Index, std::size_t)>& job) const {
        return share_blocks(
            options.ranks, pool_.threads(), static_cast<std::size_t>(blocks),
            [&](std::size_t block, std::size_t worker) { return job(static_cast<Index>(block), worker); });
    }

    /// The first of `count` random streams that nothing else uses.
    [[nodiscard]] std::uint64_t reserve_streams(Index count) {
        return std::exchange(next_stream_, next_stream_ + static_cast<std::uint64_t>(count));
    }

    void charge(Index calls, Index unconverged) {
        result.calls += static_cast<std::size_t>(calls);
        result.unconverged += static_cast<std::size_t>(unconverged);
    }

    [[nodiscard]] static Index count_unconverged(const Matrix& outputs) {
        return length(where(outputs.cols(), [&](Index i) { return outputs.col(i).hasNaN(); }));
    }

    [[nodiscard]] Evaluated label(const Matrix& points, const Matrix& outputs) const {
        Evaluated samples{points, outputs, Vector::Constant(points.cols(), infinity)};
        for (Index i = 0; i < points.cols(); ++i) {
            for (Index j = 0; j < outputs.rows(); ++j) {
                samples.margin[i] = std::min(samples.margin[i], scaled(outputs(j, i), j));
            }
        }
        return samples;
    }

    /// Output `j` in units of its spread, so that volts and amperes can be compared.
    [[nodiscard]] double scaled(double value, Index j) const {
        if (value == on_the_limit) return -infinity;  // So that a flat margin is bisected, not extrapolated.
        return std::isnan(value) ? -infinity : scales_.size() == 0 ? value : value / scales_[j];
    }

    /// The output that has the lowest margin at point `i`.
    [[nodiscard]] Index lowest_output(const Evaluated& samples, Index i) const {
        return index_of_least(tabulate(output_count(), [&](Index j) { return scaled(samples.outputs(j, i), j); }));
    }

    /// Makes this the result so far. The interval is symmetric in ln(pf): the estimate's law is skewed to the right.
    void publish(double pf, double cov, double quantile = z_95) {
        pf = std::min(pf, 1.0);
        publish(pf, cov, pf * std::exp(-quantile * cov), std::min(1.0, pf * std::exp(quantile * cov)));
    }

    void publish(double pf, double cov, double low, double high) {
        result.pf = pf;
        result.cov = cov;
        result.ci_low = low;
        result.ci_high = high;
        result.sigma = -normal_quantile(pf);
        std::vector<YieldStep>& history = result.history;
        // Steps less than 5 % apart in calls are merged, which keeps the history short.
        if (history.size() >= 2 && history[history.size() - 2].calls * 21 / 20 >= result.calls) history.pop_back();
        history.push_back({result.calls, pf, low, high});
    }

    /// Forgets the published rate and all that describes it.
    void withdraw_estimate() {
        result.pf = result.cov = result.ci_low = result.ci_high = result.sigma = not_estimated;
        result.pf_unconverged_passing = not_estimated;
        result.effective_samples = result.largest_weight_share = result.pareto_k = not_estimated;
        result.pf_by_output.clear();
        result.history.clear();
        failures = {};
    }

    /// Splits the published rate by cause as `tally` does.
    void publish_causes(const Tally& tally) {
        if (tally.empty()) return;
        result.pf_unconverged_passing = result.pf * (1.0 - tally.unconverged_fraction());
        result.pf_by_output = to_list(result.pf * tally.output_fractions());
    }

    /// Takes the diagnostics of the importance weights from `tally`.
    void publish_weights(const Tally& tally) {
        result.effective_samples = tally.effective_samples();
        result.largest_weight_share = tally.largest_share();
        result.pareto_k = tally.pareto_k();
    }

    void warn(std::string cause, std::string remedy) {
        result.warnings.push_back({{}, std::move(cause), std::move(remedy)});
    }

    /// Names the output that fails at the nominal point, if one does. A shifted level is no specification of the
    /// user's.
    void warn_if_nominal_fails() {
        if (!result.nominal_fails || level_ != 0.0) return;
        const Index output = lowest_output(nominal_, 0);
        const double margin = nominal_.outputs(output, 0);
        warn("the nominal point fails: with no variation, '" + at(pool_.evaluator().outputs, output) + "' " +
                 (std::isnan(margin) ? "has no result"
                                     : "has a margin of " + format_number(margin == on_the_limit ? 0.0 : margin, 3)),
             "check the limit and the direction of the specification, which says what passes");
    }

    /// Throws Interrupted if the caller cancels.
    void report_progress() {
        const bool go_on = !options.progress || options.progress(result);
        if (!all_agree(options.ranks, go_on)) throw Interrupted{YieldStatus::cancelled};
    }

private:
    // The default budgets: some minutes of a circuit, or hours of a simulator. Plain Monte Carlo's is for 1e-6.
    static constexpr std::size_t cheap_budget = 10'000'000;
    static constexpr std::size_t plain_budget = 100'000'000;
    static constexpr std::size_t costly_budget = 100'000;
    static constexpr Index cheap_calls_a_round = 16384;  // between two reports: a tenth of a second of a circuit
    static constexpr Index cheap_grain = 32;             // points a job: the widest pack
    static constexpr Index least_for_scales = 8;         // points, for the outputs' spreads
    static constexpr double rounding = 1e-9;             // of an output's size; a smaller spread is none

    void learn_scales(const Matrix& outputs) {
        scales_ = Vector::Constant(outputs.rows(), 1.0);
        for (Index j = 0; j < outputs.rows(); ++j) {
            const Vector row = row_of(outputs, j);
            const Vector finite = pick(row, where(row.size(), [&](Index i) { return std::isfinite(row[i]); }));
            if (finite.size() == 0) continue;
            const double size = std::max(finite.maxCoeff(), -finite.minCoeff());
            const double centre = finite.mean();
            const double spread = tabulate(finite.size(), [&](Index i) { return std::abs(finite[i] - centre); }).mean();
            if (size > 0.0) scales_[j] = spread > rounding * size ? spread : size;
        }
    }

    WorkerPool pool_;
    double level_;
    Index calls_between_reports_;
    Vector scales_;
    Evaluated nominal_;
    double nearest_failure_ = infinity;
    std::uint64_t next_stream_ = 1;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
