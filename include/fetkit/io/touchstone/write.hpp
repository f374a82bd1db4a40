#pragma once
/// Writing Touchstone 1.x and 2.0 files.

#include <fetkit/io/sparameters.hpp>
#include <fetkit/numeric/config.hpp>

#include <filesystem>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

enum class TouchstoneVersion {
    automatic,  ///< 1.x if it can hold the data.
    one,
    two
};

struct TouchstoneOptions {
    TouchstoneVersion version = TouchstoneVersion::automatic;
    MatrixKind kind = MatrixKind::s;
    ComplexFormat format = ComplexFormat::ri;
    std::string comment{};  ///< One line at the top.
};

/// Touchstone text with frequencies in hertz; S in the RI format reads back exactly. References that are complex or
/// change with frequency are written as `! Port Impedance` comments, as HFSS does.
/// @throws InputError if the version or the kind of matrix cannot hold the data.
[[nodiscard]] std::string format_touchstone(const SParameters& data, const TouchstoneOptions& options = {});

/// Writes the file whole or not at all, and never over the data's own source or one of `inputs`. A name that ends
/// in .ts makes the automatic version 2.
void write_touchstone(const std::filesystem::path& path, const SParameters& data, TouchstoneOptions options = {},
                      std::vector<std::filesystem::path> inputs = {});

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/io/touchstone/impl/write.hpp>
#endif
