#pragma once
/// The progress line of a long run, and Ctrl-C.

#include <unistd.h>

#include <atomic>
#include <chrono>
#include <csignal>
#include <functional>
#include <iostream>
#include <string>

namespace program {

/// While one exists, the first Ctrl-C asks the run to stop with its result so far, and a second one ends the program.
class Progress {
public:
    Progress() { static_cast<void>(std::signal(SIGINT, interrupt)); }
    Progress(const Progress&) = delete;
    Progress& operator=(const Progress&) = delete;
    ~Progress() {
        static_cast<void>(std::signal(SIGINT, SIG_DFL));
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
        return !interrupted;
    }

private:
    using Clock = std::chrono::steady_clock;

    static void interrupt(int /*signal*/) {
        interrupted = true;
        static_cast<void>(std::signal(SIGINT, SIG_DFL));
    }

    static inline std::atomic<bool> interrupted = false;
    bool on_terminal_ = isatty(STDERR_FILENO) != 0;
    bool shown_ = false;
    Clock::time_point next_ = Clock::now() + std::chrono::seconds(1);
};

}  // namespace program
