#pragma once

// Child processes on POSIX systems. A program is started from a list of words and never through a shell, so no name
// in a user's file can become a command. Every wait has a deadline.

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <filesystem>
#include <mutex>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

#include <fetkit/io/command.hpp>
#include <fetkit/io/file_descriptor.hpp>
#include <fetkit/io/leftovers.hpp>
#include <fetkit/io/text.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#if FETKIT_POSIX
#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#ifndef __USE_GNU
extern "C" char** environ;
#endif
#endif

namespace fetkit::inline FETKIT_ISA::detail {

using Deadline = std::chrono::steady_clock::time_point;

/// The moment `seconds` from now; infinity is taken as a year.
[[nodiscard]] inline Deadline deadline_after(double seconds) {
    const std::chrono::duration<double> span(std::min(seconds, 3.2e7));
    return std::chrono::steady_clock::now() + std::chrono::duration_cast<Deadline::duration>(span);
}

/// How a child ended, and what it printed that was not taken by `read_line`.
struct ProcessResult {
    int status = -1;           ///< Exit status, or -1 if it did not exit by itself.
    int signal = 0;            ///< The signal that ended it, or 0.
    bool timed_out = false;    ///< It was ended at the deadline.
    bool flooded = false;      ///< It was ended for printing more than `output_limit`.
    double cpu_seconds = 0.0;  ///< User and system time [s].
    std::string output;        ///< Standard output.
    std::string errors;        ///< The last 64 KiB of standard error.
    long peak_memory = 0;      ///< Of it or its largest descendant [KiB on Linux].

    [[nodiscard]] bool succeeded() const { return status == 0 && !timed_out && !flooded; }

