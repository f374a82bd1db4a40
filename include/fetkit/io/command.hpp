#pragma once

// From what a user types to a program and its arguments, without a shell.

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#if FETKIT_POSIX
#include <unistd.h>
#endif

namespace fetkit::inline FETKIT_ISA {

namespace detail {

[[noreturn]] inline void refuse_without_posix() {
    throw InputError("running another program needs a POSIX system",
                     "use fetkit's own solver, or build for Linux, macOS or WSL");
}

[[nodiscard]] inline bool may_execute([[maybe_unused]] const std::filesystem::path& file) {
#if FETKIT_POSIX
    return ::access(file.c_str(), X_OK) == 0;
#else
    return false;
#endif
}

/// The absolute path of an executable file: `name` itself if it holds a slash, otherwise the first match on PATH.
[[nodiscard]] inline std::optional<std::filesystem::path> find_program(const std::string& name) {
    const auto executable = [](const std::filesystem::path& file) -> std::optional<std::filesystem::path> {
        std::error_code ignored;
        if (!std::filesystem::is_regular_file(file, ignored) || !may_execute(file)) return std::nullopt;
        return std::filesystem::absolute(file);
    };
    if (name.find('/') != std::string::npos) return executable(name);
    const char* const variable = std::getenv("PATH");
    for (std::string_view folders = variable != nullptr ? variable : "/usr/bin:/bin"; !folders.empty();) {
        const std::string_view folder = folders.substr(0, folders.find(':'));
        if (auto found = executable(std::filesystem::path(folder) / name)) return found;
        folders.remove_prefix(std::min(folder.size() + 1, folders.size()));
    }
    return std::nullopt;
}

/// As `find_program`. @throws InputError that says why there is no such program.
[[nodiscard]] inline std::filesystem::path require_program(const std::string& name) {
    if constexpr (FETKIT_POSIX == 0) refuse_without_posix();
    if (const auto found = find_program(name)) return *found;
    std::error_code ignored;
    if (!std::filesystem::is_regular_file(name, ignored)) {
        throw InputError("the program '" + name + "' was not found", "install it, or give its path");
    }
    if (name.find('/') == std::string::npos) {
        throw InputError("the program '" + name + "' is not on PATH", "write ./" + name + " for the file here");
    }
    throw InputError("the file '" + name + "' is not executable", "run chmod +x on it, or name its interpreter first");
}

}  // namespace detail

/// Splits a command at blanks. Single or double quotes keep blanks in a word; no other character is special, so
/// nothing is expanded, piped or redirected. The whole text is one word if it names a program.
[[nodiscard]] inline std::vector<std::string> split_command(const std::string& command) {
    if (detail::find_program(command)) return {command};
    std::vector<std::string> words;
    bool in_word = false;
    char quote = '\0';
    for (const char letter : command) {
        if (quote == '\0' && (letter == ' ' || letter == '\t')) {
            in_word = false;
            continue;
        }
        if (!in_word) words.emplace_back();
        in_word = true;
        if (letter == quote) {
            quote = '\0';
        } else if (quote == '\0' && (letter == '\'' || letter == '"')) {
            quote = letter;
        } else {
            words.back() += letter;
        }
    }
    if (quote != '\0') throw InputError("a quote is left open in the command: " + command, "close the quote");
    if (words.empty()) throw InputError("the command is empty", "name a program");
    return words;
}

}  // namespace fetkit::inline FETKIT_ISA
