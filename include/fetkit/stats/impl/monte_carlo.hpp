#pragma once

#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/math.hpp>
#include <fetkit/stats/evaluator.hpp>
#include <fetkit/stats/monte_carlo.hpp>
#include <fetkit/stats/monte_carlo_result.hpp>
#include <fetkit/stats/quantile_sketch.hpp>
#include <fetkit/stats/ranks.hpp>
#include <fetkit/stats/sample_sums.hpp>
#include <fetkit/stats/sample_tables.hpp>
#include <fetkit/stats/sampler.hpp>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

namespace detail {

/// Samples in a block: enough to make its message negligible, few enough to keep many cores busy.
[[nodiscard]] inline std::uint64_t monte_carlo_block_size(std::uint64_t samples, Cost cost) {
    return cost == Cost::costly ? 1 : std::clamp<std::uint64_t>(std::bit_floor(samples / 4096), 256, 32'768);
}

class MonteCarloRun {
public:
    MonteCarloRun(const Evaluator& evaluator, const MonteCarloOptions& options)
        : options_(options),
          pool_(evaluator, options.threads),
          variables_(evaluator.variables.size()),
          outputs_(evaluator.outputs.size()),
          block_size_(monte_carlo_block_size(options.samples, evaluator.cost)),
          keep_outputs_(!all_agree(options.ranks, !options.sink)),
          tables_(pool_.threads()),
          sums_(variables_, outputs_) {}

    [[nodiscard]] MonteCarloResult run() {
        const bool watched = !all_agree(options_.ranks, !options_.progress);
        const std::uint64_t workers = sum_over(options_.ranks, pool_.threads());
        const std::uint64_t message = sums_.numbers().size() + (keep_outputs_ ? block_size_ * outputs_ : 0);
        const std::uint64_t most_each =
            block_size_ == 1 ? costly_calls_a_round : std::max<std::uint64_t>(32, 65'536 / block_size_);
        const std::uint64_t blocks_each = std::clamp<std::uint64_t>((1U << 20U) / (workers * message), 1, most_each);
        run_pilot();
        // Rounds start short, so that a slow evaluator reports early, and grow until waiting at their end costs little.
        for (std::uint64_t round = 0; done_ < options_.samples; ++round) {
            run_round(workers * std::min(blocks_each, std::max(1 + round, done_ / (3 * workers * block_size_))));
            if (!watched || done_ == options_.samples) continue;
            MonteCarloResult so_far = result(MonteCarloStatus::running);
            if (all_agree(options_.ranks, !options_.progress || options_.progress(so_far))) continue;
            so_far.status = MonteCarloStatus::cancelled;
            return so_far;
        }
        return result(MonteCarloStatus::complete);
    }

private:
    [[nodiscard]] SampleTables& tables(std::size_t worker) {
        if (!tables_[worker])
            tables_[worker] =
                std::make_unique<SampleTables>(pool_.evaluator(), options_.sampling, options_.seed, options_.samples);
        return *tables_[worker];
    }

    /// The first samples place the centres of the sums and sketches, and are then counted like all others.
    void run_pilot() {
        const std::size_t piece = pool_.evaluator().cost == Cost::costly ? 1 : 32;
        const std::size_t count = std::min<std::uint64_t>(options_.samples, piece == 1 ? 16 : 64);
        const auto evaluate_piece = [&](std::size_t index, std::size_t worker) {
            const std::size_t rows = std::min(piece, count - index * piece);
            std::vector<double> list;
            tables(worker).draw(index * piece, rows);
            tables(worker).evaluate(pool_.worker(worker), rows);
            tables(worker).copy_outputs(rows, list);
            return list;
        };
        std::vector<double> list;
        for (const auto& part :
             share_blocks(options_.ranks, pool_.threads(), (count + piece - 1) / piece, evaluate_piece)) {
            list.insert(list.end(), part.begin(), part.end());
        }
        pass_to_sink(list);
        SampleTables& pilot = tables(0);
        pilot.draw(0, count);
        for (std::size_t i = 0; i < list.size(); ++i) pilot.outputs(count)(i / outputs_, i % outputs_) = list[i];
        const std::size_t converged = pilot.drop_unconverged(count);
        for (std::size_t k = 0; k < outputs_; ++k) place_centre({&pilot.outputs(count)(0, k), converged});
        accumulate(pilot, converged, sums_);
        if (options_.ranks.rank != 0) pilot.sketches = empty_sketches_;  // Every rank has these samples.
        done_ = count;
    }

    void place_centre(std::span<const double> pilot) {
        std::vector<double> sorted(pilot.begin(), pilot.end());
        if (sorted.empty()) sorted.push_back(0.0);
        std::sort(sorted.begin(), sorted.end());
        const double median = sorted[sorted.size() / 2];
        centres_.push_back(median);
        // An output that spreads over decades, such as a leakage current, needs bins that narrow towards zero.
        const bool near_zero = std::abs(median) < sorted.back() - sorted.front();
        empty_sketches_.emplace_back(near_zero ? 0.0 : median);
    }

    void accumulate(SampleTables& samples, std::size_t count, SampleSums& sums) const {
        if (samples.sketches.empty()) samples.sketches = empty_sketches_;
        for (std::size_t k = 0; k < outputs_; ++k) samples.sketches[k].add({&samples.outputs(count)(0, k), count});
        sums.add(samples.points(count), samples.outputs(count), centres_);
    }

    /// The sums of the samples from `first` to `end`, after all their outputs if a sink wants them.
    [[nodiscard]] std::vector<double> run_block(std::uint64_t first, std::uint64_t end, std::size_t worker) {
        SampleTables& samples = tables(worker);
        SampleSums sums(variables_, outputs_);
        std::vector<double> message;
        for (; first < end; first += SampleTables::rows) {
            const std::size_t count = std::min<std::uint64_t>(SampleTables::rows, end - first);
            samples.draw(first, count);
            samples.evaluate(pool_.worker(worker), count);
            if (keep_outputs_) samples.copy_outputs(count, message);
            accumulate(samples, samples.drop_unconverged(count), sums);
        }
        message.insert(message.end(), sums.numbers().begin(), sums.numbers().end());
        return message;
    }

    void run_round(std::uint64_t most_blocks) {
        const std::uint64_t blocks = std::min(most_blocks, (options_.samples - done_ - 1) / block_size_ + 1);
        const auto work = [&](std::size_t block, std::size_t worker) {
            const std::uint64_t first = done_ + block * block_size_;
            return run_block(first, std::min(first + block_size_, options_.samples), worker);
        };
        for (const std::span<const double> message : share_blocks(options_.ranks, pool_.threads(), blocks, work)) {
            sums_.merge(message.last(sums_.numbers().size()));
            pass_to_sink(message.first(message.size() - sums_.numbers().size()));
            done_ = std::min(done_ + block_size_, options_.samples);
        }
    }

    /// `outputs` are those of the samples from done_ on. Their normals are cheaper to draw again than to keep.
    void pass_to_sink(std::span<const double> outputs) {
        if (!options_.sink) return;
        const std::size_t total = outputs.size() / outputs_;
        std::vector<double> normals(variables_);
        for (std::size_t i = 0; i < total; ++i) {
            const std::size_t row = i % SampleTables::rows;
            if (row == 0) tables(0).draw(done_ + i, std::min(SampleTables::rows, total - i));
            for (std::size_t j = 0; j < variables_; ++j) normals[j] = tables(0).points(row + 1)(row, j);
            options_.sink(done_ + i, normals, outputs.subspan(i * outputs_, outputs_));
        }
    }

    [[nodiscard]] MonteCarloResult result(MonteCarloStatus status) const {
        const auto converged = static_cast<std::uint64_t>(sums_.count());
        MonteCarloResult result{status, done_, done_ - converged, pool_.evaluator().variables, {}, {}};
        for (std::size_t k = 0; k < outputs_; ++k) {
            OutputStatistics& statistics = result.outputs.emplace_back();
            statistics.name = pool_.evaluator().outputs[k];
            sums_.describe(k, centres_[k], statistics);
            statistics.count_ = converged;
            statistics.sketch_ = empty_sketches_[k];
            for (const std::unique_ptr<SampleTables>& samples : tables_) {
                if (samples && !samples->sketches.empty()) statistics.sketch_.merge(samples->sketches[k]);
            }
            statistics.sketch_.merge(options_.ranks);
            std::vector<double>& row = result.covariance.emplace_back(outputs_);
            for (std::size_t l = 0; l < outputs_; ++l) row[l] = sums_.covariance(k, l);
        }
        return result;
    }

    MonteCarloOptions options_;
    WorkerPool pool_;
    std::size_t variables_;
    std::size_t outputs_;
    std::uint64_t block_size_;
    bool keep_outputs_;
    std::vector<std::unique_ptr<SampleTables>> tables_;
    std::vector<double> centres_;
    std::vector<QuantileSketch> empty_sketches_;
    SampleSums sums_;
    std::uint64_t done_ = 0;
};

}  // namespace detail

FETKIT_ENTRY MonteCarloResult monte_carlo(const Evaluator& evaluator, const MonteCarloOptions& options) {
    if (options.samples == 0 || options.samples > (std::uint64_t{1} << 53U)) {
        throw InputError("Monte Carlo cannot take " + std::to_string(options.samples) + " samples",
                         "ask for at least 1 and at most 9e15");
    }
    if (evaluator.outputs.empty() || !evaluator.make_worker) {
        throw InputError("the evaluator has no output", "give it output names and a make_worker function");
    }
    return detail::MonteCarloRun(evaluator, options).run();
}

}  // namespace fetkit::inline FETKIT_ISA
