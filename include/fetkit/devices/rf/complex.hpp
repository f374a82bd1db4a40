#pragma once
/// The library's complex numbers, under the names that the RF code gives them.

#include <fetkit/numeric/complex.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA::rf {

// NOLINTBEGIN(misc-unused-using-decls)
using fetkit::Complex, fetkit::squared_magnitude, fetkit::magnitude, fetkit::phase, fetkit::inverse;
// NOLINTEND(misc-unused-using-decls)

}  // namespace fetkit::inline FETKIT_ISA::rf
