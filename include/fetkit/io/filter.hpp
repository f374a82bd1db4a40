#pragma once
/// A program as a function from text to text.

#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// What a program prints when it is given `input`. It runs without a shell, in the "C" locale.
/// @param words    the program, then its arguments
/// @param timeout  wall time allowed [s]
/// @throws InputError, with the end of its standard error, if it is not found, fails or prints nothing.
[[nodiscard]] std::string run_filter(const std::vector<std::string>& words, std::string input, double timeout = 120.0);

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/io/impl/filter.hpp>
#endif
