#pragma once
/// The plain CSV tables of the reference data, read without the library's own readers.

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

namespace fetkit::test {

struct ReferenceRow {
    std::map<std::string, std::string> cells;

    [[nodiscard]] const std::string& text(const std::string& column) const { return cells.at(column); }
    [[nodiscard]] double operator[](const std::string& column) const {
        return std::strtod(text(column).c_str(), nullptr);
    }
};

inline std::vector<std::string> split_cells(const std::string& line) {
    std::vector<std::string> cells(1);
    bool quoted = false;
    for (const char c : line) {
        if (c == '"') {
            quoted = !quoted;
        } else if (c == ',' && !quoted) {
            cells.emplace_back();
        } else if (c != '\r') {
            cells.back() += c;
        }
    }
    return cells;
}

/// The rows below the header. Lines that start with '#' are skipped. Throws if there is no row.
inline std::vector<ReferenceRow> read_reference(const std::filesystem::path& path) {
    std::ifstream file(path);
    std::vector<std::string> header;
    std::vector<ReferenceRow> rows;
    for (std::string line; std::getline(file, line);) {
        if (line.empty() || line[0] == '#') continue;
        const std::vector<std::string> cells = split_cells(line);
        if (header.empty()) {
            header = cells;
            continue;
        }
        ReferenceRow& row = rows.emplace_back();
        for (std::size_t i = 0; i < std::min(header.size(), cells.size()); ++i) row.cells[header[i]] = cells[i];
    }
    if (rows.empty()) throw std::runtime_error("no rows in " + path.string());
    return rows;
}

}  // namespace fetkit::test
