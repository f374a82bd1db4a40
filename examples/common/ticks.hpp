#pragma once
/// Ticks for a linear axis whose numbers would be long: few of them, in engineering units.

#include <fetkit/model/error.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace plot::detail {

struct Ticks {
    struct Mark {
        double position;
        std::string text;
    };
    std::string label;        ///< Of the axis, with the prefix or factor of the numbers.
    std::vector<Mark> marks;  ///< From below the lowest value to above the highest.
};

/// "Id (A)" as "Id (µA)" for the power -6; nothing if the label does not end in a plain unit.
[[nodiscard]] inline std::optional<std::string> with_prefix(std::string label, int power) {
    constexpr std::array<const char*, 11> prefixes{"a", "f", "p", "n", "µ", "m", "", "k", "M", "G", "T"};
    for (const std::string_view unit : {" (V)", " (A)", " (s)", " (F)", " (S)", " (W)", " (Hz)"}) {
        if (!label.ends_with(unit) || power < -18 || power > 12) continue;
        const int position = power / 3 + 6;
        return label.insert(label.size() - unit.size() + 2, prefixes.at(static_cast<std::size_t>(position)));
    }
    return std::nullopt;
}

/// Nothing where gnuplot's own ticks will do. Numbers that stand `side_by_side` must be short whatever their unit.
[[nodiscard]] inline std::optional<Ticks> short_ticks(const std::string& label, double low, double high,
                                                      bool side_by_side) {
    const double size = std::max(std::abs(low), std::abs(high));
    const double span = high - low;
    if (!(span > 1e-12 * size) || !std::isfinite(span) || (span > 0.2 && span > 0.02 * size && size < 1e4))
        return std::nullopt;
    const int power = size >= 0.1 && size < 1e4 ? 0 : 3 * static_cast<int>(std::floor(std::log10(size) / 3.0));
    const std::optional<std::string> prefixed = with_prefix(label, power);
    if (!prefixed && !side_by_side) return std::nullopt;

    // The least step of 1, 2 or 5 that leaves room: about 40 digits fit under a panel.
    const double least = span / (span > 1e-2 * size ? 6.0 : span > 1e-5 * size ? 4.0 : 2.0);
    const double decade = std::pow(10.0, std::floor(std::log10(least)));
    const double step = decade * (least <= decade         ? 1.0
                                  : least <= 2.0 * decade ? 2.0
                                  : least <= 5.0 * decade ? 5.0
                                                          : 10.0);
    Ticks ticks{prefixed.value_or(power == 0 ? label : label + " (× 1e" + std::to_string(power) + ")"), {}};
    const auto last = static_cast<long long>(std::ceil(high / step - 1e-6));
    for (auto i = static_cast<long long>(std::floor(low / step + 1e-6)); i <= last; ++i) {
        const double position = static_cast<double>(i) * step;
        ticks.marks.push_back({position, fetkit::format_number(position / std::pow(10.0, power), 14)});
    }
    return ticks;
}

}  // namespace plot::detail
