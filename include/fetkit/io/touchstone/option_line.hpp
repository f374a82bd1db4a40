#pragma once
/// The option line of a Touchstone file: `# GHz S MA R 50`, in any order and with any part left out.

#include <fetkit/io/port_conversion.hpp>
#include <fetkit/io/sparameters.hpp>
#include <fetkit/io/text.hpp>
#include <fetkit/io/touchstone/line.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <array>
#include <complex>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::touchstone {

inline constexpr std::array<std::string_view, 5> unit_names{"hz", "khz", "mhz", "ghz", "thz"};
inline constexpr std::array<std::string_view, 5> kind_names{"s", "y", "z", "h", "g"};
inline constexpr std::array<std::string_view, 3> format_names{"ri", "ma", "db"};

/// The defaults are the standard's.
struct OptionLine {
    std::size_t unit = 3;  ///< Index in `unit_names`.
    MatrixKind kind = MatrixKind::s;
    ComplexFormat format = ComplexFormat::ma;
    std::vector<std::complex<double>> references{50.0};  ///< One, or one a port.

    friend bool operator==(const OptionLine&, const OptionLine&) = default;
};

/// The place of `word`, in any letter case, among `names`.
template <std::size_t N>
[[nodiscard]] std::optional<std::size_t> position(const std::array<std::string_view, N>& names, std::string_view word) {
    const auto found = std::find(names.begin(), names.end(), to_lower(word));
    if (found == names.end()) return std::nullopt;
    return static_cast<std::size_t>(found - names.begin());
}

/// A positive resistance, or a complex impedance as scikit-rf writes it: (10+10j).
[[nodiscard]] inline std::complex<double> parse_reference(const Line& line, std::string_view word) {
    if (word.starts_with('(') && word.ends_with("j)")) {
        const std::string_view inside = word.substr(1, word.size() - 3);
        for (std::size_t split = 1; split < inside.size() && split < 64; ++split) {
            if (inside[split] != '+' && inside[split] != '-') continue;
            const auto real = parse_double(inside.substr(0, split));
            const auto imaginary = parse_double(inside.substr(split));
            if (real && imaginary && *real > 0.0) return {*real, *imaginary};
        }
    }
    const double resistance = line.to_number(word);
    if (!(resistance >= 1e-12 && resistance <= 1e12)) {
        line.fail(word, "the reference resistance is " + quote(word), "give a positive number of ohms, such as 50");
    }
    return resistance;
}

[[nodiscard]] inline std::vector<std::complex<double>> take_option_references(Line& line, std::string_view keyword) {
    std::vector<std::complex<double>> references;
    if (keyword.size() > 1) references.push_back(parse_reference(line, keyword.substr(1)));
    while (!trim(line.content).empty() && !is_letter(trim(line.content).front())) {
        references.push_back(parse_reference(line, line.take()));
    }
    if (references.empty()) line.fail(keyword, "R has no value", "write the reference in ohms after it, as in R 50");
    return references;
}

[[nodiscard]] inline OptionLine parse_option_line(Line& line) {
    OptionLine options;
    std::array<bool, 4> seen{};
    line.content.remove_prefix(1);
    for (std::string_view word = line.take(); !word.empty(); word = line.take()) {
        const auto once = [&](std::size_t part, const std::string& what) {
            if (std::exchange(seen.at(part), true)) line.fail(word, "a second " + what + " is given", "keep one");
        };
        if (const auto unit = position(unit_names, word)) {
            once(0, "frequency unit");
            options.unit = *unit;
        } else if (const auto kind = position(kind_names, word)) {
            once(1, "kind of parameter");
            options.kind = static_cast<MatrixKind>(*kind);
        } else if (const auto format = position(format_names, word)) {
            once(2, "number format");
            options.format = static_cast<ComplexFormat>(*format);
        } else if (to_lower(word.front()) == 'r' && (word.size() == 1 || is_digit(word[1]))) {
            once(3, "reference");
            options.references = take_option_references(line, word);
        } else {
            line.fail(
                word, quote(word) + " has no meaning on the option line",
                "use Hz, kHz, MHz or GHz; S, Y, Z, H or G; RI, MA or DB; and R with a number. Comments start with '!'");
        }
    }
    return options;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::touchstone
