#pragma once

#include <array>
#include <cerrno>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

#include <fetkit/numeric/config.hpp>

#if FETKIT_POSIX
#include <fcntl.h>
#include <unistd.h>

namespace fetkit::inline FETKIT_ISA::detail {

/// Owns a POSIX file descriptor; -1 stands for none.
class FileDescriptor {
public:
    FileDescriptor() = default;
    explicit FileDescriptor(int number) : number_(number) {}
    FileDescriptor(const FileDescriptor&) = delete;
    FileDescriptor(FileDescriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
    FileDescriptor& operator=(const FileDescriptor&) = delete;
    FileDescriptor& operator=(FileDescriptor&& other) noexcept {
        std::swap(number_, other.number_);
        return *this;
    }
    ~FileDescriptor() { close(); }

    [[nodiscard]] int get() const { return number_; }
    [[nodiscard]] bool is_open() const { return number_ >= 0; }
    void close() {
        if (is_open()) ::close(std::exchange(number_, -1));
    }

    /// Appends one read to `text`, and closes at the end of the file.
    void read_some(std::string& text) {
        std::array<char, 16384> buffer{};
        const ssize_t count = ::read(number_, buffer.data(), buffer.size());
        if (count > 0) {
            text.append(buffer.data(), static_cast<std::size_t>(count));
        } else if (count == 0 || (errno != EINTR && errno != EAGAIN)) {
            close();
        }
    }

    /// The number of bytes that one write took: 0 on failure, with the reason in errno.
    [[nodiscard]] std::size_t write_some(std::string_view text) const {
        const ssize_t count = ::write(number_, text.data(), text.size());
        return count > 0 ? static_cast<std::size_t>(count) : 0;
    }

private:
    int number_ = -1;
};

/// Both ends of a pipe, closed on exec.
struct Pipe {
    Pipe() {
        std::array<int, 2> ends{};
        if (::pipe(ends.data()) != 0) throw std::system_error(errno, std::generic_category(), "cannot open a pipe");
        reader = FileDescriptor(ends[0]);
        writer = FileDescriptor(ends[1]);
        for (const int end : ends) ::fcntl(end, F_SETFD, FD_CLOEXEC);
    }

    FileDescriptor reader;
    FileDescriptor writer;
};

}  // namespace fetkit::inline FETKIT_ISA::detail

#endif