    /// Completes the sentence "the program ...".
    [[nodiscard]] std::string ending() const {
        if (flooded) return "printed without end and was stopped";
        if (timed_out) return "did not answer in time and was stopped";
        if (signal != 0) return "was ended by signal " + std::to_string(signal);
        return "exited with status " + std::to_string(status);
    }
};

struct ProcessOptions {
    std::filesystem::path directory{};                ///< Working directory; empty keeps the caller's.
    std::vector<std::string> environment{};           ///< `NAME=VALUE` entries that override the caller's.
    std::size_t output_limit = std::size_t{1} << 30;  ///< Most unread output [bytes].
    std::string input{};                              ///< Sent to standard input first.
    double timeout = 600.0;                           ///< Wall time that `run_process` allows [s].
};

#if FETKIT_POSIX

/// User and system time [s].
[[nodiscard]] inline double cpu_seconds_of(const rusage& usage) {
    return static_cast<double>(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
           1e-6 * static_cast<double>(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec);
}

/// A running child with pipes on its three streams. It leads a process group of its own: Ctrl-C reaches the caller
/// alone, and ending the child ends whatever it started. The destructor ends it.
class Process {
public:
    /// @throws InputError if the program is not found or cannot be started.
    explicit Process(std::vector<std::string> words, const ProcessOptions& options = {})
        : output_limit_(options.output_limit), unsent_(options.input) {
        const std::filesystem::path program = require_program(words.empty() ? "" : words.front());
        // A child started by another thread must not inherit our pipes before they are marked close-on-exec.
        const std::scoped_lock lock(leftovers().changing);
        Pipe input;
        Pipe output;
        Pipe errors;
        spawn(program, words, options, {input.reader.get(), output.writer.get(), errors.writer.get()});
        leftovers().children.push_back(id_);
        ::fcntl(input.writer.get(), F_SETFL, O_NONBLOCK);
        input_ = std::move(input.writer);
        input_reader_ = std::move(input.reader);
        output_ = std::move(output.reader);
        errors_ = std::move(errors.reader);
    }
    Process(const Process&) = delete;
    Process(Process&&) = delete;
    Process& operator=(const Process&) = delete;
    Process& operator=(Process&&) = delete;
    ~Process() { reap(); }

    /// Queues text for the child's standard input; it is written while `read_line` or `finish` waits.
    void send(std::string_view text) { unsent_ += text; }

    enum class Read { line, ended, timed_out };

    /// Waits for the next whole line of standard output, and gives it without its line end.
    [[nodiscard]] Read read_line(std::string& line, Deadline deadline) {
        while (true) {
            if (const std::size_t end = result_.output.find('\n'); end != std::string::npos) {
                line.assign(result_.output, 0, end);
                if (line.ends_with('\r')) line.pop_back();
                result_.output.erase(0, end + 1);
                return Read::line;
            }
            if (!output_.is_open() || result_.flooded) return Read::ended;
            if (std::chrono::steady_clock::now() >= deadline) return Read::timed_out;
            transfer(deadline);
        }
    }

    /// Whether the child has printed more than blank space beyond the lines read. Does not wait.
    [[nodiscard]] bool has_unread_output() {
        transfer(Deadline());
        return result_.output.find_first_not_of(" \t\r\n") != std::string::npos;
    }

    /// Closes standard input once all is sent and waits for the child's end, forcing it at the deadline.
    [[nodiscard]] ProcessResult finish(Deadline deadline) {
        while (!result_.flooded && (output_.is_open() || errors_.is_open() || !has_exited())) {
            if (unsent_.empty()) input_.close();
            if (std::chrono::steady_clock::now() >= deadline) {
                result_.timed_out = !has_exited();
                break;
            }
            transfer(deadline);
        }
        reap();
        return std::move(result_);
    }

private:
    /// The null-terminated array that exec takes.
    [[nodiscard]] static std::vector<char*> pointers_to(std::vector<std::string>& words) {
        std::vector<char*> pointers(words.size() + 1, nullptr);
        std::transform(words.begin(), words.end(), pointers.begin(), [](std::string& word) { return word.data(); });
        return pointers;
    }

    [[nodiscard]] static std::vector<std::string> environment_with(const std::vector<std::string>& overrides) {
        std::vector<std::string> entries = overrides;
        for (char** inherited = environ; *inherited != nullptr; ++inherited) {
            const std::string_view entry = *inherited;
            const std::string_view name = entry.substr(0, entry.find('=') + 1);
            const auto sets_name = [name](const std::string& other) { return other.starts_with(name); };
            if (std::none_of(overrides.begin(), overrides.end(), sets_name)) entries.emplace_back(entry);
        }
        return entries;
    }

    void spawn(const std::filesystem::path& program, std::vector<std::string>& words, const ProcessOptions& options,
               const std::array<int, 3>& streams) {
        std::vector<std::string> environment = environment_with(options.environment);
        const std::vector<char*> word_pointers = pointers_to(words);
        const std::vector<char*> environment_pointers = pointers_to(environment);
        posix_spawn_file_actions_t actions;
        posix_spawn_file_actions_init(&actions);
        posix_spawn_file_actions_adddup2(&actions, streams[0], STDIN_FILENO);
        posix_spawn_file_actions_adddup2(&actions, streams[1], STDOUT_FILENO);
        posix_spawn_file_actions_adddup2(&actions, streams[2], STDERR_FILENO);
        if (!options.directory.empty()) posix_spawn_file_actions_addchdir_np(&actions, options.directory.c_str());
        posix_spawnattr_t attributes;
        posix_spawnattr_init(&attributes);
        posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
        const int failure = posix_spawn(&id_, program.c_str(), &actions, &attributes, word_pointers.data(),
                                        environment_pointers.data());
        posix_spawnattr_destroy(&attributes);
        posix_spawn_file_actions_destroy(&actions);
        if (failure == 0) return;
        id_ = 0;
        throw InputError("cannot start '" + program.string() + "': " + std::generic_category().message(failure),
                         "check that it is a program for this machine, or a script whose first line is #! and the "
                         "path of an interpreter");
    }

    /// Moves what it can through the three pipes, waiting a tenth of a second at most.
    void transfer(Deadline deadline) {
        const bool listening = output_.is_open() || errors_.is_open();
        const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - std::chrono::steady_clock::now());
        const auto wait = static_cast<int>(std::clamp<long long>(left.count(), 0, listening ? 100 : 1));
        std::array<pollfd, 3> pipes{{{unsent_.empty() ? -1 : input_.get(), POLLOUT, 0},
                                     {output_.get(), POLLIN, 0},
                                     {errors_.get(), POLLIN, 0}}};
        if (::poll(pipes.data(), pipes.size(), wait) == 0 && has_exited()) {
            // Something that the child started may hold the pipes open; take what is there and stop listening.
            if (::poll(pipes.data(), pipes.size(), 0) == 0) {
                output_.close();
                errors_.close();
            }
        }
        if (pipes[0].revents != 0) unsent_.erase(0, input_.write_some(unsent_));
        if (pipes[1].revents != 0) output_.read_some(result_.output);
        if (pipes[2].revents != 0) errors_.read_some(result_.errors);
        constexpr std::size_t errors_kept = 65536;
        if (result_.errors.size() > errors_kept) result_.errors.erase(0, result_.errors.size() - errors_kept);
        result_.flooded = result_.output.size() > output_limit_;
    }

    /// Leaves the child a zombie, so that its id cannot be reused before `reap` signals the group.
    [[nodiscard]] bool has_exited() const { return id_ == 0 || child_has_exited(id_); }

    void reap() noexcept {
        if (id_ == 0) return;
        {
            // After a signal this waits for good, so a child that the signal ended never counts as a failed sample.
            const std::scoped_lock lock(leftovers().changing);
            signal_child(id_, SIGKILL);
            std::erase(leftovers().children, id_);
        }
        int state = 0;
        rusage usage{};
        while (::wait4(id_, &state, 0, &usage) < 0 && errno == EINTR) {
        }
        id_ = 0;
        if (WIFEXITED(state)) result_.status = WEXITSTATUS(state);
        if (WIFSIGNALED(state)) result_.signal = WTERMSIG(state);
        result_.cpu_seconds = cpu_seconds_of(usage);
        result_.peak_memory = usage.ru_maxrss;
    }

    pid_t id_ = 0;
    std::size_t output_limit_;
    std::string unsent_;
    FileDescriptor input_;
    FileDescriptor input_reader_;  // Held open so that writing to a dead child raises no SIGPIPE.
    FileDescriptor output_;
    FileDescriptor errors_;
    ProcessResult result_;
};

#else

struct Process {
    enum class Read { line, ended, timed_out };

