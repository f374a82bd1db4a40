#pragma once

// Counts and lists of indices, signed as Eigen's are.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <fetkit/numeric/config.hpp>
#include <limits>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rare {

using Index = std::ptrdiff_t;
using Indices = std::vector<Index>;

inline constexpr double infinity = std::numeric_limits<double>::infinity();

[[nodiscard]] constexpr double real(Index count) { return static_cast<double>(count); }

/// A count from a real number, rounded up and kept far from overflow.
[[nodiscard]] inline Index count_of(double value) { return static_cast<Index>(std::ceil(std::min(1e17, value))); }

template <typename T>
[[nodiscard]] Index length(const std::vector<T>& items) {
    return static_cast<Index>(items.size());
}

/// `items[i]` for a signed index.
template <typename T>
[[nodiscard]] auto& at(T& items, Index i) {
    return items[static_cast<std::size_t>(i)];
}

/// The indices below `count` for which `keep` holds.
template <std::predicate<Index> Keep>
[[nodiscard]] Indices where(Index count, const Keep& keep) {
    Indices kept;
    for (Index i = 0; i < count; ++i) {
        if (keep(i)) kept.push_back(i);
    }
    return kept;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
