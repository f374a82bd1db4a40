#pragma once

#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <fetkit/io/cells.hpp>
#include <fetkit/io/csv.hpp>
#include <fetkit/io/decoding.hpp>
#include <fetkit/io/quantity.hpp>
#include <fetkit/io/table_builder.hpp>
#include <fetkit/io/text.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA {

namespace detail::csv {

/// The header must lie within so many lines.
inline constexpr std::size_t lines_examined = 2000;

struct Row {
    std::vector<std::string_view> cells{};
    std::size_t width = 0;    ///< Up to the last cell that is not empty.
    std::size_t numbers = 0;  ///< Cells that are numbers; none in a comment.
    bool comment = false;
    bool mentions_number = false;  ///< Also in a comment.

    Row(std::string_view line, char separator) {
        const std::string_view text = trim(line);
        comment = text.starts_with('#') || text.starts_with('!') || text.starts_with('%') || text.starts_with("//");
        for (const std::string_view error : {"#N/A", "#DIV/0", "#VALUE", "#REF", "#NUM", "#NAME?", "#NULL"}) {
            comment = comment && !text.starts_with(error);  // a spreadsheet's failed cell
        }
        if (comment) line = text.substr(text.starts_with("//") ? 2 : 1);
        cells = split_cells(line, separator);
        const bool rule = line.find_first_not_of("-=+|,;\t ") == std::string_view::npos;
        for (std::size_t i = 0; i < cells.size() && !rule; ++i) {
            if (!cells[i].empty()) width = i + 1;
            if (parse_quantity(cells[i])) ++numbers;
        }
        mentions_number = numbers > 0;
        if (comment) numbers = 0;
    }

    [[nodiscard]] std::vector<std::string_view> filled() const {
        return {cells.begin(), cells.begin() + static_cast<std::ptrdiff_t>(width)};
    }
    [[nodiscard]] bool holds_units() const {
        const auto is_unit = [](std::string_view cell) { return parse_unit(without_brackets(cell)).has_value(); };
        return std::any_of(cells.begin(), cells.end(), is_unit);
    }
};

struct Layout {
    char separator = ',';
    std::size_t header = 0;  ///< Index of a line, as are the next two.
    std::optional<std::size_t> units{};
    std::size_t first_row = 0;
    bool rows_match = false;  ///< The data are as wide as the header.
};

/// The first row of the shape that holds most numbers; the rows of a preamble hold few.
[[nodiscard]] inline std::optional<std::size_t> first_typical_row(const std::vector<Row>& rows) {
    struct Tally {
        std::size_t first = 0;
        std::size_t score = 0;
    };
    std::map<std::pair<std::size_t, std::size_t>, Tally> shapes;
    Tally best;
    for (std::size_t i = 0; i < rows.size(); ++i) {
        if (rows[i].numbers == 0) continue;
        Tally& tally = shapes.try_emplace({rows[i].width, rows[i].numbers}, Tally{i, 0}).first->second;
        tally.score += rows[i].numbers * rows[i].numbers;
        if (tally.score >= best.score) best = tally;
    }
    return best.score == 0 ? std::nullopt : std::optional(best.first);
}

[[nodiscard]] inline std::optional<Layout> layout_with(std::span<const std::string_view> lines, char separator) {
    std::vector<Row> rows;
    for (const std::string_view line : lines) rows.emplace_back(line, separator);
    const std::optional<std::size_t> typical = first_typical_row(rows);
    if (!typical) return std::nullopt;
    const Row& data = rows[*typical];
    std::optional<Layout> layout;
    for (std::size_t i = *typical; i-- > 0;) {
        const Row& row = rows[i];
        const bool matches = row.width >= data.width && row.width <= data.cells.size();
        if (row.width == 0 || (row.comment && !matches) || (row.mentions_number && !layout)) continue;
        if (!layout) {
            layout = Layout{separator, i, std::nullopt, i + 1, matches};
            if (!row.holds_units()) break;
        } else {
            if (matches && row.numbers == 0) layout = Layout{separator, i, layout->header, layout->first_row, true};
            break;
        }
    }
    // One column under a separator that the file does not have says nothing.
    return layout && rows[layout->header].width > 1 ? layout : std::nullopt;
}

[[nodiscard]] inline Layout find_layout(std::span<const std::string_view> lines, const std::string& name) {
    lines = lines.first(std::min(lines.size(), lines_examined));
    std::optional<Layout> ragged;
    for (const char separator : {';', '\t', '|', ',', ' '}) {
        const std::optional<Layout> layout = layout_with(lines, separator);
        if (layout && layout->rows_match) return *layout;
        if (!ragged && separator != ' ') ragged = layout;
    }
    if (ragged) return *ragged;  // Reading it names the row that does not fit.
    std::optional<std::size_t> heading;
    for (std::size_t i = 0; i < lines.size(); ++i) {
        const Row row(lines[i], ';');
        if (row.numbers > 0 && heading) return {';', *heading, std::nullopt, *heading + 1, true};
        if (!row.mentions_number && row.width > 0 && !(row.comment && heading)) heading = i;
    }
    throw InputError({name}, "there is no line of column names followed by rows of numbers",
                     "start the table with a line such as vg,vd,vb,id");
}

/// Lines of text after the last number are a footer; rows of numbers above the header are another table.
inline void warn_of_unread_lines(std::span<const std::string_view> lines, const Layout& layout, std::size_t end,
                                 Table& table) {
    for (std::size_t i = 0; i < lines.size(); i = i + 1 == layout.header ? end : i + 1) {
        if (i >= layout.header && i < end) continue;
        const Row row(lines[i], layout.separator);
        if (row.comment || row.width == 0 || (i < end && (row.width < 2 || row.numbers < row.width))) continue;
        table.warnings.push_back({{table.header.file, i + 1, 0, std::string(lines[i])},
                                  "this line lies outside the table and is not read",
                                  "if it holds data, keep one table a file"});
        return;
    }
}

}  // namespace detail::csv

FETKIT_ENTRY Table parse_csv(std::string_view text, const std::string& name) {
    using detail::csv::Row;
    const std::vector<std::string_view> lines = detail::split_lines(text);
    const detail::csv::Layout layout = detail::csv::find_layout(lines, name);
    const std::vector<std::string_view> headings = Row(lines[layout.header], layout.separator).filled();
    std::vector<std::string_view> units;
    if (layout.units) units = Row(lines[*layout.units], layout.separator).filled();
    detail::TableBuilder builder({name, layout.header + 1, 0, std::string(lines[layout.header])}, headings, units);
    std::size_t end = lines.size();
    while (end > layout.first_row && Row(lines[end - 1], layout.separator).numbers == 0) --end;
    for (std::size_t i = layout.first_row; i < end; ++i) {
        const Row row(lines[i], layout.separator);
        const bool repeats_header = row.numbers == 0 && (row.filled() == headings || row.filled() == units);
        if (row.width > 0 && !row.comment && !repeats_header) builder.add_row(row.cells, i + 1, lines[i]);
    }
    Table table = builder.finish();
    detail::csv::warn_of_unread_lines(lines, layout, end, table);
    return table;
}

FETKIT_ENTRY Table read_csv(const std::filesystem::path& path) {
    return parse_csv(detail::read_text(path), path.string());
}

}  // namespace fetkit::inline FETKIT_ISA
