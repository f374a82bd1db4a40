#pragma once

#include <fetkit/io/filter.hpp>
#include <fetkit/io/process.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

FETKIT_ENTRY std::string run_filter(const std::vector<std::string>& words, std::string input, double timeout) {
    detail::ProcessResult run =
        detail::run_process(words, {.environment = {"LC_ALL=C"}, .input = std::move(input), .timeout = timeout});
    if (run.succeeded() && !run.output.empty()) return std::move(run.output);
    throw InputError({.context = detail::quoted_lines(run.errors)},
                     "'" + words.front() + "' " + (run.succeeded() ? "printed nothing" : run.ending()),
                     "check that it runs on its own");
}

}  // namespace fetkit::inline FETKIT_ISA
