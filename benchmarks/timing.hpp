#pragma once
/// CPU time of a function in this process.

#include <algorithm>
#include <cstddef>
#include <ctime>

namespace bench {

/// Of one call, on all threads [s].
template <class Function>
double cpu_seconds(const Function& function) {
    const std::clock_t start = std::clock();
    function();
    return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

/// The least CPU time of one call [s], over several turns of about 20 ms.
template <class Function>
double least_seconds(const Function& function) {
    const auto time_of = [&](std::size_t calls) {
        return cpu_seconds([&] {
            for (std::size_t i = 0; i < calls; ++i) function();
        });
    };
    std::size_t calls = 1;
    while (time_of(calls) < 0.01) calls *= 2;
    double least = time_of(calls);
    for (int turn = 0; turn < 10; ++turn) least = std::min(least, time_of(calls));
    return least / static_cast<double>(calls);
}

}  // namespace bench
