#pragma once
/// Monte Carlo and yield on many machines. This is the only header that needs MPI, and no other includes it.
///
///     MpiJob job;
///     const MonteCarloResult result = monte_carlo(evaluator, {.samples = 100'000'000, .ranks = job.ranks()});
///     if (job.ranks().rank == 0) std::cout << result.outputs[0].mean << '\n';

#include <fetkit/numeric/config.hpp>
#include <fetkit/stats/ranks.hpp>

#include <mpi.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <exception>
#include <limits>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// The ranks of a communicator, for as long as this object lives.
///
/// No rank is left waiting for one that has failed. Every exchange begins with a roll call, which a rank that is
/// leaving answers too, from finish(), the destructor or MPI_Finalize. The others then throw std::runtime_error with
/// its message.
class MpiJob {
public:
    /// Starts MPI unless it runs already, and in that case ends it when the program exits, since MPI cannot be started
    /// twice. All ranks of `communicator` must do this.
    /// @throws std::runtime_error after MPI_Finalize.
    explicit MpiJob(MPI_Comm communicator = MPI_COMM_WORLD) {
        start_mpi();
        MPI_Comm_dup(communicator, &communicator_);
        MPI_Comm_set_errhandler(communicator_, MPI_ERRORS_ARE_FATAL);
        MPI_Comm_rank(communicator_, &rank_);
        MPI_Comm_size(communicator_, &count_);
        // MPI_Finalize first deletes the attributes of MPI_COMM_SELF, so the job is left while MPI still works.
        MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, leave, &attribute_, nullptr);
        MPI_Comm_set_attr(MPI_COMM_SELF, attribute_, this);
    }

    MpiJob(const MpiJob&) = delete;
    MpiJob& operator=(const MpiJob&) = delete;

    ~MpiJob() {
        if (has_ended()) return;
        MPI_Comm_delete_attr(MPI_COMM_SELF, attribute_);
        MPI_Comm_free_keyval(&attribute_);
    }

    /// For the `ranks` of MonteCarloOptions and YieldOptions.
    [[nodiscard]] Ranks ranks() {
        return {static_cast<std::size_t>(rank_), static_cast<std::size_t>(count_),
                [this](std::span<const double> numbers) { return all_gather(numbers); },
                [this](std::span<double> numbers) { all_sum(numbers); }};
    }

    /// Leaves the job, with the message of this rank's error if it had one. Every rank gets the job's first error back,
    /// or nothing if all went well.
    const std::optional<std::string>& finish(const std::optional<std::string>& error = std::nullopt) {
        if (!over_) roll_call(error ? State::failed : State::finished, error.value_or(""));
        return error_;
    }

private:
    enum class State { failed, finished, working };

    [[nodiscard]] static bool has_ended() {
        int ended = 0;
        MPI_Finalized(&ended);
        return ended != 0;
    }

    static void start_mpi() {
        if (has_ended()) throw std::runtime_error("an MpiJob cannot start after MPI_Finalize; make that call last");
        int started = 0;
        MPI_Initialized(&started);
        if (started != 0) return;
        int threading = 0;
        MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &threading);
        std::atexit([] {
            if (!has_ended()) MPI_Finalize();
        });
    }

    /// Called once: from the destructor or from MPI_Finalize, whichever comes first.
    static int leave(MPI_Comm /*self*/, int /*attribute*/, void* address, void* /*state*/) {
        MpiJob& job = *static_cast<MpiJob*>(address);
        job.finish(std::uncaught_exceptions() > 0 ? std::optional<std::string>("an exception ended its work")
                                                  : std::nullopt);
        return MPI_Comm_free(&job.communicator_);
    }

    void roll_call(State state, std::string message) {
        // The minimum of the first names the lowest rank that failed, or else finished; the second, whether any works.
        std::array<int, 2> answer{static_cast<int>(state) * count_ + rank_, state == State::working ? 0 : 1};
        MPI_Allreduce(MPI_IN_PLACE, answer.data(), 2, MPI_INT, MPI_MIN, communicator_);
        const auto gravest = static_cast<State>(answer[0] / count_);
        const int source = answer[0] % count_;
        over_ = gravest != State::working;
        if (gravest == State::failed) {
            int length = static_cast<int>(std::min<std::size_t>(message.size(), 65'536));
            MPI_Bcast(&length, 1, MPI_INT, source, communicator_);
            message.resize(static_cast<std::size_t>(length));
            MPI_Bcast(message.data(), length, MPI_CHAR, source, communicator_);
            error_ = source == 0 ? message : "on rank " + std::to_string(source) + ": " + message;
        } else if (over_ && answer[1] == 0) {
            error_ = "rank " + std::to_string(source) + " left the job before the others";
        }
    }

    void begin_exchange() {
        if (!over_) roll_call(State::working, "");
        if (over_) throw std::runtime_error(error_.value_or("the MPI job has finished"));
    }

    [[nodiscard]] std::vector<double> all_gather(std::span<const double> numbers) {
        begin_exchange();
        const std::uint64_t own = numbers.size();
        std::vector<std::uint64_t> sizes(static_cast<std::size_t>(count_));
        MPI_Allgather(&own, 1, MPI_UINT64_T, sizes.data(), 1, MPI_UINT64_T, communicator_);
        std::vector<int> lengths;
        std::vector<int> starts;
        std::uint64_t total = 0;
        for (const std::uint64_t size : sizes) {
            starts.push_back(static_cast<int>(total));
            lengths.push_back(static_cast<int>(size));
            total += size;
        }
        if (total > std::numeric_limits<int>::max()) throw std::length_error("a round's results exceed MPI's 16 GB");
        std::vector<double> all(total);
        MPI_Allgatherv(numbers.data(), static_cast<int>(own), MPI_DOUBLE, all.data(), lengths.data(), starts.data(),
                       MPI_DOUBLE, communicator_);
        return all;
    }

    void all_sum(std::span<double> numbers) {
        begin_exchange();
        MPI_Allreduce(MPI_IN_PLACE, numbers.data(), static_cast<int>(numbers.size()), MPI_DOUBLE, MPI_SUM,
                      communicator_);
    }

    MPI_Comm communicator_ = MPI_COMM_NULL;
    int rank_ = 0;
    int count_ = 1;
    int attribute_ = MPI_KEYVAL_INVALID;
    bool over_ = false;
    std::optional<std::string> error_;
};

}  // namespace fetkit::inline FETKIT_ISA
