#pragma once
/// S-parameters from a Touchstone file or from the chosen biases of an IC-CAP MDM file.
///
///     const std::vector<SParameters> hot = read_sparameters("spar.mdm", {.bias = {{"vb", 0.85}}});

#include <fetkit/io/port_conversion.hpp>
#include <fetkit/io/sparameters.hpp>
#include <fetkit/numeric/config.hpp>

#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// Which data of an MDM file are meant.
struct MdmSelection {
    std::map<std::string, double> bias{};  ///< Blocks with all these values, within a millionth; empty for every block.
    std::string matrix = "S";              ///< The output with the columns R:S(1,1), I:S(1,1), ...
    double reference = 50.0;               ///< [ohm]; MDM files do not state one.
};

/// The blocks of an MDM file that match `selection`, at least one; or the one network of a Touchstone file.
/// The content decides which it is.
/// @throws InputError if nothing matches, or if a selection is given for a Touchstone file.
[[nodiscard]] std::vector<SParameters> read_sparameters(const std::filesystem::path& path,
                                                        const MdmSelection& selection = {});

/// As read_sparameters, where exactly one network is meant. @throws InputError, listing the biases, if several match.
[[nodiscard]] SParameters read_network(const std::filesystem::path& path, const MdmSelection& selection = {});

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/io/impl/read_sparameters.hpp>
#endif
