#pragma once
/// Streaming Monte Carlo.
///
///     const MonteCarloResult result = monte_carlo(evaluator, {.samples = 1'000'000});
///     // result.outputs[0].mean, .sd, .quantile(0.001), .contributions
///
/// The samples are cut into blocks whose size depends on their number alone, and the blocks' sums are added in order.
/// So one build gives one result, to the last bit, on any number of threads and ranks, and no sample is kept.

#include <fetkit/numeric/config.hpp>
#include <fetkit/stats/evaluator.hpp>
#include <fetkit/stats/monte_carlo_result.hpp>
#include <fetkit/stats/ranks.hpp>
#include <fetkit/stats/sampling.hpp>

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>

namespace fetkit::inline FETKIT_ISA {

struct MonteCarloOptions {
    std::uint64_t samples = 10'000;
    std::uint64_t seed = 1;
    std::size_t threads = 0;  ///< 0: all cores.
    Sampling sampling = Sampling::random;
    /// Called now and then, on the calling thread, with the result so far. Return false to cancel.
    std::function<bool(const MonteCarloResult&)> progress{};
    /// Called for every sample in order, on the calling thread, unconverged ones included.
    std::function<void(std::uint64_t index, std::span<const double> normals, std::span<const double> outputs)> sink{};
    Ranks ranks{};
};

/// The distribution of an evaluator's outputs. What the evaluator or a callback throws is passed on.
[[nodiscard]] MonteCarloResult monte_carlo(const Evaluator& evaluator, const MonteCarloOptions& options = {});

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/stats/impl/monte_carlo.hpp>
#endif
