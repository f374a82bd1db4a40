#pragma once
/// Comparing names of parameters, nodes and columns: in lower case, whatever the locale.

#include <fetkit/numeric/config.hpp>

#include <cstddef>
#include <string>
#include <string_view>

namespace fetkit::inline FETKIT_ISA::detail {

[[nodiscard]] constexpr char to_lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

/// ASCII letters in lower case; other bytes stay.
[[nodiscard]] inline std::string to_lower(std::string_view text) {
    std::string lower(text);
    for (char& c : lower) c = to_lower(c);
    return lower;
}

/// Whether a list of words, each with a blank on either side, holds the name.
[[nodiscard]] constexpr bool lists(std::string_view words, std::string_view name) {
    for (std::size_t at = words.find(name, 1); !name.empty() && at != words.npos; at = words.find(name, at + 1)) {
        if (words[at - 1] == ' ' && words.substr(at + name.size()).starts_with(' ')) return true;
    }
    return false;
}

}  // namespace fetkit::inline FETKIT_ISA::detail
