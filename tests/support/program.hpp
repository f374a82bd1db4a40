#pragma once
/// Runs the built `fetkit` program as a user would.

#include <cstdlib>
#include <string>
#include <utility>
#include <vector>

#include <fetkit/io/process.hpp>

#include "support/files.hpp"

namespace fetkit::test {

/// The program under test: FETKIT_PROGRAM, which ctest sets, or build/bin/fetkit.
inline std::string program_path() {
    const char* const path = std::getenv("FETKIT_PROGRAM");
    return path != nullptr ? std::string(path) : source_file("build/bin/fetkit").string();
}

inline detail::ProcessResult run_fetkit(std::vector<std::string> arguments,
                                        const detail::ProcessOptions& options = {}) {
    arguments.insert(arguments.begin(), program_path());
    return detail::run_process(std::move(arguments), options);
}

}  // namespace fetkit::test
