#pragma once
/// The program under mpirun. Only main.cpp includes this, so only that file needs MPI.

#include <fetkit/model/error.hpp>

#include <cstdlib>
#include <iostream>
#include <optional>
#include <string>

#include "command.hpp"
#include "ranks.hpp"

#ifdef FETKIT_WITH_MPI
#include <fetkit/mpi.hpp>
#endif

namespace program {

/// Rank 0 alone prints and writes files. The others only help it with `mc` and `yield`.
class Cluster {
public:
    Cluster() {
#ifdef FETKIT_WITH_MPI
        // Starting MPI takes a while, and is of no use unless a launcher has left its mark.
        for (const char* const mark : {"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK"}) {
            if (std::getenv(mark) != nullptr && !job_) ranks() = job_.emplace().ranks();
        }
#endif
        if (ranks().rank == 0) return;
        std::cout.rdbuf(&nowhere_);
        std::cerr.rdbuf(&nowhere_);
    }

    Cluster(const Cluster&) = delete;
    Cluster& operator=(const Cluster&) = delete;

    ~Cluster() {
        std::cout.rdbuf(output_);
        std::cerr.rdbuf(errors_);
    }

    [[nodiscard]] static bool takes_part(const std::string& command) {
        return ranks().rank == 0 || command == "mc" || command == "yield";
    }

    /// Whether this rank is to see a flag that was given.
    [[nodiscard]] static bool sees(const Flag& flag) {
        if (flag.name == "--journal" && ranks().count > 1) {
            throw fetkit::InputError("--journal cannot be shared by several ranks", "leave it out, or use --threads");
        }
        return ranks().rank == 0 || !flag.written;
    }

    /// Takes this rank's error, if it had one, and gives the first error of any rank.
    [[nodiscard]] std::optional<std::string> finish(const std::optional<std::string>& error) {
#ifdef FETKIT_WITH_MPI
        if (job_) return job_->finish(error);
#endif
        return error;
    }

private:
    struct Nowhere : std::streambuf {
        int_type overflow(int_type letter) override { return traits_type::not_eof(letter); }
    };

    Nowhere nowhere_;
    std::streambuf* output_ = std::cout.rdbuf();
    std::streambuf* errors_ = std::cerr.rdbuf();
#ifdef FETKIT_WITH_MPI
    std::optional<fetkit::MpiJob> job_;
#endif
};

}  // namespace program
