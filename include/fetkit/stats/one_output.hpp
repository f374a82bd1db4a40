#pragma once
/// For a job made of several estimates: one output of an evaluator, and options that carry the count of calls on.

#include <fetkit/numeric/config.hpp>
#include <fetkit/stats/evaluator.hpp>
#include <fetkit/stats/yield_result.hpp>

#include <algorithm>
#include <cstddef>
#include <limits>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rare {

[[nodiscard]] inline Evaluator only_output(const Evaluator& all, std::size_t output) {
    Evaluator one = all;
    one.outputs = {all.outputs.at(output)};
    one.make_worker = [make_worker = all.make_worker, count = all.outputs.size(), output]() -> Evaluator::Worker {
        return [worker = make_worker(), count, output](Batch<const double> points, Batch<double> wanted) {
            std::vector<double> values(points.samples * count, std::numeric_limits<double>::quiet_NaN());
            worker(points, {values.data(), points.samples, count});
            std::copy_n(values.data() + output * points.samples, points.samples, wanted.data);
        };
    };
    return one;
}

/// `options` whose progress callback sees the `spent` calls of earlier estimates too.
[[nodiscard]] inline YieldOptions continuing(YieldOptions options, std::size_t spent) {
    if (!options.progress) return options;
    options.progress = [progress = options.progress, spent](const YieldResult& own) {
        YieldResult so_far = own;
        so_far.calls += spent;
        return progress(so_far);
    };
    return options;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
