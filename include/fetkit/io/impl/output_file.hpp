#pragma once

#include <array>
#include <cerrno>
#include <cstddef>
#include <cstdio>
#include <filesystem>
#include <locale>
#include <memory>
#include <random>
#include <span>
#include <streambuf>
#include <string>
#include <system_error>
#include <utility>

#include <fetkit/io/output_file.hpp>
#include <fetkit/io/output_target.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#if FETKIT_POSIX
#include <fcntl.h>
#include <unistd.h>
#endif

namespace fetkit::inline FETKIT_ISA {
namespace detail {

/// Writes through C's stdio, and throws when that fails. For standard output it uses `stdout` itself, as std::cout
/// does, so that what the two write stays in order.
class OutputBuffer final : public std::streambuf {
public:
    explicit OutputBuffer(std::filesystem::path name) : name_(std::move(name)), target_(find_output_target(name_)) {
        target_.is_stream ? open_stream() : open_temporary();
    }
    OutputBuffer(const OutputBuffer&) = delete;
    OutputBuffer& operator=(const OutputBuffer&) = delete;
    ~OutputBuffer() override {
        file_.reset();
        std::error_code ignored;
        if (!temporary_.empty()) std::filesystem::remove(temporary_, ignored);
    }

    void commit() {
        if (failure_ != 0) fail(failure_);
        if (committed_) return;
        require(std::fflush(file()) == 0);
        std::error_code ignored;
        if (target_.is_stream) {
            close(file_);
        } else if (std::filesystem::hard_link_count(target_.path, ignored) > 1 && !ignored) {
            overwrite_target();
        } else {
            replace_target();
        }
        committed_ = true;
    }

protected:
    std::streamsize xsputn(const char* text, std::streamsize count) override {
        const auto size = static_cast<std::size_t>(count);
        require(size == 0 || std::fwrite(text, 1, size, file()) == size);
        return count;
    }
    int_type overflow(int_type letter) override {
        require(letter == traits_type::eof() || std::fputc(letter, file()) != EOF);
        return traits_type::not_eof(letter);
    }
    int sync() override {
        require(!file_ || std::fflush(file_.get()) == 0);
        return 0;
    }
    pos_type seekoff(off_type offset, std::ios::seekdir from, std::ios::openmode /*which*/) override {
        const int origin = from == std::ios::beg ? SEEK_SET : from == std::ios::cur ? SEEK_CUR : SEEK_END;
        sync();
        return std::fseek(file(), static_cast<long>(offset), origin) == 0 ? std::ftell(file()) : -1;
    }
    pos_type seekpos(pos_type position, std::ios::openmode which) override {
        return seekoff(position, std::ios::beg, which);
    }

private:
    struct Close {
        int operator()(std::FILE* file) const { return file == stdout ? std::fflush(file) : std::fclose(file); }
    };
    using File = std::unique_ptr<std::FILE, Close>;

    [[nodiscard]] File open(const std::filesystem::path& path, const std::string& mode) {
        // "e" keeps it from child processes, which would hold a pipe open.
        File file(std::fopen(path.string().c_str(), (FETKIT_POSIX != 0 ? mode + 'e' : mode).c_str()));
        require(file != nullptr);
        return file;
    }

    void close(File& file) { require(Close()(file.release()) == 0); }

    [[nodiscard]] std::FILE* file() {
        if (committed_ || failure_ != 0) fail(committed_ ? EBADF : failure_);
        if (!file_) file_ = open(target_.path, "ab");
        return file_.get();
    }

    void open_stream() {
#if FETKIT_POSIX
        if (target_.descriptor) {
            const int flags = ::fcntl(*target_.descriptor, F_GETFL);
            if (flags < 0 || (flags & O_ACCMODE) == O_RDONLY) fail(EBADF);
            // A copy of the descriptor shares its position, and fdopen never truncates.
            const bool is_stdout = *target_.descriptor == STDOUT_FILENO;
            file_.reset(is_stdout ? stdout : ::fdopen(::fcntl(*target_.descriptor, F_DUPFD_CLOEXEC, 0), "wb"));
            return require(file_ != nullptr);
        }
        // A named pipe is opened at the first write. Its reader would take a trial opening for the whole output.
        if (std::filesystem::is_fifo(target_.path)) return require(::access(target_.path.c_str(), W_OK) == 0);
#endif
        static_cast<void>(file());
    }

