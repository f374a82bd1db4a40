#pragma once

// What a message says when a name is not found: the names that are there, the likeliest first.

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

/// Levenshtein's distance.
[[nodiscard]] inline std::size_t edit_distance(std::string_view a, std::string_view b) {
    std::vector<std::size_t> row(b.size() + 1);
    std::iota(row.begin(), row.end(), std::size_t{0});
    for (const char letter : a) {
        std::size_t diagonal = row[0]++;
        for (std::size_t j = 1; j < row.size(); ++j) {
            const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
            diagonal = std::exchange(row[j], std::min({replaced, row[j] + 1, row[j - 1] + 1}));
        }
    }
    return row.back();
}

/// "a, b, c and 12 more": up to `most` of `names`, those nearest to `wanted` first.
[[nodiscard]] inline std::string list_nearest(std::string_view wanted, std::vector<std::string_view> names,
                                              std::size_t most = 12) {
    constexpr std::size_t compared = 64;    // [bytes]
    constexpr std::size_t ranked = 20'000;  // Together they bound the time that an error takes.
    std::sort(names.begin(), names.end());
    names.erase(std::unique(names.begin(), names.end()), names.end());
    std::vector<std::pair<std::size_t, std::string_view>> ranking;
    for (std::size_t i = 0; i < std::min(names.size(), ranked); ++i) {
        // A name typed without its library prefix is nearer than its length suggests.
        const bool holds_it = wanted.empty() || (wanted.size() > 2 && names[i].ends_with(wanted));
        ranking.emplace_back(holds_it ? 0 : edit_distance(wanted.substr(0, compared), names[i].substr(0, compared)),
                             names[i]);
    }
    std::sort(ranking.begin(), ranking.end());
    std::string list;
    const std::size_t shown = std::min(most, ranking.size());
    for (std::size_t i = 0; i < shown; ++i) list.append(i > 0 ? ", " : "").append(ranking[i].second.substr(0, 200));
    if (names.size() > shown) list += " and " + std::to_string(names.size() - shown) + " more";
    return names.empty() ? "none" : list;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
