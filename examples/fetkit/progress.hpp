#pragma once
/// The progress line of a long run, and Ctrl-C.

#include <unistd.h>

#include <atomic>
#include <chrono>
#include <csignal>
#include <functional>
#include <iostream>
#include <string>
#include <string_view>

#include <fetkit/io/signals.hpp>
#include <fetkit/stats/monte_carlo.hpp>

namespace program {

/// While one exists, the first Ctrl-C asks the run to stop with its result so far, and a second one ends the program.
class Progress {
public:
    Progress() = default;
    Progress(const Progress&) = delete;
    Progress& operator=(const Progress&) = delete;
    ~Progress() {
        static_cast<void>(std::signal(SIGINT, outer_handler_));
        if (shown_ && on_terminal_) std::cerr << "\r\033[K" << std::flush;
    }

    /// Shows `describe()` on stderr now and then, from the first second on. Returns false once the run should stop.
    bool report(const std::function<std::string()>& describe) {
        using namespace std::chrono_literals;
        if (Clock::now() >= next_) {
            std::cerr << (on_terminal_ ? "\r\033[K" + describe() : describe() + '\n') << std::flush;
            next_ = Clock::now() + (on_terminal_ ? 250ms : 5000ms);
            shown_ = true;
        }
        return !interrupted_;
    }

    [[nodiscard]] static bool interrupted() { return interrupted_; }

private:
    using Clock = std::chrono::steady_clock;

    static void interrupt(int /*signal*/) {
        interrupted_ = true;
        constexpr std::string_view notice =
            "\nStopping after the work under way; Ctrl-C again stops at once, with no result.\n";
        [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, notice.data(), notice.size());
        static_cast<void>(std::signal(SIGINT, fetkit::end_by_signal));
    }

    static inline std::atomic<bool> interrupted_ = false;
    void (*outer_handler_)(int) = std::signal(SIGINT, interrupt);
    bool on_terminal_ = isatty(STDERR_FILENO) != 0;
    bool shown_ = false;
    Clock::time_point next_ = Clock::now() + std::chrono::seconds(1);
};

/// Monte Carlo with a progress line, which Ctrl-C ends with the result so far.
[[nodiscard]] inline fetkit::MonteCarloResult watched_monte_carlo(const fetkit::Evaluator& evaluator,
                                                                  fetkit::MonteCarloOptions options) {
    Progress progress;
    options.progress = [&](const fetkit::MonteCarloResult& so_far) {
        return progress.report(
            [&] { return std::to_string(so_far.samples) + " of " + std::to_string(options.samples) + " samples"; });
    };
    return monte_carlo(evaluator, options);
}

}  // namespace program
