#pragma once
/// Mixed-mode data: rows that stand for the differential or common mode of a pair of ports.

#include <fetkit/io/text.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <charconv>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::touchstone {

/// A whole number above zero, in digits alone.
[[nodiscard]] inline std::optional<std::size_t> parse_count(std::string_view word) {
    std::size_t count = 0;
    const auto parsed = std::from_chars(word.data(), word.data() + word.size(), count);
    if (parsed.ec != std::errc() || parsed.ptr != word.data() + word.size() || count == 0) return std::nullopt;
    return count;
}

struct Mode {
    char kind = 'S';         ///< 'S' single-ended, 'D' differential or 'C' common.
    std::size_t first = 0;   ///< Port, from 0.
    std::size_t second = 0;  ///< The other of the pair; for 'S' the same.

    /// Its row in SParameters: a pair's differential mode takes the lower of their rows, its common mode the higher.
    [[nodiscard]] std::size_t row() const { return kind == 'D' ? std::min(first, second) : std::max(first, second); }

    /// Its reference over that of its ports.
    [[nodiscard]] double reference_ratio() const { return kind == 'D' ? 2.0 : (kind == 'C' ? 0.5 : 1.0); }

    [[nodiscard]] std::string label() const {
        return kind + std::to_string(first + 1) + (kind == 'S' ? "" : "," + std::to_string(second + 1));
    }
};

/// "S4", "D2,3" or "C2,3".
[[nodiscard]] inline std::optional<Mode> parse_mode(std::string_view word) {
    const std::size_t kind = word.empty() ? std::string_view::npos : std::string_view("sdc").find(to_lower(word[0]));
    if (kind == std::string_view::npos) return std::nullopt;
    word.remove_prefix(1);
    const std::size_t comma = word.find(',');
    if ((comma == std::string_view::npos) != (kind == 0)) return std::nullopt;
    const auto first = parse_count(word.substr(0, comma));
    const auto second = kind == 0 ? first : parse_count(word.substr(comma + 1));
    if (!first || !second || (kind != 0 && *first == *second)) return std::nullopt;
    return Mode{"SDC"[kind], *first - 1, *second - 1};
}

/// Whether every port is either single-ended once, or in one pair that has both its modes.
[[nodiscard]] inline bool covers_ports(std::span<const Mode> modes, std::size_t ports) {
    if (modes.size() != ports) return false;
    std::vector<const Mode*> by_row(ports, nullptr);
    for (const Mode& mode : modes) {
        if (std::max(mode.first, mode.second) >= ports || by_row[mode.row()] != nullptr) return false;
        by_row[mode.row()] = &mode;
    }
    return std::all_of(modes.begin(), modes.end(), [&](const Mode& mode) {
        const Mode& other = *by_row[mode.first + mode.second - mode.row()];
        return other.first + other.second == mode.first + mode.second;
    });
}

}  // namespace fetkit::inline FETKIT_ISA::detail::touchstone