    void open_temporary() {
        std::error_code ignored;
        const std::filesystem::file_status old = std::filesystem::status(target_.path, ignored);
        // Renaming would replace even a write-protected file.
        if (std::filesystem::exists(old)) static_cast<void>(open(target_.path, "ab"));
        const std::filesystem::path folder = target_.path.parent_path();
        std::filesystem::path name = folder / (".fetkit-" + std::to_string(std::random_device()()) + ".partial");
        open_unnamed(folder);
        if (!file_) file_ = open(name, "w+b");
        temporary_ = std::move(name);
        if (std::filesystem::exists(old)) {
            std::filesystem::permissions(unnamed_.empty() ? temporary_ : unnamed_, old.permissions(), ignored);
        }
    }

    /// Where the system offers it, the file has no name until `commit`, so a killed process leaves nothing behind.
    void open_unnamed([[maybe_unused]] const std::filesystem::path& folder) {
#ifdef O_TMPFILE
        if (::access("/proc/self/fd", F_OK) != 0) return;
        const int descriptor = ::open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
        if (descriptor < 0) return;
        file_.reset(::fdopen(descriptor, "w+b"));
        if (file_) unnamed_ = "/proc/self/fd/" + std::to_string(descriptor);
#endif
    }

    void replace_target() {
#ifdef O_TMPFILE
        require(unnamed_.empty() ||
                ::linkat(AT_FDCWD, unnamed_.c_str(), AT_FDCWD, temporary_.c_str(), AT_SYMLINK_FOLLOW) == 0);
#endif
        close(file_);  // A network file system may report a full disk only now.
        std::error_code failure;
        std::filesystem::rename(temporary_, target_.path, failure);
        if (failure == std::errc::device_or_resource_busy) {  // The file is a mount point, as in a container.
            file_ = open(temporary_, "rb");
            return overwrite_target();
        }
        if (failure) fail(failure.default_error_condition().value());
        temporary_.clear();
    }

    /// Copies the text into the old file, so that all its hard links show it. The room is taken before it is touched.
    void overwrite_target() {
        require(std::fseek(file_.get(), 0, SEEK_END) == 0);
        const long size = std::ftell(file_.get());
        File old = open(target_.path, "r+b");
#ifdef FALLOC_FL_KEEP_SIZE
        require(::fallocate(::fileno(old.get()), FALLOC_FL_KEEP_SIZE, 0, size) == 0 ||
                (errno != ENOSPC && errno != EDQUOT));
#endif
        std::rewind(file_.get());
        std::array<char, 65536> block{};
        while (const std::size_t count = std::fread(block.data(), 1, block.size(), file_.get())) {
            require(std::fwrite(block.data(), 1, count, old.get()) == count);
        }
        require(std::ferror(file_.get()) == 0);
        close(old);
        std::error_code failure;
        std::filesystem::resize_file(target_.path, static_cast<std::size_t>(size), failure);
        if (failure) fail(failure.default_error_condition().value());
    }

    void require(bool succeeded) {
        if (!succeeded) fail(errno != 0 ? errno : EIO);
    }

    [[noreturn]] void fail(int reason) {
        failure_ = reason;
        throw InputError("cannot write '" + name_.string() + "': " + std::generic_category().message(reason),
                         target_.is_stream ? "check that it is open for writing, is being read and has room"
                                           : "choose a folder that exists, that you may write to and that has room");
    }

    std::filesystem::path name_;  ///< As the user gave it.
    OutputTarget target_;
    std::filesystem::path temporary_;
    std::filesystem::path unnamed_;  ///< How to reach the temporary file while it has no name.
    File file_;
    int failure_ = 0;  ///< The errno of a failed write, after which the text is never whole.
    bool committed_ = false;
};

}  // namespace detail

FETKIT_ENTRY OutputFile::OutputFile(std::filesystem::path path, std::span<const std::filesystem::path> inputs)
    : stream_(nullptr) {
    detail::refuse_to_overwrite(path, inputs);
    buffer_ = std::make_unique<detail::OutputBuffer>(std::move(path));
    stream_.rdbuf(buffer_.get());
    stream_.imbue(std::locale::classic());
    stream_.exceptions(std::ios::badbit);  // Lets the buffer's InputError through.
}

FETKIT_ENTRY OutputFile::~OutputFile() = default;

FETKIT_ENTRY void OutputFile::commit() { buffer_->commit(); }

}  // namespace fetkit::inline FETKIT_ISA
