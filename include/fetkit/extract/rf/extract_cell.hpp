#pragma once
/// The values of a transistor's elementary cell from its S-parameters at one or more biases.
///
///     const rf::Dummies dummies{read_network("open.s2p"), read_network("short.s2p")};
///     const rf::Extraction fit = rf::extract_cell({read_network("hot.s2p"), read_network("cold.s2p")}, dummies,
///                                                 {.cells = 12});
///
/// All values are fitted at once, none below zero, by least squares on the relative complex error at the probes.
/// One noisy bias leaves the resistances and the substrate undetermined however good the fit; a cold one helps most.

#include <fetkit/extract/rf/deembed.hpp>
#include <fetkit/extract/rf/extraction.hpp>
#include <fetkit/io/sparameters.hpp>
#include <fetkit/numeric/config.hpp>

#include <optional>
#include <vector>

namespace fetkit::inline FETKIT_ISA::rf {

/// @param measured  the transistor at the probes, one set for each bias; gate at port 1
/// @param dummies   none if `measured` is de-embedded already
/// @throws InputError if the data cannot be a transistor and its dummies, or an option names nothing.
[[nodiscard]] Extraction extract_cell(const std::vector<SParameters>& measured, const std::optional<Dummies>& dummies,
                                      ExtractionOptions options = {});

}  // namespace fetkit::inline FETKIT_ISA::rf

#ifndef FETKIT_COMPILED
#include <fetkit/extract/rf/impl/extract_cell.hpp>
#endif
