#pragma once
/// The child processes and scratch folders that would outlive the program if a signal ended it now.
///
/// A signal handler may not lock or allocate. It only writes to a pipe, and a thread that sleeps on that pipe does the
/// work. The thread starts with the first child or folder, so a program that has neither stays single-threaded.

#include <fetkit/io/file_descriptor.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

#if FETKIT_POSIX
#include <sys/wait.h>
#include <unistd.h>
#endif

namespace fetkit::inline FETKIT_ISA::detail {

/// Ends the program as the signal would have without a handler. Safe in a handler.
[[noreturn]] inline void die_of(int signal) {
    static_cast<void>(std::signal(signal, SIG_DFL));
#if FETKIT_POSIX
    sigset_t only{};
    sigemptyset(&only);
    sigaddset(&only, signal);
    ::pthread_sigmask(SIG_UNBLOCK, &only, nullptr);
#endif
    static_cast<void>(std::raise(signal));
    std::_Exit(128 + signal);  // The first process of a container does not die of it.
}

#if FETKIT_POSIX

/// Signals a child and all that it started.
inline void signal_child(pid_t child, int signal) {
    ::kill(-child, signal);
    if (::getpgid(child) != child) ::kill(child, signal);  // It has left its group.
}

/// Does not wait, and leaves the child to be reaped.
[[nodiscard]] inline bool child_has_exited(pid_t child) {
    siginfo_t info{};
    return ::waitid(P_PID, static_cast<id_t>(child), &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid != 0;
}

class Leftovers {
public:
    Leftovers() {
        try {
            std::thread([this] { sweep_when_woken(); }).detach();
            owner_ = ::getpid();
            bell_ = pipe_.writer.get();
        } catch (const std::system_error&) {
            // The system has no more threads. Work goes on, and a signal ends it without cleaning up.
        }
    }

    /// False if there is no thread to wake, as in a forked copy of the program. Safe in a signal handler.
    [[nodiscard]] static bool wake_sweeper(int signal) {
        const int interrupted_errno = errno;
        const bool woken = bell_ >= 0 && owner_ == ::getpid() && ::write(bell_, &signal, sizeof(signal)) > 0;
        errno = interrupted_errno;
        return woken;
    }

    std::mutex changing;  ///< Held to make or list a child or a folder, and from a signal to the end.
    std::vector<pid_t> children;
    std::vector<std::filesystem::path> folders;

private:
    void sweep_when_woken() {
        int signal = 0;
        while (::read(pipe_.reader.get(), &signal, sizeof(signal)) <= 0) {
            if (errno != EINTR) return;
        }
        changing.lock();
        for (const pid_t child : children) signal_child(child, SIGTERM);
        wait_for_children();
        for (const pid_t child : children) signal_child(child, SIGKILL);
        wait_for_children();
        std::error_code ignored;
        for (const std::filesystem::path& folder : folders) std::filesystem::remove_all(folder, ignored);
        die_of(signal);
    }

    /// A second at most: time for a script to remove its own files, and well within a batch system's grace.
    void wait_for_children() const {
        for (int step = 0; step < 100 && !std::all_of(children.begin(), children.end(), child_has_exited); ++step) {
            std::this_thread::sleep_for(std::chrono::milliseconds(10));
        }
    }

    static inline std::atomic<int> bell_ = -1;
    static inline std::atomic<pid_t> owner_ = 0;
    Pipe pipe_;
};

#else

struct Leftovers {
    [[nodiscard]] static bool wake_sweeper(int /*signal*/) { return false; }

    std::mutex changing;
    std::vector<std::filesystem::path> folders;
};

#endif

/// Never destroyed, since its thread runs to the very end.
[[nodiscard]] inline Leftovers& leftovers() {
    static auto* const all = new Leftovers;
    return *all;
}

}  // namespace fetkit::inline FETKIT_ISA::detail
