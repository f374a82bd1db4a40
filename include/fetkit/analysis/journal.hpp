#pragma once

// The record of finished calls that lets a killed run resume. A run is a function of its seed and of the answers that
// it gets, so the resumed run asks for the same points again and finds them here.
//
//     fetkit journal 1
//     problem 5c1e0d7a9b3f2e64
//     0.25 -1.5 : 3.1e-11          one call a line: the standard normals, then the outputs, all to round-trip precision

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <cstdint>
#include <filesystem>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <system_error>
#include <unordered_map>
#include <utility>
#include <vector>

#include <fetkit/io/command.hpp>
#include <fetkit/io/file_descriptor.hpp>
#include <fetkit/io/text.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#if FETKIT_POSIX
#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>
#endif

namespace fetkit::inline FETKIT_ISA::detail {

/// Numbers between blanks, in the fewest digits that read back exactly.
[[nodiscard]] inline std::string format_row(std::span<const double> numbers) {
    std::string text;
    for (const double number : numbers) text += (text.empty() ? "" : " ") + format_number(number, 0);
    return text;
}

/// Exactly `count` numbers between blanks, `nan` and `inf` among them, or nothing.
[[nodiscard]] inline std::optional<std::vector<double>> parse_row(std::string_view text, std::size_t count) {
    std::vector<double> numbers;
    for (text = trim(text); !text.empty(); text = trim(text)) {
        if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
        const auto [end, failure] = read_double(text.data(), text.data() + text.size(), numbers.emplace_back());
        text.remove_prefix(static_cast<std::size_t>(end - text.data()));
        if (failure != std::errc() || !(text.empty() || is_blank(text.front()))) return std::nullopt;
    }
    if (numbers.size() != count) return std::nullopt;
    return numbers;
}

/// The 64-bit FNV-1a hash in hexadecimal. Unlike std::hash it is the same in every build.
[[nodiscard]] inline std::string fingerprint(std::string_view text) {
    std::uint64_t hash = 0xcbf29ce484222325U;
    for (const char letter : text) hash = (hash ^ static_cast<unsigned char>(letter)) * 0x100000001b3U;
    std::array<char, 16> digits{};
    return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), hash, 16).ptr};
}

#if FETKIT_POSIX

/// Safe for several threads, and for several processes on one file.
class Journal {
public:
    /// Opens or starts the journal of `problem`, a text that changes whenever the answers would.
    /// @throws InputError, leaving the file as it is, if it is damaged or not a journal of this problem.
    Journal(std::filesystem::path path, std::string_view problem, std::size_t inputs, std::size_t outputs)
        : path_(std::move(path)), file_(::open(path_.c_str(), O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC, 0666)) {
        if (!file_.is_open()) fail_to_write();
        if (!std::filesystem::is_regular_file(path_)) fail(0, "this is not a regular file", "name a file");
        const FileLock lock(file_);
        std::string text;
        for (FileDescriptor reader(::dup(file_.get())); reader.is_open();) reader.read_some(text);
        const std::string problem_line = "problem " + fingerprint(problem);
        const std::string heading = std::string(version_line) + '\n' + problem_line + '\n';
        if (heading.starts_with(text)) {
            append(heading.substr(text.size()));
            return;
        }
        // A last line without its end was cut off by the kill; its call is made again.
        const std::size_t whole = text.rfind('\n') + 1;
        load(std::string_view(text).substr(0, whole), problem_line, inputs, outputs);
        if (whole < text.size() && ::ftruncate(file_.get(), static_cast<off_t>(whole)) != 0) fail_to_write();
    }

    /// The outputs that an earlier run got at `point`, or null.
    [[nodiscard]] const std::vector<double>* find(std::span<const double> point) const {
        const auto found = finished_.find(format_row(point));
        return found == finished_.end() ? nullptr : &found->second;
    }

    /// Adds a call in one unbuffered write, so that it outlives a kill.
    void record(std::span<const double> point, std::span<const double> outputs) {
        const std::scoped_lock threads(writing_);
        const FileLock processes(file_);
        append(format_row(point) + " : " + format_row(outputs) + '\n');
    }

private:
    static constexpr std::string_view version_line = "fetkit journal 1";

    class FileLock {
    public:
        explicit FileLock(const FileDescriptor& file) : number_(file.get()) { ::flock(number_, LOCK_EX); }
        FileLock(const FileLock&) = delete;
        FileLock& operator=(const FileLock&) = delete;
        ~FileLock() { ::flock(number_, LOCK_UN); }

    private:
        int number_;
    };

    void load(std::string_view text, const std::string& problem_line, std::size_t inputs, std::size_t outputs) {
        if (text.starts_with("\xEF\xBB\xBF")) text.remove_prefix(3);
        const auto lines = split_lines(text);
        if (lines.size() < 2 || !lines[0].starts_with("fetkit journal ")) {
            fail(1, "this file is not a fetkit journal", "give the journal a name that is not in use");
        }
        if (trim(lines[0]) != version_line) {
            fail(1, "this journal's format is not the one known here, '" + std::string(version_line) + "'",
                 "resume with the fetkit that wrote it, or start a new journal");
        }
        if (trim(lines[1]) != problem_line) {
            fail(2, "this journal was written for another deck, program or number of variables",
                 "start a new journal; or, if the change cannot alter any answer, make this line '" + problem_line +
                     "'");
        }
        for (std::size_t i = 2; i < lines.size(); ++i) {
            const std::string_view line = trim(lines[i]);
            if (line.empty()) continue;
            const std::size_t colon = std::min(line.find(':'), line.size() - 1);
            const auto point = parse_row(line.substr(0, colon), inputs);
            const auto answer = parse_row(line.substr(colon + 1), outputs);
            if (!point || !answer)
                fail(i + 1, "this line of the journal is damaged", "delete it; its call is made again");
            finished_.emplace(format_row(*point), *answer);
        }
    }

    /// All of `text` or none: a piece of a line would spoil the next, if the disk had room again by then.
    void append(std::string_view text) const {
        const off_t whole = ::lseek(file_.get(), 0, SEEK_END);
        while (!text.empty()) {
            const std::size_t written = file_.write_some(text);
            if (const int reason = errno; written == 0 && reason != EINTR) {
                [[maybe_unused]] const int ignored = ::ftruncate(file_.get(), whole);
                fail_to_write(reason);
            }
            text.remove_prefix(written);
        }
    }

    [[noreturn]] void fail(std::size_t line, const std::string& cause, const std::string& remedy) const {
        throw InputError({.file = path_.string(), .line = line}, cause, remedy);
    }

    [[noreturn]] void fail_to_write(int reason = errno) const {
        fail(0, "cannot write the journal: " + std::generic_category().message(reason),
             "choose a folder that exists, that you may write to and that has room");
    }

    std::filesystem::path path_;
    FileDescriptor file_;
    std::mutex writing_;
    std::unordered_map<std::string, std::vector<double>> finished_;
};

#else

struct Journal {
    Journal(const std::filesystem::path&, std::string_view, std::size_t, std::size_t) { refuse_without_posix(); }
    [[nodiscard]] const std::vector<double>* find(std::span<const double>) const { refuse_without_posix(); }
    void record(std::span<const double>, std::span<const double>) { refuse_without_posix(); }
};

#endif

}  // namespace fetkit::inline FETKIT_ISA::detail
