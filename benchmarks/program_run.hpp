#pragma once
/// Timing whole runs of the fetkit program, start-up and output included.

#include <nlohmann/json.hpp>

#include <chrono>
#include <cstdio>
#include <stdexcept>
#include <string>
#include <vector>

#include "support/program.hpp"

namespace bench {

struct ProgramRun {
    std::string output;
    double cpu_seconds = 0.0;
    double wall_seconds = 0.0;

    [[nodiscard]] nlohmann::json json() const { return nlohmann::json::parse(output); }
};

/// The fastest of `repeats` runs. Throws unless the program ends with `status`.
inline ProgramRun run_program(const std::vector<std::string>& arguments, int repeats = 1, int status = 0) {
    ProgramRun best;
    for (int i = 0; i < repeats; ++i) {
        const auto start = std::chrono::steady_clock::now();
        fetkit::detail::ProcessResult run = fetkit::test::run_fetkit(arguments, {.timeout = 7200.0});
        const double wall = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
        if (run.status != status)
            throw std::runtime_error("fetkit " + arguments.front() + " failed:\n" + run.errors + run.output);
        if (i == 0 || wall < best.wall_seconds) best = {std::move(run.output), run.cpu_seconds, wall};
    }
    return best;
}

/// The largest resident memory of any child so far [MB]: so measure the smallest job first.
inline double peak_child_megabytes() {
    rusage usage{};
    getrusage(RUSAGE_CHILDREN, &usage);
    return static_cast<double>(usage.ru_maxrss) / 1024.0;
}

/// Says so if the shared data are absent.
inline bool has_data() {
    const bool present = std::filesystem::exists(fetkit::test::data_file("decks"));
    if (!present) std::puts("skipped: the shared data folder is absent (FETKIT_DATA)");
    return present;
}

/// Prints two results of `yield` on one spec, and how far apart they are.
inline void compare_rates(const ProgramRun& weighted, const ProgramRun& plain) {
    std::vector<double> rates;
    double variance = 0.0;
    for (const ProgramRun* run : {&weighted, &plain}) {
        const nlohmann::json result = run->json();
        const double error = rates.emplace_back(result["pf"].get<double>()) * result["cov"].get<double>();
        variance += error * error;
        std::printf("  %-8s %.4g +- %.2g in %zu calls, %zu unconverged, %.1f s\n",
                    result["method"].get<std::string>().c_str(), rates.back(), error,
                    result["calls"].get<std::size_t>(), result["unconverged"].get<std::size_t>(), run->wall_seconds);
    }
    std::printf("  they differ by %.2f combined standard errors\n",
                std::abs(rates[0] - rates[1]) / std::sqrt(variance));
}

}  // namespace bench
