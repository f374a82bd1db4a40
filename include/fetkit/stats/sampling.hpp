#pragma once

#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA {

enum class Sampling {
    random,
    /// Each variable visits each of `samples` equally likely strata once. What depends on the variables one at a time
    /// (most of a mean) is then nearly exact. A sample then depends on the number of samples too.
    latin_hypercube,
};

}  // namespace fetkit::inline FETKIT_ISA
