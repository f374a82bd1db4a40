#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <fetkit/io/quantity.hpp>
#include <fetkit/io/table.hpp>
#include <fetkit/io/text.hpp>
#include <fetkit/model/bias.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA::detail {

/// Most columns of a table; a 32-port in two forms has 4096.
inline constexpr std::size_t max_columns = 10'000;

/// Fills a Table row by row from the text of its cells.
class TableBuilder {
public:
    /// @param units  the cells of a row of units below the headings, or none
    TableBuilder(SourceLocation header, const std::vector<std::string_view>& headings,
                 const std::vector<std::string_view>& units = {})
        : table_{.header = std::move(header)} {
        if (headings.size() > max_columns) {
            throw InputError(table_.header, "there are more than " + std::to_string(max_columns) + " columns",
                             "keep the columns that are needed");
        }
        for (std::size_t i = 0; i < headings.size(); ++i) {
            auto [name, text] = split_heading(headings[i]);
            if (i < units.size() && !units[i].empty()) text = without_brackets(units[i]);
            const Unit unit = parse_unit(text).value_or(Unit{text, 0});
            table_.columns.push_back({.name = std::string(name), .unit = std::string(unit.symbol)});
            states_.push_back({.exponent = unit.exponent, .unit_in_heading = !text.empty()});
        }
    }

    /// @param cells  views into `text`; those past the last heading must be empty
    void add_row(const std::vector<std::string_view>& cells, std::size_t line, std::string_view text) {
        std::size_t count = cells.size();
        while (count > states_.size() && cells[count - 1].empty()) --count;
        if (count != states_.size()) {
            throw InputError({table_.header.file, line, 0, std::string(text)},
                             "this row has " + std::to_string(count) + " cells, but line " +
                                 std::to_string(table_.header.line) + " names " + std::to_string(states_.size()) +
                                 " columns",
                             "complete or remove the row; with decimal commas, separate the cells by semicolons");
        }
        table_.lines.push_back(line);
        for (std::size_t i = 0; i < count; ++i) {
            Column& column = table_.columns[i];
            const std::string_view fault = add_cell(column, states_[i], cells[i]);
            if (fault.empty()) continue;
            column.values.push_back(std::nan(""));
            if (column.fault) continue;
            const auto at = static_cast<std::size_t>(cells[i].data() - text.data());
            const std::size_t start = at > 100 ? at - 100 : 0;  // Keeps the faults of a wide row small.
            column.fault = Diagnostic{{table_.header.file, line, at - start + 1, std::string(text.substr(start, 200))},
                                      "'" + std::string(cells[i].substr(0, 40)) + "' in the column '" + column.name +
                                          "' " + std::string(fault),
                                      "correct the cell, or remove the row"};
        }
    }

    [[nodiscard]] Table finish() { return std::move(table_); }

private:
    struct ColumnState {
        int exponent = 0;
        bool unit_in_heading = false;
        bool has_bare_number = false;
        char decimal_mark = 0;
    };

    /// Appends the cell's value, or says what is wrong with it.
    [[nodiscard]] static std::string_view add_cell(Column& column, ColumnState& state, std::string_view cell) {
        const std::optional<Quantity> quantity = parse_quantity(cell);
        if (!quantity) return "is not a number";
        if (state.decimal_mark == 0) state.decimal_mark = quantity->decimal_mark;
        if (quantity->decimal_mark != 0 && quantity->decimal_mark != state.decimal_mark) {
            return "is ambiguous: the column has both decimal points and commas";
        }
        const Unit& unit = quantity->unit;
        if (unit.symbol.empty() && unit.exponent != 0 && state.exponent != 0) return "has a prefix, as the heading has";
        if (column.unit.empty()) column.unit = unit.symbol;
        if (!unit.symbol.empty() && unit.symbol != column.unit) return "is not in the column's unit";
        state.has_bare_number = state.has_bare_number || unit.symbol.empty();
        if (column.unit == "K" && state.has_bare_number && !state.unit_in_heading) {
            return "is ambiguous: only some of the column's cells say that they are in kelvin";
        }
        const double value = times_power_of_ten(quantity->value, unit.symbol.empty() ? state.exponent : 0);
        if (!std::isfinite(value)) return "is too large";
        column.values.push_back(value);
        return {};
    }

    Table table_;
    std::vector<ColumnState> states_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
