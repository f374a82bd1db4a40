#pragma once

// Tables as instruments, scripts and spreadsheets save them. Nothing in such a file says how it is laid out, so the
// reader looks at its first lines: the data are the rows of the commonest numeric shape, the header is the line of text
// above them, and the separator is the one that makes the two equally wide.

#include <fetkit/io/table.hpp>
#include <fetkit/numeric/config.hpp>

#include <filesystem>
#include <string>
#include <string_view>

namespace fetkit::inline FETKIT_ISA {

/// A table from decoded text; see `read_csv`. @param name  for messages
[[nodiscard]] Table parse_csv(std::string_view text, const std::string& name = "table");

/// Reads a table of numbers under a line of column names. Cells may be separated by commas, semicolons, tabs, bars or
/// blanks; titles may precede the header, and units stand in it or in a row below it.
///
///     const Table table = read_csv("sweep.csv");
///     const std::vector<double>& id = table.values("id", "A");  // also from "ID (mA)"
///
/// @throws InputError if there is no such table or a row has the wrong number of cells.
[[nodiscard]] Table read_csv(const std::filesystem::path& path);

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/io/impl/csv.hpp>
#endif