    explicit Process(const std::vector<std::string>&, const ProcessOptions& = {}) { refuse_without_posix(); }
    void send(std::string_view) { refuse_without_posix(); }
    [[nodiscard]] Read read_line(std::string&, Deadline) { refuse_without_posix(); }
    [[nodiscard]] bool has_unread_output() { refuse_without_posix(); }
    [[nodiscard]] ProcessResult finish(Deadline) { refuse_without_posix(); }
};

#endif

/// Runs a program to its end, or to `options.timeout`.
[[nodiscard]] inline ProcessResult run_process(std::vector<std::string> words, const ProcessOptions& options = {}) {
    return Process(std::move(words), options).finish(deadline_after(options.timeout));
}

/// The end of what a child printed, as lines of a message: printable ASCII only, and a screenful at most.
[[nodiscard]] inline std::vector<std::string> quoted_lines(std::string_view text) {
    std::vector<std::string> lines;
    for (const std::string_view line : split_lines(text)) {
        std::string shown(trim(line).substr(0, 160));
        std::replace_if(
            shown.begin(), shown.end(), [](char c) { return c < ' ' || c > '~'; }, '?');
        if (!shown.empty()) lines.push_back("| " + shown);
    }
    constexpr std::ptrdiff_t kept = 12;
    if (std::ssize(lines) > kept) lines.erase(lines.begin(), lines.end() - kept);
    return lines;
}

}  // namespace fetkit::inline FETKIT_ISA::detail
