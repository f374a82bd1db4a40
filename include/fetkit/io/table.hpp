#pragma once

// Named columns of numbers: what the CSV and MDM readers give.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <fetkit/io/text.hpp>
#include <fetkit/model/bias.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA {

struct Column {
    std::string name{};            ///< As written, without its unit.
    std::string unit{};            ///< "V", "A", "Hz", "K", "C", another as written, or empty if none is stated.
    std::vector<double> values{};  ///< With the unit's prefix applied: 2 mA is 0.002.
    /// The first cell that is not a number. It is an error only for whoever asks `Table::values` for this column.
    std::optional<Diagnostic> fault{};
};

struct Table {
    SourceLocation header{};  ///< The line that names the columns.
    std::vector<Column> columns{};
    std::vector<std::size_t> lines{};  ///< The line of each row in the file.
    std::vector<Diagnostic> warnings{};

    [[nodiscard]] std::size_t rows() const { return lines.size(); }

    /// The column of this name in any letter case, or null. @throws InputError if there are two.
    [[nodiscard]] const Column* find(std::string_view name) const {
        const std::string wanted = detail::to_lower(name);
        const Column* found = nullptr;
        for (const Column& column : columns) {
            if (detail::to_lower(column.name) != wanted) continue;
            if (found != nullptr) {
                throw InputError(header, "two columns are named '" + column.name + "'", "rename or remove one");
            }
            found = &column;
        }
        return found;
    }

    /// The numbers of a column. @param unit  if given, the column must be in this unit or state none
    /// @throws InputError if it is missing, is in another unit or has a cell that is not a number.
    [[nodiscard]] const std::vector<double>& values(std::string_view name, std::string_view unit = {}) const {
        const Column* const column = find(name);
        if (column == nullptr) {
            throw InputError(header, "there is no column '" + std::string(name) + "'", "add it, or rename its heading");
        }
        if (column->fault) throw InputError(*column->fault);
        if (!unit.empty() && !column->unit.empty() && column->unit != unit) {
            throw InputError(header, "the column '" + column->name + "' is in '" + column->unit + "'",
                             "give it in " + std::string(unit) + ", with any prefix");
        }
        return column->values;
    }

    /// A column of temperatures in kelvin; one that states no unit is in Celsius, as in SPICE.
    [[nodiscard]] std::vector<double> kelvin(std::string_view name) const {
        const Column* const column = find(name);
        if (column != nullptr && column->unit == "K") return values(name);
        std::vector<double> temperatures = values(name, "C");
        for (double& temperature : temperatures) temperature += zero_celsius;
        return temperatures;
    }
};

}  // namespace fetkit::inline FETKIT_ISA
