#pragma once
/// Between S and the Y, Z, H and G matrices of any number of ports, and from one reference to another.
///
/// Each of those matrices P gives one of voltage and current at every port from the other. Let D be +1 at the ports
/// where current is given and -1 at the rest. With P normalised to the references, -D S = (I + P)^-1 (I - P), and the
/// same map takes -D S back to P.

#include <fetkit/io/sparameters.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA {

/// The same network with `reference` [ohm] on every port. Noise parameters keep their own reference.
/// @throws InputError if a reference is not a positive resistance.
[[nodiscard]] SParameters renormalise(SParameters data, double reference);

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/io/impl/port_conversion.hpp>
#endif
