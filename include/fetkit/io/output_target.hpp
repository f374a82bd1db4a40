#pragma once
/// What the name of an output stands for: a file to replace, or something that can only be added to.

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <system_error>

#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#if FETKIT_POSIX
#include <sys/stat.h>
#include <unistd.h>
#endif

namespace fetkit::inline FETKIT_ISA::detail {

/// @throws InputError if `path` is a folder, or is one of `inputs` under any name or link.
inline void refuse_to_overwrite(const std::filesystem::path& path, std::span<const std::filesystem::path> inputs) {
    std::error_code ignored;
    if (!path.has_filename() || std::filesystem::is_directory(path, ignored)) {
        throw InputError("cannot write '" + path.string() + "': it names a folder", "give the name of a file");
    }
    if (!std::filesystem::is_regular_file(path, ignored)) return;  // A terminal may well be both.
    for (const std::filesystem::path& input : inputs) {
        if (std::filesystem::equivalent(path, input, ignored)) {
            throw InputError("the output '" + path.string() + "' would replace the input '" + input.string() + "'",
                             "give the output another name");
        }
    }
}

struct OutputTarget {
    std::filesystem::path path{};     ///< At the end of its symbolic links. It need not exist.
    bool is_stream = false;           ///< A device, a pipe, or a file that a process has open.
    std::optional<int> descriptor{};  ///< Set if this process has it open.
};

/// Standard output or standard error, if one of them goes to `file`.
[[nodiscard]] inline std::optional<int> standard_stream_to([[maybe_unused]] const std::filesystem::path& file) {
#if FETKIT_POSIX
    struct stat named {};
    struct stat open {};
    for (const int descriptor : {STDOUT_FILENO, STDERR_FILENO}) {
        if (::stat(file.c_str(), &named) != 0 || ::fstat(descriptor, &open) != 0) continue;
        if (named.st_dev == open.st_dev && named.st_ino == open.st_ino) return descriptor;
    }
#endif
    return std::nullopt;
}

/// Links are followed one at a time. /dev/stdout leads through /proc/self/fd/1 to the file that the shell opened, and
/// that last step must not be taken: replacing the file would lose all that it holds.
[[nodiscard]] inline OutputTarget find_output_target(const std::filesystem::path& name) {
    namespace fs = std::filesystem;
    if (const std::optional<int> descriptor = standard_stream_to(name)) return {name, true, descriptor};
    constexpr int most_links = 40;  // As in Linux.
    std::error_code ignored;
    fs::path path = fs::absolute(name, ignored);
    for (int links = 0; links < most_links; ++links) {
        const fs::path folder = fs::canonical(path.parent_path(), ignored);
        const std::string number = path.filename().string();
        const bool numbered =
            !number.empty() && number.size() < 10 && number.find_first_not_of("0123456789") == number.npos;
        if (numbered && folder.filename() == "fd") {
            if (folder == fs::canonical("/dev/fd", ignored)) return {path, true, std::stoi(number)};
            if (folder.string().starts_with("/proc/")) return {path, true};
        }
        if (!fs::is_symlink(path, ignored)) return {path, fs::is_other(path, ignored)};
        path = folder / fs::read_symlink(path, ignored);
    }
    throw InputError("cannot write '" + name.string() + "': its links form a loop",
                     "remove it, or choose another name");
}

}  // namespace fetkit::inline FETKIT_ISA::detail
