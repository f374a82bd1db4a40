#pragma once
/// The parallel loop.

#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <exception>
#include <functional>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

namespace detail {
/// The CPUs that this process could keep busy when this was first called. It never changes, since it sizes arrays.
[[nodiscard]] std::size_t usable_cpus();
}  // namespace detail

/// The number of threads that a `threads` option stands for: 0 means one for each hardware thread that the process's
/// CPU affinity and cgroup quota let it use. It is at most 4096, since scratch space is set aside for each.
[[nodiscard]] inline std::size_t thread_count(std::size_t requested) {
    return std::clamp<std::size_t>(requested != 0 ? requested : detail::usable_cpus(), 1, 4096);
}

/// Calls `body(index, worker)` once for each index below `count`. `worker` is below thread_count(threads), and no two
/// calls with the same worker overlap, so it can pick scratch space. Indices are handed out in rising order; which
/// worker gets which is not defined, so a reproducible result must depend on the index alone.
/// After an exception no further index starts, and the exception of the lowest index is rethrown.
inline void parallel_for(std::size_t count, std::size_t threads,
                         const std::function<void(std::size_t index, std::size_t worker)>& body) {
    std::atomic<std::size_t> next = 0;
    std::mutex failure_lock;
    std::size_t failed_index = count;
    std::exception_ptr failure;
    const auto work = [&](std::size_t worker) {
        for (std::size_t index = next++; index < count; index = next++) {
            try {
                body(index, worker);
            } catch (...) {
                next = count;
                const std::scoped_lock guard(failure_lock);
                if (index < failed_index) {
                    failed_index = index;
                    failure = std::current_exception();
                }
            }
        }
    };
    const std::size_t workers = std::min(count, thread_count(threads));
    std::vector<std::thread> others;
    others.reserve(workers);
    for (std::size_t worker = 1; worker < workers; ++worker) {
        try {
            others.emplace_back(work, worker);
        } catch (const std::system_error&) {
            break;  // The system has no more threads; those running share the work.
        }
    }
    work(0);
    for (std::thread& other : others) other.join();
    if (failure) std::rethrow_exception(failure);
}

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/numeric/impl/parallel.hpp>
#endif
