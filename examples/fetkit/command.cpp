#include "command.hpp"

#include <fetkit/io/text.hpp>
#include <fetkit/model/bias.hpp>
#include <fetkit/spice/number.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <iostream>

namespace program {

using fetkit::InputError;

std::vector<Command>& commands() {
    static std::vector<Command> registered;
    return registered;
}

double parse_number(const std::string& flag, std::string_view text) {
    if (const auto value = fetkit::parse_spice_number(fetkit::detail::trim(text))) return *value;
    throw InputError(flag + ": '" + std::string(text) + "' is not a number", "write it as 0.05, 5e-2 or 50m");
}

bool Arguments::has(const std::string& flag) const { return given_.contains(flag); }

std::vector<std::string> Arguments::texts(const std::string& flag) const {
    return has(flag) ? given_.at(flag) : std::vector<std::string>{};
}

std::string Arguments::text(const std::string& flag, const std::string& fallback) const {
    return texts(flag).empty() ? fallback : given_.at(flag).back();
}

double Arguments::number(const std::string& flag, double fallback) const {
    return has(flag) ? parse_number(flag, text(flag)) : fallback;
}

std::vector<std::string> Arguments::list(const std::string& flag) const {
    std::vector<std::string> items;
    for (const std::string& joined : texts(flag)) {
        for (std::size_t start = 0; start <= joined.size();) {
            const std::size_t end = std::min(joined.find(',', start), joined.size());
            items.emplace_back(fetkit::detail::trim(joined.substr(start, end - start)));
            start = end + 1;
        }
    }
    return items;
}

std::vector<double> Arguments::numbers(const std::string& flag) const {
    std::vector<double> values;
    for (const std::string& item : list(flag)) values.push_back(parse_number(flag, item));
    return values;
}

std::size_t Arguments::count(const std::string& flag, std::size_t fallback) const {
    if (!has(flag)) return fallback;
    const double value = number(flag);
    if (value < 0.0 || value > 0x1p53 || std::abs(value - std::round(value)) > 1e-14 * value) {
        throw InputError(flag + ": '" + text(flag) + "' is not a whole number from 0 to 9e15",
                         "write it as 10000, 1e4 or 10k; in SPICE, M is milli and Meg is a million");
    }
    return static_cast<std::size_t>(std::round(value));
}

std::map<std::string, double> Arguments::assignments(const std::string& flag) const {
    std::map<std::string, double> values;
    for (const std::string& assignment : texts(flag)) {
        const std::size_t equals = assignment.find('=');
        if (equals == std::string::npos || equals == 0) {
            throw InputError(flag + ": '" + assignment + "' is not an assignment", "write NAME=VALUE");
        }
        values[fetkit::detail::to_lower(fetkit::detail::trim(assignment.substr(0, equals)))] =
            parse_number(flag, assignment.substr(equals + 1));
    }
    return values;
}

std::optional<double> Arguments::temperature(const std::string& flag) const {
    if (!has(flag)) return std::nullopt;
    std::string value = fetkit::detail::to_lower(fetkit::detail::trim(text(flag)));
    const bool in_kelvin = value.ends_with('k');
    if (in_kelvin || value.ends_with('c')) value.pop_back();
    const double kelvin = parse_number(flag, value) + (in_kelvin ? 0.0 : fetkit::zero_celsius);
    if (kelvin <= 0.0) {
        throw InputError(flag + ": " + text(flag) + " is not above absolute zero", "give Celsius, or kelvin as 4.2K");
    }
    return kelvin;
}

void warn(const std::vector<fetkit::Diagnostic>& warnings) {
    for (const fetkit::Diagnostic& warning : warnings) std::cerr << "warning: " << to_string(warning) << '\n';
}

std::string with_unit(double value, std::string_view unit, int digits) {
    constexpr std::array<const char*, 11> prefixes{"a", "f", "p", "n", "u", "m", "", "k", "M", "G", "T"};
    if (unit.empty()) return fetkit::format_number(value, digits);
    // Rounded first, so that 999.96 mV becomes 1 V, and two digits of 212 uV are 210, not 2.1e+02.
    const double rounded = fetkit::detail::parse_double(fetkit::format_number(value, digits)).value_or(value);
    const double step = std::floor(std::log10(std::abs(rounded)) / 3.0 + 1e-9);
    if (!(step >= -6.0 && step <= 4.0)) return fetkit::format_number(value, digits) + " " + std::string(unit);
    return fetkit::format_number(rounded / std::pow(1e3, step), std::max(digits, 3)) + " " +
           prefixes.at(static_cast<std::size_t>(step + 6.0)) + std::string(unit);
}

}  // namespace program
