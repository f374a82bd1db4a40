#pragma once

// The file that an `.include` or `.lib` line names.

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

#include <fetkit/io/text.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/text/statement.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

/// What follows the keyword: `"a file" section`, `a file section`, or a single word, which is left in `path`.
struct IncludeLine {
    std::string path;
    std::string section;
};

/// Paths keep their letter case and may hold `$` or `;`, so this reads the raw statement.
[[nodiscard]] inline IncludeLine split_include(std::string_view raw, bool has_section) {
    std::string joined;
    for (std::string_view line : split_lines(raw.substr(keyword_of(raw).size()))) {
        line = trim(line);
        if (!joined.empty() && is_comment_line(line)) continue;
        joined.append(line.substr(!joined.empty() && line.starts_with('+') ? 1 : 0)).append(1, ' ');
    }
    const std::string_view rest = trim(joined);
    if (rest.empty()) return {};
    const auto without_comment = [](std::string_view text) {
        return trim(text.substr(0, text.empty() ? 0 : 1 + comment_start(text.substr(1))));
    };
    const auto section_name = [](std::string_view text) {
        const bool quoted = text.size() > 1 && (text.front() == '"' || text.front() == '\'');
        return to_lower(quoted ? text.substr(1, text.size() - 2) : text);
    };
    const std::size_t close = rest.front() == '"' || rest.front() == '\'' ? rest.find(rest.front(), 1) : rest.npos;
    if (close != rest.npos) {
        const std::string_view after = rest.substr(close + 1);
        return {std::string(rest.substr(1, close - 1)), section_name(trim(after.substr(0, comment_start(after))))};
    }
    const std::string_view words = without_comment(rest);
    const std::size_t gap = has_section ? words.find_last_of(" \t") : words.npos;
    if (gap == words.npos) return {std::string(words), {}};
    return {std::string(trim(words.substr(0, gap))), section_name(words.substr(gap + 1))};
}

/// `~/x`, `$PDK_ROOT/x` and `${PDK_ROOT}/x` with their first part replaced, if the environment has it.
[[nodiscard]] inline std::string expand_start(const std::string& path) {
    const std::size_t slash = std::min(path.find('/'), path.size());
    std::string name = path.substr(0, slash);
    if (name != "~" && !name.starts_with('$')) return path;
    std::erase_if(name, [](char c) { return c == '$' || c == '{' || c == '}'; });
    const char* const value = std::getenv(name == "~" ? "HOME" : name.c_str());
    return value == nullptr ? path : value + path.substr(slash);
}

/// The one file that `path` names when letter case is ignored, as on the system where the deck may have been written.
[[nodiscard]] inline std::optional<std::filesystem::path> find_in_any_case(const std::filesystem::path& path) {
    std::filesystem::path found;
    std::error_code ignored;
    for (const std::filesystem::path& part : path) {
        if (std::filesystem::exists(found / part, ignored)) {
            found /= part;
            continue;
        }
        std::vector<std::filesystem::path> matches;
        for (const auto& entry : std::filesystem::directory_iterator(found.empty() ? "." : found, ignored)) {
            const std::filesystem::path name = entry.path().filename();
            if (to_lower(name.string()) == to_lower(part.string())) matches.push_back(name);
        }
        if (matches.size() != 1) return std::nullopt;
        found /= matches.front();
    }
    if (!std::filesystem::is_regular_file(found, ignored)) return std::nullopt;
    return found;
}

/// Looks in each of `folders` in turn. Only a regular file counts: a device or a pipe could block for ever.
[[nodiscard]] inline std::optional<std::filesystem::path> find_include(
    std::string name, const std::vector<std::filesystem::path>& folders) {
    std::replace(name.begin(), name.end(), '\\', '/');
    name = expand_start(name);
    std::error_code ignored;
    for (const std::filesystem::path& folder : folders) {
        if (std::filesystem::is_regular_file(folder / name, ignored)) return folder / name;
    }
    for (const std::filesystem::path& folder : folders) {
        if (auto found = find_in_any_case(folder / name)) return found;
    }
    return std::nullopt;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
