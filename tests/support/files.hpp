#pragma once
/// Where tests find the shared reference data and the repository's own files.

#include <cstdlib>
#include <filesystem>
#include <string>

namespace fetkit::test {

/// A file of this repository. The build defines FETKIT_SOURCE_DIR.
inline std::filesystem::path source_file(const std::string& relative) {
    return std::filesystem::path(FETKIT_SOURCE_DIR) / relative;
}

/// A file under the shared data folder: FETKIT_DATA, or ../shared/data. Only for tests tagged [conformance].
inline std::filesystem::path data_file(const std::string& relative) {
    const char* const folder = std::getenv("FETKIT_DATA");  // NOLINT(concurrency-mt-unsafe)
    return (folder != nullptr ? std::filesystem::path(folder) : source_file("../shared/data")) / relative;
}

}  // namespace fetkit::test
