#pragma once

// Characters, lines and numbers of decoded text. Nothing here depends on the process locale.

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <fetkit/io/decimal.hpp>
#include <fetkit/model/names.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA::detail {

[[nodiscard]] constexpr bool is_blank(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
[[nodiscard]] constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
[[nodiscard]] constexpr bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
[[nodiscard]] constexpr std::string_view trim(std::string_view text) {
    while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
    while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
    return text;
}

/// Takes the first line off `text`, and gives it without its line end.
constexpr std::string_view take_line(std::string_view& text) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    return line;
}

/// The lines of decoded text, without their line ends; element i is line i + 1.
[[nodiscard]] inline std::vector<std::string_view> split_lines(std::string_view text) {
    std::vector<std::string_view> lines;
    while (!text.empty()) lines.push_back(take_line(text));
    return lines;
}

/// The finite decimal number (`1`, `+.5`, `-2.E-009`) that is all of `text`, blanks around it aside.
[[nodiscard]] inline std::optional<double> parse_double(std::string_view text) {
    text = trim(text);
    const bool negative = text.starts_with('-');
    if (negative || text.starts_with('+')) text.remove_prefix(1);
    if (text.empty() || !(is_digit(text.front()) || text.front() == '.')) return std::nullopt;  // also nan and inf
    double value = 0.0;
    const char* const end = text.data() + text.size();
    const auto parsed = read_double(text.data(), end, value);
    if (parsed.ptr != end) return std::nullopt;
    const bool underflow = text.find("e-") != std::string_view::npos || text.find("E-") != std::string_view::npos;
    if (parsed.ec != std::errc() && !underflow) return std::nullopt;
    return negative ? -value : value;
}

inline void replace_all(std::string& text, std::string_view from, std::string_view to) {
    std::size_t next = text.find(from);
    if (next == std::string::npos) return;
    std::string result;
    result.reserve(text.size());
    std::size_t done = 0;
    for (; next != std::string::npos; next = text.find(from, done)) {
        result.append(text, done, next - done).append(to);
        done = next + from.size();
    }
    text = std::move(result.append(text, done));
}

/// A name from a user's file, for a message.
[[nodiscard]] inline std::string quote(std::string_view name) {
    constexpr std::size_t longest = 200;
    return '\'' + std::string(name.substr(0, longest)) + (name.size() > longest ? "...'" : "'");
}

}  // namespace fetkit::inline FETKIT_ISA::detail
