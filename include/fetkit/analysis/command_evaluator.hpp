#pragma once

// Any program as an evaluator. It stays running; for each line of standard-normal numbers on its standard input it
// prints one line that holds one margin, negative for a failure.

#include <fetkit/analysis/external_options.hpp>
#include <fetkit/io/command.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/stats/evaluator.hpp>

#include <cstddef>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// An evaluator with the variables `x1`, `x2`, ... and the output `margin`, computed by one running copy of a program
/// for each thread. No shell is involved. It is declared costly; set its `cost` if it is not.
/// @param words      the program, then its arguments
/// @param dimension  the count of numbers on each line that it reads
/// @throws InputError if the program is not found or the journal cannot be used.
[[nodiscard]] Evaluator command_evaluator(const std::vector<std::string>& words, std::size_t dimension,
                                          const ExternalOptions& options = {});

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/analysis/impl/command_evaluator.hpp>
#endif
