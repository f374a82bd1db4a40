/// Checks <fetkit/mpi.hpp> on however many ranks it is started with; .ci/mpi builds and runs it.

#include <fetkit/mpi.hpp>
#include <fetkit/stats/monte_carlo.hpp>

#include <bit>
#include <cmath>
#include <cstdint>
#include <iostream>
#include <stdexcept>
#include <string>
#include <vector>

namespace {

using namespace fetkit;

void expect(bool holds, const std::string& claim) {
    if (holds) return;
    std::cerr << "failed: " << claim << '\n';
    MPI_Abort(MPI_COMM_WORLD, 1);
}

/// A line, and a logarithm that is NaN for one sample in 44. It throws at call number `fatal_call`.
Evaluator evaluator(int fatal_call = -1) {
    const auto work = [fatal_call, calls = 0](Batch<const double> z, Batch<double> y) mutable {
        if (calls++ == fatal_call) throw std::runtime_error("the model broke");
        for (std::size_t i = 0; i < z.samples; ++i) {
            y(i, 0) = 3.0 * z(i, 0) + z(i, 1);
            y(i, 1) = std::log(2.0 + z(i, 1));
        }
    };
    return {{"a", "b"}, {"line", "log"}, [work] { return work; }};
}

/// As bits, so that a figure which a short run withholds, and so is NaN, equals itself.
std::vector<std::uint64_t> fingerprint(const MonteCarloResult& result) {
    std::vector<double> numbers{static_cast<double>(result.unconverged), result.covariance[0][1]};
    for (const OutputStatistics& y : result.outputs) {
        numbers.insert(numbers.end(), {y.mean, y.sd, y.min, y.quantile(0.001), y.quantile(0.7), y.contributions[1]});
    }
    std::vector<std::uint64_t> bits;
    for (const double number : numbers) bits.push_back(std::bit_cast<std::uint64_t>(number));
    return bits;
}

void every_rank_gets_the_result_of_one_process() {
    MpiJob job;
    for (const std::uint64_t samples : {5U, 100'001U}) {
        for (const Sampling sampling : {Sampling::random, Sampling::latin_hypercube}) {
            MonteCarloOptions options{.samples = samples, .threads = 1, .sampling = sampling};
            const std::vector<std::uint64_t> alone = fingerprint(monte_carlo(evaluator(), options));
            options.ranks = job.ranks();
            options.threads = 1 + options.ranks.rank % 2;
            std::uint64_t next = 0;
            if (options.ranks.rank == 0) {
                options.sink = [&](std::uint64_t index, auto, auto) {
                    expect(index == next++, "samples come in order");
                };
            }
            expect(fingerprint(monte_carlo(evaluator(), options)) == alone, "the ranks change no bit");
            expect(options.ranks.rank != 0 || next == samples, "the sink sees every sample");
        }
    }
    expect(!job.finish(), "a good job has no error");
}

void one_rank_cancels_for_all() {
    MpiJob job;
    MonteCarloOptions options{.samples = 10'000'000, .threads = 1, .ranks = job.ranks()};
    if (options.ranks.rank + 1 == options.ranks.count) options.progress = [](const MonteCarloResult&) { return false; };
    expect(monte_carlo(evaluator(), options).status == MonteCarloStatus::cancelled, "all are cancelled");
}

void an_error_on_one_rank_reaches_all() {
    MpiJob job;
    const Ranks ranks = job.ranks();
    std::optional<std::string> error;
    try {
        const int fatal_call = ranks.rank + 1 == ranks.count ? 9 : -1;
        static_cast<void>(monte_carlo(evaluator(fatal_call), {.samples = 10'000'000, .threads = 1, .ranks = ranks}));
    } catch (const std::runtime_error& thrown) {
        error = thrown.what();
    }
    expect(error.value_or("").ends_with("the model broke"), "every rank throws the message");
    expect(job.finish(error).value_or("").ends_with("the model broke"), "the job ends with it");
}

void a_rank_that_leaves_is_missed() {
    MpiJob job;
    if (job.ranks().rank == 1 || job.ranks().count == 1) return;
    try {
        static_cast<void>(monte_carlo(evaluator(), {.threads = 1, .ranks = job.ranks()}));
        expect(false, "the run cannot finish");
    } catch (const std::runtime_error& thrown) {
        expect(std::string(thrown.what()).starts_with("rank 1 left"), "the message names the rank");
    }
}

/// The other ranks learn of it, and the job outlives MPI.
void a_rank_that_ends_mpi_is_missed() {
    MpiJob job;
    if (job.ranks().rank != 0) {
        std::vector<double> numbers{1.0};
        try {
            job.ranks().all_sum(numbers);
        } catch (const std::runtime_error&) {
        }
        expect(job.finish().value_or("").starts_with("rank 0 left"), "MPI_Finalize leaves the job");
    }
    MPI_Finalize();
}

}  // namespace

/// With an argument the program starts and ends MPI itself. Without, the first job starts it for all that follow.
int main(int argc, char** argv) {
    const bool own_mpi = argc > 1;
    if (own_mpi) MPI_Init(&argc, &argv);
    every_rank_gets_the_result_of_one_process();
    one_rank_cancels_for_all();
    an_error_on_one_rank_reaches_all();
    a_rank_that_leaves_is_missed();
    if (own_mpi) a_rank_that_ends_mpi_is_missed();
}
