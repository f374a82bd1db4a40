#pragma once
/// The output of `iv`: its rows as CSV and as JSON.

#include <fetkit/circuit/isolated_device.hpp>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "command.hpp"
#include "report.hpp"

namespace program::iv {

/// The values that every table starts with. The last is printed only if lengths are swept.
inline constexpr std::array<const char*, 13> column_names{"vg", "vd", "vs",  "vb",  "id",   "ig", "is",
                                                          "ib", "gm", "gds", "gmb", "temp", "l"};
enum Column : std::size_t { gate_voltage = 0, drain_voltage = 1, drain_current = 4, transconductance = 8 };

/// Those, and then the ones that --columns adds.
using Row = std::span<const double>;

/// Which columns a table has.
class Columns {
public:
    explicit Columns(const Arguments& arguments) : names_(column_names.begin(), column_names.end()) {
        constexpr auto quantities = fetkit::SmallSignal<>::quantities();
        for (const std::string& item : arguments.list("--columns")) {
            const std::string name = plain_word(item);
            if (find(name)) continue;
            const auto* const found =
                std::find_if(quantities.begin(), quantities.end(), [&](const auto& q) { return q.name == name; });
            if (found == quantities.end()) {
                throw fetkit::InputError(
                    "--columns: there is no column '" + item + "'",
                    "choose among vth, vdsat, gm_id, ft, sid, qd, qg, qs, qb, and cXY for X and Y in d, g, s, b");
            }
            names_.push_back(name);
            added_.push_back(found->member);
        }
        for (std::size_t i = 0; i < names_.size(); ++i) {
            if (names_[i] != "l" || arguments.has("--l")) printed_.push_back(i);
        }
    }

    [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
    [[nodiscard]] const std::vector<std::size_t>& printed() const { return printed_; }
    [[nodiscard]] std::size_t size() const { return names_.size(); }
    [[nodiscard]] bool any_added() const { return !added_.empty(); }
    [[nodiscard]] std::optional<std::size_t> find(const std::string& name) const {
        const auto found = std::find(names_.begin(), names_.end(), name);
        return found == names_.end() ? std::nullopt : std::optional(static_cast<std::size_t>(found - names_.begin()));
    }

    void fill(std::span<double> row, const fetkit::Bias<>& bias, const fetkit::IvPoint& point, double kelvin,
              double length) const {
        const fetkit::Currents<>& i = point.currents;
        const double celsius = std::round((kelvin - fetkit::zero_celsius) * 1e9) / 1e9;
        const std::array values{bias.vg, bias.vd,  bias.vs,   bias.vb,   i.id,    i.ig,  i.is,
                                i.ib,    point.gm, point.gds, point.gmb, celsius, length};
        std::copy(values.begin(), values.end(), row.begin());
    }
    void fill(std::span<double> row, const fetkit::Bias<>& bias, const fetkit::SmallSignal<>& point, double kelvin,
              double length) const {
        fill(row, bias, fetkit::IvPoint{{point.id, point.ig, point.is, point.ib}, point.gm, point.gds, point.gmb},
             kelvin, length);
        for (std::size_t i = 0; i < added_.size(); ++i) row[column_names.size() + i] = point.*added_[i];
    }

    /// `values` holds whole rows, one after another.
    [[nodiscard]] std::vector<Row> rows_of(std::span<const double> values) const {
        std::vector<Row> rows;
        for (std::size_t first = 0; first < values.size(); first += size())
            rows.push_back(values.subspan(first, size()));
        return rows;
    }

private:
    std::vector<std::string> names_;
    std::vector<double fetkit::SmallSignal<>::*> added_;
    std::vector<std::size_t> printed_;
};

[[nodiscard]] inline std::string csv_heading(const Columns& columns) {
    std::string text;
    for (const std::size_t column : columns.printed()) text += columns.names()[column] + ',';
    text.back() = '\n';
    return text;
}

/// Each number has the fewest digits that read back exactly. Printing costs more than the model, so a value that
/// repeats the one above it is copied. The result lies in `text`.
[[nodiscard]] inline std::string_view csv_text(std::span<const Row> rows, const Columns& columns,
                                               std::vector<char>& text) {
    constexpr std::size_t widest = 25;
    text.resize(std::max(text.size(), rows.size() * columns.size() * widest));
    std::vector<std::string_view> above(columns.size());
    char* end = text.data();
    for (std::size_t row = 0; row < rows.size(); ++row) {
        for (const std::size_t column : columns.printed()) {
            const double value = rows[row][column];
            char* const start = end;
            end = row > 0 && value == rows[row - 1][column]
                      ? std::copy(above[column].begin(), above[column].end(), start)
                      : std::to_chars(start, start + widest, value).ptr;
            above[column] = {start, end};
            *end++ = ',';
        }
        end[-1] = '\n';
    }
    return {text.data(), end};
}

[[nodiscard]] inline Json json_columns(std::span<const Row> rows, const Columns& columns) {
    Json result = Json::object();
    for (const std::size_t column : columns.printed()) {
        Json& values = result[columns.names()[column]] = Json::array();
        for (const Row& row : rows) values.push_back(row[column]);
    }
    return result;
}

}  // namespace program::iv
