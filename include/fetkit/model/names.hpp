#pragma once
/// Names of parameters, nodes and columns are compared in lower case, whatever the locale.

#include <fetkit/numeric/config.hpp>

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

}  // namespace fetkit::inline FETKIT_ISA::detail
