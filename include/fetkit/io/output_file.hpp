#pragma once
/// Writing users' files.

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <fstream>
#include <locale>
#include <ostream>
#include <random>
#include <span>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

#include <fetkit/io/file_descriptor.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA {

namespace detail {

/// @throws InputError if `path` is a folder, or is one of `inputs` under any name or link.
inline void refuse_to_overwrite(const std::filesystem::path& path, std::span<const std::filesystem::path> inputs) {
    std::error_code ignored;
    if (!path.has_filename() || std::filesystem::is_directory(path, ignored)) {
        throw InputError("cannot write '" + path.string() + "': it names a folder", "give the name of a file");
    }
    for (const std::filesystem::path& input : inputs) {
        if (std::filesystem::equivalent(path, input, ignored)) {
            throw InputError("the output '" + path.string() + "' would replace the input '" + input.string() + "'",
                             "give the output another name");
        }
    }
}

}  // namespace detail

/// A file that is written whole or not at all, and never over an input. The text goes to a temporary file beside the
/// target, which `commit` renames; without `commit` the target stays as it was. A device or a pipe, such as
/// /dev/stdout, is written directly. Open it before a long run, so that a bad path is reported at once.
class OutputFile {
public:
    /// @param inputs  files that must not be replaced
    /// @throws InputError if `path` is one of them or cannot be written.
    explicit OutputFile(std::filesystem::path path, std::span<const std::filesystem::path> inputs = {})
        : path_(std::move(path)) {
        detail::refuse_to_overwrite(path_, inputs);
        std::error_code ignored;
        const std::filesystem::file_status old = std::filesystem::status(path_, ignored);
        if (std::filesystem::is_regular_file(old)) {
            // Renaming would replace a write-protected file, and a link instead of the file that it points to.
            if (!std::ofstream(path_, std::ios::app)) fail(errno);
            path_ = std::filesystem::canonical(path_);
        }
        if (!std::filesystem::is_other(old)) {
            temporary_ = path_.parent_path() / (".fetkit-" + std::to_string(std::random_device()()) + ".partial");
        }
        stream_.imbue(std::locale::classic());
        if (!temporary_.empty()) open_unnamed();
        if (!stream_.is_open()) stream_.open(temporary_.empty() ? path_ : temporary_, std::ios::binary);
        if (!stream_) fail(errno);
        if (std::filesystem::is_regular_file(old)) {
            std::filesystem::permissions(unnamed_.is_open() ? unnamed_path() : temporary_, old.permissions(), ignored);
        }
    }
    OutputFile(const OutputFile&) = delete;
    OutputFile(OutputFile&&) = delete;
    OutputFile& operator=(const OutputFile&) = delete;
    OutputFile& operator=(OutputFile&&) = delete;
    ~OutputFile() {
        std::error_code ignored;
        if (!temporary_.empty()) std::filesystem::remove(temporary_, ignored);
    }

    /// Where to write; numbers are formatted in the "C" locale.
    [[nodiscard]] std::ostream& stream() { return stream_; }

    /// Puts the file in place. @throws InputError if any write failed, as on a full disk.
    void commit() {
        stream_.close();
        if (!stream_) fail(errno);
        if (unnamed_.is_open() &&
            ::linkat(AT_FDCWD, unnamed_path().c_str(), AT_FDCWD, temporary_.c_str(), AT_SYMLINK_FOLLOW) != 0) {
            fail(errno);
        }
        std::error_code failure;
        if (!temporary_.empty()) std::filesystem::rename(temporary_, path_, failure);
        if (failure) fail(failure.value());
        temporary_.clear();
    }

private:
    /// Where the system offers it, the file has no name until `commit`, so a killed process leaves nothing behind.
    void open_unnamed() {
#ifdef O_TMPFILE
        const std::filesystem::path folder = path_.parent_path() / ".";
        unnamed_ = detail::FileDescriptor(::open(folder.c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666));
        if (unnamed_.is_open()) stream_.open(unnamed_path(), std::ios::binary);
        if (!stream_.is_open()) unnamed_.close();
#endif
    }

    [[nodiscard]] std::filesystem::path unnamed_path() const {
        return "/proc/self/fd/" + std::to_string(unnamed_.get());
    }

    [[noreturn]] void fail(int reason) const {
        throw InputError("cannot write '" + path_.string() + "': " + std::generic_category().message(reason),
                         "choose a folder that exists, that you may write to and that has room");
    }

    std::filesystem::path path_;
    std::filesystem::path temporary_;
    detail::FileDescriptor unnamed_;
    std::ofstream stream_;
};

/// Writes `text` through an `OutputFile`.
inline void write_output_file(const std::filesystem::path& path, std::string_view text,
                              std::span<const std::filesystem::path> inputs = {}) {
    OutputFile file(path, inputs);
    file.stream() << text;
    file.commit();
}

}  // namespace fetkit::inline FETKIT_ISA
