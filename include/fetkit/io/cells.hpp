#pragma once

// Cuts a line of a table into cells.

#include <algorithm>
#include <cstddef>
#include <string_view>
#include <vector>

#include <fetkit/io/text.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA::detail {

/// Where the quote that opens `text` closes, or npos. A doubled quote stands for itself.
[[nodiscard]] inline std::size_t closing_quote(std::string_view text) {
    std::size_t at = text.find('"', 1);
    while (at != std::string_view::npos && text.substr(at).starts_with("\"\"")) at = text.find('"', at + 2);
    return at;
}

/// The length of the first cell of `text`. A separator inside short brackets belongs to the cell, as in the unquoted
/// heading `R:beta(1,1)`; so does a blank before a bracket, as in `VG (V)`.
[[nodiscard]] inline std::size_t cell_length(std::string_view text, char separator) {
    constexpr std::size_t longest_bracket = 16;
    for (std::size_t at = 0; at < text.size(); ++at) {
        const char c = text[at];
        if (c == '(') {
            const std::size_t close = text.substr(at, longest_bracket).find(')');
            if (close != std::string_view::npos) at += close;
        } else if (separator != ' ' ? c == separator : is_blank(c)) {
            const std::string_view next = text.substr(at + 1, 1);
            const bool unit_follows = separator == ' ' && (next == "(" || next == "[");
            if (!unit_follows || at == 0 || !is_letter(text[at - 1])) return at;
        }
    }
    return text.size();
}

/// The cells of a line, trimmed and without their quotes, as views into it. The separator ' ' means any run of blanks.
[[nodiscard]] inline std::vector<std::string_view> split_cells(std::string_view line, char separator) {
    std::vector<std::string_view> cells;
    if (separator == ' ') line = trim(line);
    if (separator == ' ' && line.empty()) return cells;
    while (true) {
        while (!line.empty() && is_blank(line.front()) && (line.front() != separator || separator == ' ')) {
            line.remove_prefix(1);
        }
        const std::size_t close = line.starts_with('"') ? closing_quote(line) : std::string_view::npos;
        std::size_t quoted = close == std::string_view::npos ? 0 : close + 1;
        if (line.substr(0, quoted).ends_with("(1\"")) quoted = 0;  // R:beta(1,1), cut in two by a spreadsheet
        const std::size_t length = quoted + cell_length(line.substr(quoted), separator);
        const std::string_view cell = trim(line.substr(0, length));
        cells.push_back(quoted != 0 && cell.size() == quoted ? trim(cell.substr(1, quoted - 2)) : cell);
        if (length == line.size()) return cells;
        line.remove_prefix(length + 1);
    }
}

}  // namespace fetkit::inline FETKIT_ISA::detail
