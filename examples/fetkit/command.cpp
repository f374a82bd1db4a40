#include "command.hpp"

#include <boost/algorithm/string/case_conv.hpp>
#include <boost/algorithm/string/split.hpp>
#include <boost/algorithm/string/trim.hpp>
#include <fetkit/model/bias.hpp>
#include <fetkit/spice/number.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace program {

using fetkit::InputError;

std::string plain_word(const std::string& text) { return boost::to_lower_copy(boost::trim_copy(text)); }

std::vector<std::string> split_at_commas(const std::string& joined) {
    std::vector<std::string> items;
    boost::split(items, joined, [](char c) { return c == ','; });
    for (std::string& item : items) boost::trim(item);
    return items;
}

std::map<std::string, double> parse_assignments(const std::string& flag, const std::vector<std::string>& items) {
    std::map<std::string, double> values;
    for (const std::string& item : items) {
        const std::size_t equals = item.find('=');
        if (equals == std::string::npos || equals == 0) {
            throw InputError(flag + ": '" + item + "' is not an assignment", "write NAME=VALUE");
        }
        values[plain_word(item.substr(0, equals))] = parse_number(flag, item.substr(equals + 1));
    }
    return values;
}

std::vector<Command>& commands() {
    static std::vector<Command> registered;
    return registered;
}

double parse_number(const std::string& flag, std::string_view text) {
    if (const auto value = fetkit::parse_spice_number(text)) return *value;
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
        for (std::string& item : split_at_commas(joined)) items.push_back(std::move(item));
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
    return parse_assignments(flag, texts(flag));
}

std::size_t Arguments::choice(const std::string& flag, const std::vector<std::string_view>& names) const {
    if (!has(flag)) return 0;
    const auto found = std::find(names.begin(), names.end(), plain_word(text(flag)));
    if (found != names.end()) return static_cast<std::size_t>(found - names.begin());
    std::string known;
    for (const std::string_view name : names) known.append(known.empty() ? "" : ", ").append(name);
    throw InputError(flag + ": '" + text(flag) + "' is not one of the choices", "give one of " + known);
}

std::optional<double> Arguments::temperature(const std::string& flag) const {
    if (!has(flag)) return std::nullopt;
    std::string value = plain_word(text(flag));
    const bool in_kelvin = value.ends_with('k');
    if (in_kelvin || value.ends_with('c')) value.pop_back();
    const double kelvin = parse_number(flag, value) + (in_kelvin ? 0.0 : fetkit::zero_celsius);
    if (kelvin <= 0.0) {
        throw InputError(flag + ": " + text(flag) + " is not above absolute zero", "give Celsius, or kelvin as 4.2K");
    }
    return kelvin;
}

}  // namespace program
