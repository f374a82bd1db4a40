#pragma once
/// A program as a function from text to text.

#include <fetkit/io/process.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// What a program prints when it is given `input`. It runs without a shell, in the "C" locale.
/// @param words    the program, then its arguments
/// @param timeout  wall time allowed [s]
/// @throws InputError, with the end of its standard error, if it is not found, fails or prints nothing.
[[nodiscard]] inline std::string run_filter(const std::vector<std::string>& words, std::string input,
                                            double timeout = 120.0) {
    detail::ProcessResult run =
        detail::run_process(words, {.environment = {"LC_ALL=C"}, .input = std::move(input), .timeout = timeout});
    if (run.succeeded() && !run.output.empty()) return std::move(run.output);
    throw InputError({.context = detail::quoted_lines(run.errors)},
                     "'" + words.front() + "' " + (run.succeeded() ? "printed nothing" : run.ending()),
                     "check that it runs on its own");
}

}  // namespace fetkit::inline FETKIT_ISA
