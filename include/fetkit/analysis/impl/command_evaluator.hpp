#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <filesystem>
#include <fstream>
#include <memory>
#include <mutex>
#include <span>
#include <sstream>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

#include <fetkit/analysis/command_evaluator.hpp>
#include <fetkit/analysis/external.hpp>
#include <fetkit/io/process.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA {

namespace detail {

/// Running copies of a program: as many as there have been calls at one time.
class CommandPool {
public:
    CommandPool(std::vector<std::string> words, double timeout) : words_(std::move(words)), timeout_(timeout) {}
    CommandPool(const CommandPool&) = delete;
    CommandPool& operator=(const CommandPool&) = delete;

    /// The end of its input tells each child to finish, and it gets a moment to do so.
    ~CommandPool() {
        for (const auto& child : idle_) static_cast<void>(child->finish(deadline_after(grace)));
    }

    [[nodiscard]] Answer call(std::span<const double> point) {
        const std::string question = format_row(point) + '\n';
        std::string line;
        std::unique_ptr<Process> child = take_idle();
        Process::Read outcome = child ? ask(*child, question, line) : Process::Read::ended;
        // A child that ends after earlier answers may have ended for its own reasons, so a new one is asked.
        if (outcome == Process::Read::ended) {
            child = std::make_unique<Process>(
                words_, ProcessOptions{.environment = {"PYTHONUNBUFFERED=1"}, .output_limit = std::size_t{1} << 20});
            outcome = ask(*child, question, line);
        }
        if (outcome != Process::Read::line) return without_line(*child, outcome);
        auto margin = parse_row(line, 1);
        // The child is not asked again, as its next line might be this call's answer.
        if (!margin) return fault("printed a line that is not one number", line, one_line_remedy);
        refuse_extra_output(*child);
        const std::scoped_lock lock(taking_);
        idle_.push_back(std::move(child));
        return {.outputs = std::move(*margin)};
    }

private:
    static constexpr double grace = 2.0;  // [s]
    static constexpr const char* one_line_remedy =
        "print exactly one line with one number for each line read, and all else to standard error";

    [[nodiscard]] std::unique_ptr<Process> take_idle() {
        const std::scoped_lock lock(taking_);
        if (idle_.empty()) return nullptr;
        std::unique_ptr<Process> child = std::move(idle_.back());
        idle_.pop_back();
        return child;
    }

    [[nodiscard]] Process::Read ask(Process& child, const std::string& question, std::string& line) const {
        refuse_extra_output(child);
        child.send(question);
        const Deadline deadline = deadline_after(timeout_);
        Process::Read outcome = child.read_line(line, deadline);
        while (outcome == Process::Read::line && trim(line).empty()) outcome = child.read_line(line, deadline);
        return outcome;
    }

    /// An extra line shifts every later answer to the wrong sample, so no result could be trusted.
    void refuse_extra_output(Process& child) const {
        if (!child.has_unread_output()) return;
        throw InputError(
            *fault("printed more lines than it read", child.finish(Deadline()).output, one_line_remedy).fault);
    }

    [[nodiscard]] Answer without_line(Process& child, Process::Read outcome) const {
        const bool late = outcome == Process::Read::timed_out;
        const ProcessResult end = child.finish(deadline_after(late ? std::min(grace, timeout_) : grace));
        if (late) {
            return fault("gave no answer within " + format_number(timeout_) + " s", end.errors,
                         "end each answer with a newline and flush it; if a call takes longer, raise the timeout");
        }
        // A program that answers once and exits need not end its line.
        if (auto margin = parse_row(end.output, 1); margin && end.succeeded()) return {.outputs = std::move(*margin)};
        return fault(end.ending() + " without an answer", end.errors,
                     "it must read lines of numbers and print a margin for each, or nan if there is none");
    }

    [[nodiscard]] Answer fault(const std::string& what, std::string_view printed, const std::string& remedy) const {
        return {.fault = Diagnostic{{.context = quoted_lines(printed)}, "'" + words_.front() + "' " + what, remedy}};
    }

    std::vector<std::string> words_;
    double timeout_;
    std::mutex taking_;
    std::vector<std::unique_ptr<Process>> idle_;
};

/// What a journal must match: the words, and the text of the program and of scripts among its arguments. Other files
/// are left out, since they may be logs that the program writes.
[[nodiscard]] inline std::string command_identity(const std::vector<std::string>& words, std::size_t dimension) {
    constexpr std::array script_endings{".py", ".sh", ".pl", ".rb", ".js", ".jl", ".m", ".R", ".lua", ".tcl", ".awk"};
    std::ostringstream identity;
    identity << std::to_string(dimension);
    for (const std::string& word : words) {
        const bool first = &word == &words.front();
        const std::filesystem::path file = first ? require_program(word) : std::filesystem::path(word);
        const bool script = std::count(script_endings.begin(), script_endings.end(), file.extension().string()) > 0;
        identity << '\n' << word << '\n';
        std::error_code ignored;
        if ((first || script) && std::filesystem::is_regular_file(file, ignored)) {
            identity << std::ifstream(file, std::ios::binary).rdbuf();
            identity.clear();  // An empty file sets failbit.
        }
    }
    return identity.str();
}

}  // namespace detail

FETKIT_ENTRY Evaluator command_evaluator(const std::vector<std::string>& words, std::size_t dimension,
                                         const ExternalOptions& options) {
    static_cast<void>(detail::require_program(words.empty() ? "" : words.front()));
    constexpr std::size_t most = 100'000;
    if (dimension == 0 || dimension > most) {
        throw InputError(
            "dimension = " + std::to_string(dimension) + ", but it must be from 1 to " + std::to_string(most),
            "give the count of numbers on each line that the program reads");
    }
    std::vector<std::string> variables;
    for (std::size_t i = 1; i <= dimension; ++i) variables.push_back("x" + std::to_string(i));
    const auto pool = std::make_shared<detail::CommandPool>(words, options.timeout);
    const auto calls = std::make_shared<detail::ExternalCalls>(
        [pool](std::span<const double> point) { return pool->call(point); }, dimension, 1,
        options.journal.empty() ? "" : detail::command_identity(words, dimension), options);
    return detail::pointwise_evaluator(std::move(variables), {"margin"},
                                       [calls](std::span<const double> point) { return (*calls)(point); });
}

}  // namespace fetkit::inline FETKIT_ISA
