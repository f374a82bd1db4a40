#pragma once
/// All that statistics sees of a device, a circuit or a program: standard-normal vectors in, outputs out.

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/pack.hpp>
#include <fetkit/numeric/parallel.hpp>

#include <algorithm>
#include <cstddef>
#include <functional>
#include <limits>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// A view of a table with one row a sample, stored by column, as Eigen's MatrixXd is.
template <class Element>
requires std::is_same_v < std::remove_const_t<Element>,
double > struct Batch {
    Element* data = nullptr;
    std::size_t samples = 0;
    std::size_t columns = 0;
    std::size_t stride = samples;  ///< Distance between the starts of two columns.

    [[nodiscard]] Element& operator()(std::size_t sample, std::size_t column) const {
        return data[column * stride + sample];
    }
    [[nodiscard]] Batch rows(std::size_t first, std::size_t count) const {
        return {data + first, count, columns, stride};
    }

    /// Samples from `first` on, one a lane. Lanes past the end repeat the last sample.
    [[nodiscard]] Pack load(std::size_t first, std::size_t column) const {
        if (first + Pack::size <= samples) return Pack::load(&(*this)(first, column));
        return Pack::generate([&](std::size_t i) { return (*this)(std::min(first + i, samples - 1), column); });
    }
    /// The reverse of load(). Lanes past the end are dropped.
    void store(std::size_t first, std::size_t column, const Pack& values) const {
        if (first + Pack::size <= samples) return values.store(&(*this)(first, column));
        for (std::size_t i = first; i < samples; ++i) (*this)(i, column) = values[i - first];
    }
};

/// What one call costs. It is declared, never timed, so that the choice of method is reproducible.
enum class Cost {
    cheap,   ///< Vectorised, microseconds a sample: hundreds of thousands of calls are fine.
    costly,  ///< A simulator run a sample: the number of calls is what counts.
};

struct Evaluator {
    /// Fills one row of `outputs` for each row of `points`, with NaN where a sample has no result. The outputs must
    /// not depend on earlier calls.
    using Worker = std::function<void(Batch<const double> points, Batch<double> outputs)>;

    std::vector<std::string> variables{};   ///< A name for each independent standard-normal input.
    std::vector<std::string> outputs{};     ///< A name for each output.
    std::function<Worker()> make_worker{};  ///< Called once for each thread, possibly from several at a time.
    Cost cost = Cost::cheap;
    /// Those of `variables` that all cells of an array have in common: global, or die-to-die, variation.
    std::vector<std::string> shared{};
};

namespace detail {

/// Stands for a margin of exactly 0 that fails, as it does under a strict comparison. Like a NaN it says nothing of how
/// far inside the failures a point lies: a margin that is clipped at 0 has this value all over them.
inline constexpr double on_the_limit = -std::numeric_limits<double>::min();

/// `evaluator` with `change(value, output)` in place of each value that it gives.
[[nodiscard]] inline Evaluator with_changed_outputs(Evaluator evaluator,
                                                    const std::function<double(double, std::size_t)>& change) {
    evaluator.make_worker = [make_worker = evaluator.make_worker, change]() -> Evaluator::Worker {
        return [worker = make_worker(), change](Batch<const double> points, Batch<double> outputs) {
            worker(points, outputs);
            for (std::size_t j = 0; j < outputs.columns; ++j) {
                for (std::size_t i = 0; i < outputs.samples; ++i) outputs(i, j) = change(outputs(i, j), j);
            }
        };
    };
    return evaluator;
}

/// Costly calls that one thread makes between two looks at the progress callback, and so before a run can be cancelled.
inline constexpr std::size_t costly_calls_a_round = 8;

/// Runs an evaluator on several threads. A batch is always cut at the same rows, so the threads change no result.
class WorkerPool {
public:
    WorkerPool(Evaluator evaluator, std::size_t threads)
        : evaluator_(std::move(evaluator)), workers_(thread_count(threads)) {}

    [[nodiscard]] const Evaluator& evaluator() const { return evaluator_; }
    [[nodiscard]] std::size_t threads() const { return workers_.size(); }

    /// The worker that parallel_for's worker number `index` may call.
    [[nodiscard]] Evaluator::Worker& worker(std::size_t index) {
        if (!workers_[index]) workers_[index] = evaluator_.make_worker();
        return workers_[index];
    }

    void run(Batch<const double> points, Batch<double> outputs) {
        const std::size_t grain = evaluator_.cost == Cost::costly ? 1 : 64;
        parallel_for((points.samples + grain - 1) / grain, threads(), [&](std::size_t part, std::size_t index) {
            const std::size_t first = part * grain;
            const std::size_t count = std::min(grain, points.samples - first);
            worker(index)(points.rows(first, count), outputs.rows(first, count));
        });
    }

private:
    Evaluator evaluator_;
    std::vector<Evaluator::Worker> workers_;
};

}  // namespace detail
}  // namespace fetkit::inline FETKIT_ISA
