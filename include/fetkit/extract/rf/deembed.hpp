#pragma once
/// Open-short de-embedding: Zdevice = (Y - Yopen)^-1 - (Yshort - Yopen)^-1.
/// It is exact if the pads are in parallel at the probes and the feedlines in series with the device.

#include <fetkit/io/sparameters.hpp>
#include <fetkit/numeric/config.hpp>

#include <optional>

namespace fetkit::inline FETKIT_ISA::rf {

/// The test structure without the transistor. An open alone removes the pads alone.
struct Dummies {
    SParameters open{};                    ///< The pads.
    std::optional<SParameters> shorted{};  ///< Pads and feedlines, joined at the device's end.
};

/// The device alone, at 50 ohm, at those of its frequencies that the dummies cover. Rows are matched by frequency;
/// `warnings` says where a dummy was interpolated or points were left out.
/// @throws InputError if the grids do not overlap or the dummies are not an open and a short.
[[nodiscard]] SParameters deembed(const SParameters& measured, const Dummies& dummies);

}  // namespace fetkit::inline FETKIT_ISA::rf

#ifndef FETKIT_COMPILED
#include <fetkit/extract/rf/impl/deembed.hpp>
#endif
