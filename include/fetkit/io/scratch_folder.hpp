#pragma once

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <mutex>
#include <string>
#include <string_view>
#include <system_error>

#include <fetkit/io/command.hpp>
#include <fetkit/io/leftovers.hpp>
#include <fetkit/numeric/config.hpp>

#if FETKIT_POSIX
#include <unistd.h>
#endif

namespace fetkit::inline FETKIT_ISA::detail {

/// A new private folder under the temporary directory, removed with its contents by the destructor.
class ScratchFolder {
public:
    ScratchFolder() {
#if FETKIT_POSIX
        const std::scoped_lock lock(leftovers().changing);
        std::string name = (std::filesystem::temp_directory_path() / "fetkit-XXXXXX").string();
        if (::mkdtemp(name.data()) == nullptr) {
            throw std::system_error(errno, std::generic_category(), "cannot make the folder " + name);
        }
        path_ = std::filesystem::absolute(name);
        leftovers().folders.push_back(path_);
#else
        refuse_without_posix();
#endif
    }
    ScratchFolder(const ScratchFolder&) = delete;
    ScratchFolder(ScratchFolder&&) = delete;
    ScratchFolder& operator=(const ScratchFolder&) = delete;
    ScratchFolder& operator=(ScratchFolder&&) = delete;
    ~ScratchFolder() {
        std::error_code ignored;
        std::filesystem::remove_all(path_, ignored);
        const std::scoped_lock lock(leftovers().changing);
        std::erase(leftovers().folders, path_);
    }

    [[nodiscard]] const std::filesystem::path& path() const { return path_; }

    /// Writes a file in the folder, or in a folder below it, and gives its path.
    std::filesystem::path write(const std::filesystem::path& name, std::string_view text) const {
        std::filesystem::path file = path_ / name;
        std::unique_lock lock(leftovers().changing);  // Or the folder could come back after a signal removed it.
        std::filesystem::create_directories(file.parent_path());
        std::ofstream stream(file, std::ios::binary);
        lock.unlock();
        if (!(stream << text).flush()) {
            throw std::system_error(errno, std::generic_category(), "cannot write " + file.string());
        }
        return file;
    }

private:
    std::filesystem::path path_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
