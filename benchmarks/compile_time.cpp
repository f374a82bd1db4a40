// What the README's program costs to compile: with fetkit::compiled, header-only, and with the release's headers.
// The argument `compiled` stops after the first, since the other two take minutes.

#include <fetkit/io/decoding.hpp>
#include <fetkit/io/process.hpp>
#include <fetkit/io/scratch_folder.hpp>

#include <cstdio>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <vector>

#include "support/files.hpp"

namespace {

using fetkit::detail::ProcessResult;
using fetkit::test::source_file;

constexpr const char* release = "aabd9c2";

ProcessResult succeed(const std::vector<std::string>& words) {
    ProcessResult run = fetkit::detail::run_process(words, {.timeout = 3600.0});
    if (!run.succeeded()) throw std::runtime_error(words.front() + ' ' + run.ending() + ":\n" + run.errors);
    return run;
}

std::string readme_program() {
    const std::string readme = fetkit::detail::read_text(source_file("README.md"));
    const std::size_t start = readme.find('\n', readme.find("```cpp")) + 1;
    return readme.substr(start, readme.find("```", start) - start);
}

/// Prints the CPU time and the memory of one compilation, and returns the time [s].
double compile(const char* label, const std::filesystem::path& source, const std::vector<std::string>& options) {
    std::vector<std::string> words{"g++", "-std=c++20", "-O2", "-march=native", "-I/usr/include/eigen3", "-c"};
    words.insert(words.end(), options.begin(), options.end());
    words.insert(words.end(), {source.string(), "-o", source.string() + ".o"});
    const ProcessResult run = succeed(words);
    std::printf("%-22s %6.1f s of CPU %6ld MB\n", label, run.cpu_seconds, run.peak_memory / 1024);
    std::fflush(stdout);
    return run.cpu_seconds;
}

}  // namespace

int main(int argc, char** argv) {
    const fetkit::detail::ScratchFolder folder;
    const std::filesystem::path source = folder.write("readme.cpp", readme_program());
    const std::string today = "-I" + source_file("include").string();
    const double compiled = compile("fetkit::compiled", source, {today, "-DFETKIT_COMPILED"});
    if (argc > 1 && std::string(argv[1]) == "compiled") return 0;
    const double header_only = compile("header-only", source, {today});

    const std::string archive = (folder.path() / "release.tar").string();
    if (!fetkit::detail::run_process(
             {"git", "-C", source_file("").string(), "archive", "-o", archive, release, "include"})
             .succeeded()) {
        std::printf("skipped: git does not have commit %s; a shallow clone needs git fetch --unshallow\n", release);
        return 0;
    }
    succeed({"tar", "-xf", archive, "-C", folder.path().string()});
    const double before = compile("header-only, released", source, {"-I" + (folder.path() / "include").string()});
    std::printf("against the release: %.2f compiled, %.2f header-only\n", compiled / before, header_only / before);
}
