#pragma once
/// Writing users' files.

#include <filesystem>
#include <memory>
#include <ostream>
#include <span>
#include <string_view>

#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA {

namespace detail {
class OutputBuffer;
}

/// A file that is written whole or not at all, and never over an input. The text goes to a temporary file beside the
/// target, which `commit` puts in its place; without `commit` the target stays as it was. Links stay links.
///
/// A device, a pipe and a stream that the process already has open, such as /dev/stdout, are written directly, after
/// what they hold. Open it before a long run, so that a bad path is reported at once.
class OutputFile {
public:
    /// @param inputs  files that must not be replaced
    /// @throws InputError if `path` is one of them or cannot be written.
    explicit OutputFile(std::filesystem::path path, std::span<const std::filesystem::path> inputs = {});
    OutputFile(const OutputFile&) = delete;
    OutputFile(OutputFile&&) = delete;
    OutputFile& operator=(const OutputFile&) = delete;
    OutputFile& operator=(OutputFile&&) = delete;
    ~OutputFile();

    /// Where to write; numbers are formatted in the "C" locale. A write that fails, as on a full disk, throws
    /// InputError.
    [[nodiscard]] std::ostream& stream() { return stream_; }

    /// Puts the file in place. @throws InputError if that or any write failed.
    void commit();

private:
    std::unique_ptr<detail::OutputBuffer> buffer_;
    std::ostream stream_;
};

/// Writes `text` through an `OutputFile`.
inline void write_output_file(const std::filesystem::path& path, std::string_view text,
                              std::span<const std::filesystem::path> inputs = {}) {
    OutputFile file(path, inputs);
    file.stream() << text;
    file.commit();
}

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/io/impl/output_file.hpp>
#endif
