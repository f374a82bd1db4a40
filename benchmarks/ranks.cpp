/// What one rank of a thousand sends, receives and adds up in a Monte Carlo run of 1e11 samples, the model apart.
/// It needs no MPI: the other ranks are taken to send what this one does.

#include <fetkit/stats/impl/monte_carlo.hpp>
#include <fetkit/stats/monte_carlo.hpp>

#include <algorithm>
#include <cstdio>
#include <span>
#include <vector>

#include "timing.hpp"

namespace {

using namespace fetkit;

constexpr std::size_t rank_count = 1000;
constexpr std::uint64_t samples = 100'000'000'000;

struct Traffic {
    std::size_t exchanges = 0;
    double sent = 0.0;    // [bytes] of block results
    double summed = 0.0;  // [bytes] of quantile counts and flags
};

/// The last rank, which never has fewer blocks than another.
Ranks pretended(Traffic& traffic) {
    const auto gather = [&traffic](std::span<const double> own) {
        ++traffic.exchanges;
        traffic.sent += static_cast<double>(own.size_bytes());
        std::vector<double> all;
        all.reserve(rank_count * own.size());
        for (std::size_t rank = 0; rank < rank_count; ++rank) all.insert(all.end(), own.begin(), own.end());
        return all;
    };
    const auto sum = [&traffic](std::span<double> numbers) {
        ++traffic.exchanges;
        traffic.summed += static_cast<double>(numbers.size_bytes());
        for (double& number : numbers) number *= rank_count;
    };
    return {rank_count - 1, rank_count, gather, sum};
}

}  // namespace

int main() {
    const auto first_normal = [](Batch<const double> points, Batch<double> outputs) {
        std::copy_n(points.data, points.samples, outputs.data);
    };
    const Evaluator six_variables{{"a", "b", "c", "d", "e", "f"}, {"y"}, [&] { return first_normal; }};
    Traffic traffic;
    MonteCarloResult result;
    const double seconds = bench::cpu_seconds([&] {
        result = monte_carlo(six_variables, {.samples = samples,
                                             .threads = 1,
                                             .progress = [](const MonteCarloResult&) { return true; },
                                             .ranks = pretended(traffic)});
    });
    const auto block = static_cast<double>(detail::monte_carlo_block_size(samples, Cost::cheap));
    std::printf("One rank of %zu, %.0e samples of six variables and one output (%s)\n", rank_count,
                static_cast<double>(result.samples), instruction_set);
    std::printf("%-44s %10.0f\n", "samples a block", block);
    std::printf("%-44s %10.0f\n", "bytes sent a block", traffic.sent * rank_count * block / samples);
    std::printf("%-44s %10zu\n", "exchanges", traffic.exchanges);
    std::printf("%-44s %10.0f\n", "MB of blocks received", 1e-6 * traffic.sent * rank_count);
    std::printf("%-44s %10.0f\n", "MB summed over the ranks", 1e-6 * traffic.summed);
    std::printf("%-44s %10.1f\n", "CPU seconds of drawing, counting and adding", seconds);
}
