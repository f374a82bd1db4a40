#pragma once

// Keysight IC-CAP's measured-data format: a header that lists the swept and fixed inputs, then one BEGIN_DB ... END_DB
// block for each setting of the outer sweeps.

#include <fetkit/io/table.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// One run of the innermost sweep.
struct MdmBlock {
    std::map<std::string, double, std::less<>> variables{};  ///< Its ICCAP_VAR and USER_VAR lines, by lower-case name.
    Table table{};  ///< A complex or matrix output has columns such as `R:S(1,2)` and `I:S(1,2)`.
};

struct MdmFile {
    std::map<std::string, double, std::less<>> constants{};    ///< The header's CON inputs, by lower-case name.
    std::map<std::string, std::string, std::less<>> values{};  ///< ICCAP_VALUES, by lower-case name.
    std::vector<MdmBlock> blocks{};                            ///< At least one, each with at least one row.
    std::vector<Diagnostic> warnings{};
};

/// An MDM file from decoded text. @param name  for messages
[[nodiscard]] MdmFile parse_mdm(std::string_view text, const std::string& name = "mdm");

/// Reads an IC-CAP .mdm file of any measurement. Columns come in no fixed order: take them by name.
/// @throws InputError if it is malformed or cut short.
[[nodiscard]] MdmFile read_mdm(const std::filesystem::path& path);

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/io/impl/mdm.hpp>
#endif
