#pragma once
/// The biases, lengths and temperatures that the flags of `iv` ask for.

#include <fetkit/io/csv.hpp>
#include <fetkit/model/bias.hpp>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "command.hpp"
#include "report.hpp"

namespace program::iv {

/// From `first` to `last` in steps of `step`, whose sign is taken from the ends.
inline void append_range(const std::string& flag, double first, double last, double step, std::vector<double>& values) {
    const double steps = first == last ? 0.0 : std::floor(std::abs((last - first) / step) + 1e-9);
    if (!(steps < 1e7))
        throw fetkit::InputError(flag + ": the step is zero or gives over 1e7 values", "take a larger step");
    for (std::size_t i = 0; i <= static_cast<std::size_t>(steps); ++i) {
        const double value = first + std::copysign(step, last - first) * static_cast<double>(i);
        // Rounded so that a sweep by 0.1 passes through 0.3 and 0, not their neighbours.
        const bool is_zero = i > 0 && std::abs(value) < 1e-9 * std::abs(step);
        values.push_back(is_zero ? 0.0 : parse_number(flag, fetkit::format_number(value, 13)));
    }
}

/// A flag's values: numbers and ranges A:B:STEP, joined by commas. Without the flag, 0.
[[nodiscard]] inline std::vector<double> sweep_of(const Arguments& arguments, const std::string& flag) {
    std::vector<double> values;
    for (const std::string& item : arguments.list(flag)) {
        const std::size_t first = item.find(':');
        const std::size_t last = item.rfind(':');
        if (first == std::string::npos) {
            values.push_back(parse_number(flag, item));
        } else if (first == last) {
            throw fetkit::InputError(flag + ": '" + item + "' has no step", "write a range as FROM:TO:STEP");
        } else {
            append_range(flag, parse_number(flag, item.substr(0, first)),
                         parse_number(flag, item.substr(first + 1, last - first - 1)),
                         parse_number(flag, item.substr(last + 1)), values);
        }
    }
    return values.empty() ? std::vector{0.0} : values;
}

/// The rows of the table at one length: those of a bias file, or a grid in which vg runs fastest, then vd, vs and vb.
class BiasRows {
public:
    explicit BiasRows(const Arguments& arguments) : from_file_(arguments.has("--bias")) {
        const std::array<std::string, 4> names{"vg", "vd", "vs", "vb"};
        const bool swept =
            std::any_of(names.begin(), names.end(), [&](const auto& n) { return arguments.has("--" + n); });
        if (from_file_ ? swept : !arguments.has("--vg") || !arguments.has("--vd")) {
            throw fetkit::InputError("iv needs either both --vg and --vd, or a bias file",
                                     "give --vg 0:1:0.05 --vd 1, or --bias FILE.csv alone");
        }
        if (!from_file_) {
            for (std::size_t i = 0; i < 4; ++i) voltages_[i] = sweep_of(arguments, "--" + names[i]);
            double rows = 1.0;
            for (const std::vector<double>& axis : voltages_) rows *= static_cast<double>(axis.size());
            if (rows > 1e12) throw fetkit::InputError("the sweeps give over 1e12 points", "take larger steps");
            size_ = static_cast<std::size_t>(rows);
            return;
        }
        const fetkit::Table table = fetkit::read_csv(arguments.text("--bias"));
        warn(table.warnings);
        for (std::size_t i = 0; i < 4; ++i) voltages_[i] = table.values(names[i], "V");
        for (const char* const name : {"temperature", "temp"}) {
            if (table.find(name) != nullptr) temperatures_ = table.kelvin(name);
        }
        if (!temperatures_.empty() && arguments.has("--temp")) {
            throw fetkit::InputError("both --temp and the bias file give a temperature", "drop the flag or the column");
        }
        size_ = table.rows();
        if (size_ == 0) throw fetkit::InputError(table.header, "the bias file has no rows", "add a row for each bias");
    }

    [[nodiscard]] std::size_t size() const { return size_; }

    [[nodiscard]] fetkit::Bias<> bias(std::size_t row) const {
        std::array<double, 4> v{};
        for (std::size_t i = 0; i < 4; ++i) {
            v[i] = voltages_[i][row % voltages_[i].size()];
            if (!from_file_) row /= voltages_[i].size();
        }
        return {v[0], v[1], v[2], v[3]};
    }

    /// [K], if the file gives one.
    [[nodiscard]] std::optional<double> temperature(std::size_t row) const {
        return temperatures_.empty() ? std::nullopt : std::optional(temperatures_[row]);
    }

private:
    bool from_file_;
    std::array<std::vector<double>, 4> voltages_;
    std::vector<double> temperatures_;
    std::size_t size_ = 0;
};

}  // namespace program::iv
