#pragma once
/// How several processes share one Monte Carlo or yield run. <fetkit/mpi.hpp> supplies the transport.

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/parallel.hpp>

#include <array>
#include <cstddef>
#include <functional>
#include <span>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// A group of processes that all make the same call with the same arguments, and all get the whole result.
/// The default is this process alone. The two functions are called by every rank together, from the calling thread.
struct Ranks {
    std::size_t rank = 0;
    std::size_t count = 1;
    /// Every rank's numbers, one after the other in the order of the ranks.
    std::function<std::vector<double>(std::span<const double>)> all_gather{};
    /// Replaces each number by its sum over the ranks. Only whole numbers are summed, so the order does not matter.
    std::function<void(std::span<double>)> all_sum{};
};

namespace detail {

[[nodiscard]] inline std::size_t sum_over(const Ranks& ranks, std::size_t value) {
    std::array<double, 1> sum{static_cast<double>(value)};
    if (ranks.count > 1) ranks.all_sum(sum);
    return static_cast<std::size_t>(sum[0]);
}

[[nodiscard]] inline bool all_agree(const Ranks& ranks, bool yes) { return sum_over(ranks, yes ? 0 : 1) == 0; }

/// Calls `work(block, worker)` once for each block below `count`, on some thread of some rank, and gives every rank all
/// the results in the order of the blocks. `worker` is as in parallel_for.
[[nodiscard]] inline std::vector<std::vector<double>> share_blocks(
    const Ranks& ranks, std::size_t threads, std::size_t count,
    const std::function<std::vector<double>(std::size_t block, std::size_t worker)>& work) {
    std::vector<std::vector<double>> results(count);
    const std::size_t first = count * ranks.rank / ranks.count;
    const std::size_t end = count * (ranks.rank + 1) / ranks.count;
    parallel_for(end - first, threads,
                 [&](std::size_t index, std::size_t worker) { results[first + index] = work(first + index, worker); });
    if (ranks.count == 1) return results;

    std::vector<double> message;  // For each block its length, then its numbers.
    for (std::size_t block = first; block < end; ++block) {
        message.push_back(static_cast<double>(results[block].size()));
        message.insert(message.end(), results[block].begin(), results[block].end());
    }
    message = ranks.all_gather(message);
    std::span<const double> rest = message;
    for (std::vector<double>& result : results) {
        const std::span<const double> numbers = rest.subspan(1, static_cast<std::size_t>(rest[0]));
        result.assign(numbers.begin(), numbers.end());
        rest = rest.subspan(1 + numbers.size());
    }
    return results;
}

}  // namespace detail
}  // namespace fetkit::inline FETKIT_ISA
