#pragma once
/// Between the S-parameters of files and the two-port matrices of the model.

#include <fetkit/devices/rf/two_port.hpp>
#include <fetkit/io/sparameters.hpp>
#include <fetkit/numeric/config.hpp>

#include <span>
#include <vector>

namespace fetkit::inline FETKIT_ISA::rf {

/// The matrix at each frequency, renormalised to 50 ohm. @throws InputError unless it is a single-ended two-port.
[[nodiscard]] std::vector<TwoPort<>> two_ports(const SParameters& data);

/// The reverse: S at 50 ohm, one matrix for each frequency [Hz].
[[nodiscard]] SParameters to_sparameters(std::span<const double> frequencies, std::span<const TwoPort<>> matrices);

}  // namespace fetkit::inline FETKIT_ISA::rf

#ifndef FETKIT_COMPILED
#include <fetkit/extract/rf/impl/two_ports.hpp>
#endif
