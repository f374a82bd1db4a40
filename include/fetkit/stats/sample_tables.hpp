#pragma once
/// Where one thread of a Monte Carlo run draws and evaluates its samples.

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/math.hpp>
#include <fetkit/numeric/pack_vector.hpp>
#include <fetkit/stats/evaluator.hpp>
#include <fetkit/stats/quantile_sketch.hpp>
#include <fetkit/stats/sampler.hpp>

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// One thread's tables of samples, and its share of the quantile counts.
class SampleTables {
public:
    static constexpr std::size_t rows = RandomColumns::most_rows;

    SampleTables(const Evaluator& evaluator, Sampling sampling, std::uint64_t seed, std::uint64_t samples)
        : sampler_(sampling, seed, samples, evaluator.variables.size()),
          variables_(evaluator.variables.size()),
          outputs_(evaluator.outputs.size()),
          cells_((variables_ + outputs_) * stride) {}

    [[nodiscard]] Batch<double> points(std::size_t count) { return {cells_.data(), count, variables_, stride}; }
    [[nodiscard]] Batch<double> outputs(std::size_t count) {
        return {cells_.data() + variables_ * stride, count, outputs_, stride};
    }

    void draw(std::uint64_t first, std::size_t count) { sampler_.fill(first, points(count)); }

    void evaluate(const Evaluator::Worker& worker, std::size_t count) {
        worker({cells_.data(), count, variables_, stride}, outputs(count));
    }

    /// Appends the outputs, sample by sample.
    void copy_outputs(std::size_t count, std::vector<double>& list) {
        for (std::size_t row = 0; row < count; ++row) {
            for (std::size_t k = 0; k < outputs_; ++k) list.push_back(outputs(count)(row, k));
        }
    }

    /// Closes the gaps left by samples with an output that is not finite, and returns how many rows remain.
    [[nodiscard]] std::size_t drop_unconverged(std::size_t count) {
        const Batch<double> results = outputs(count);
        PackMask finite = true;
        for (std::size_t k = 0; k < outputs_; ++k) {
            for (std::size_t row = 0; row < count; row += Pack::size)
                finite = finite && is_finite(results.load(row, k));
        }
        if (all(finite)) return count;
        std::size_t kept = 0;
        for (std::size_t row = 0; row < count; ++row) {
            bool converged = true;
            for (std::size_t k = 0; k < outputs_; ++k) converged = converged && std::isfinite(results(row, k));
            if (!converged) continue;
            for (std::size_t column = 0; column < variables_ + outputs_; ++column) {
                cells_[column * stride + kept] = cells_[column * stride + row];
            }
            ++kept;
        }
        return kept;
    }

    std::vector<QuantileSketch> sketches;

private:
    static constexpr std::size_t stride = rows + 8;  // A power of two would put all columns in the same cache sets.

    Sampler sampler_;
    std::size_t variables_;
    std::size_t outputs_;
    PackVector<double> cells_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
