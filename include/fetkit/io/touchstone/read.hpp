#pragma once
/// Reading Touchstone 1.x and 2.x files.

#include <fetkit/io/sparameters.hpp>
#include <fetkit/numeric/config.hpp>

#include <filesystem>
#include <string>

namespace fetkit::inline FETKIT_ISA {

/// Reads Touchstone text. Y, Z, H and G data become S at the file's own references; nothing is renormalised.
/// @param name  for messages; its ending .sNp gives the port count of a 1.x file, which is otherwise taken from the
/// data
/// @throws InputError, with the line, for anything that is not understood.
[[nodiscard]] SParameters parse_touchstone(std::string text, const std::string& name = "touchstone");

/// Reads a Touchstone file, as parse_touchstone does.
[[nodiscard]] SParameters read_touchstone(const std::filesystem::path& path);

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/io/touchstone/impl/read.hpp>
#endif
