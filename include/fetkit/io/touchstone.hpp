#pragma once
/// Touchstone 1.x and 2.x files, with any number of ports.
///
///     const SParameters data = read_touchstone("amplifier.s2p");
///     const double gain = std::abs(data.at(0, 1, 0));  // |S21| at the first frequency
///     write_touchstone("amplifier.ts", renormalise(data, 75.0), {.format = ComplexFormat::db});

#include <fetkit/io/touchstone/read.hpp>
#include <fetkit/io/touchstone/write.hpp>
