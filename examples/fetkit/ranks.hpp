#pragma once
/// The processes that share `mc` and `yield`: this one alone, unless mpirun started a program built with MPI.

#include <fetkit/stats/ranks.hpp>

#include <cstddef>

#include "command.hpp"

namespace program {

[[nodiscard]] inline fetkit::Ranks& ranks() {
    static fetkit::Ranks all;
    return all;
}

/// mpirun starts one rank a core, so each then runs one thread unless told otherwise.
[[nodiscard]] inline std::size_t threads_of(const Arguments& arguments) {
    return arguments.count("--threads", ranks().count > 1 ? 1 : 0);
}

}  // namespace program
