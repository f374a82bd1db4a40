#pragma once
/// What the RF fits share in their options and results.

#include <fetkit/numeric/config.hpp>

#include <array>
#include <cstddef>
#include <limits>
#include <string>
#include <string_view>

namespace fetkit::inline FETKIT_ISA::rf {

/// The frequencies that are used [Hz], both ends included.
struct Band {
    double low = 0.0;
    double high = std::numeric_limits<double>::infinity();
};

/// One number for each of S11, S12, S21 and S22, in that order.
using PerEntry = std::array<double, 4>;

/// A row that was left out of a fit.
struct Outlier {
    std::string file{};
    std::size_t line = 0;
    double frequency = 0.0;  ///< [Hz]
    std::string entry{};     ///< The one that stands out most: "S22".
    double deviation = 0.0;  ///< Its distance from what its neighbours predict, relative to that.
};

enum class ValueStatus {
    determined,
    undetermined,  ///< The data alone, without the bounds, leave an error of more than a fifth of it.
    on_bound,      ///< The fit would have taken it below zero (rds: beyond infinity).
    fixed,         ///< Not fitted.
};

[[nodiscard]] inline std::string_view to_string(ValueStatus status) {
    constexpr std::array names{"determined", "undetermined", "on_bound", "fixed"};
    return names.at(static_cast<std::size_t>(status));
}

struct FittedValue {
    std::string name{};
    std::string unit{};
    double value = std::numeric_limits<double>::quiet_NaN();
    /// One sigma, linearised. Zero if it is fixed, infinite if the data do not depend on it.
    double standard_error = std::numeric_limits<double>::quiet_NaN();
    ValueStatus status = ValueStatus::undetermined;
};

}  // namespace fetkit::inline FETKIT_ISA::rf
