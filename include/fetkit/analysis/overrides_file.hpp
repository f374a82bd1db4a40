#pragma once
/// Cryogenic overrides as text: a version line, then one `name value` a line, with `#` starting a comment. Files that
/// are joined end to end are one file with several fits.

#include <fetkit/circuit/overrides.hpp>
#include <fetkit/numeric/config.hpp>

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// Overrides from decoded text. @param name  for messages
[[nodiscard]] std::vector<CryoOverrides> parse_overrides(std::string_view text, const std::string& name = "overrides");

/// For `CircuitOptions::overrides`. @throws InputError if the file is malformed, cut short or of another version.
[[nodiscard]] std::vector<CryoOverrides> read_overrides(const std::filesystem::path& path);

/// The text of an overrides file; every value reads back exactly.
[[nodiscard]] std::string format_overrides(const CryoOverrides& fit);

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/analysis/impl/overrides_file.hpp>
#endif
