#pragma once

#include <fetkit/analysis/testbench_evaluator.hpp>
#include <fetkit/circuit/analyses/measures/bench_plan.hpp>
#include <fetkit/numeric/config.hpp>

#include <cstddef>
#include <memory>
#include <mutex>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA {
namespace detail {

/// Passes on each reason for a missing measure once, whichever thread meets it.
class FailureLog {
public:
    void report(const ScheduleWorker& worker, const SimulationOptions& options) {
        if (worker.misses().empty() || !options.on_failure) return;
        const std::lock_guard lock(mutex_);
        for (const ScheduleWorker::Miss& miss : worker.misses()) {
            if (told_.emplace(miss.measure, miss.cause).second) options.on_failure(worker.explain(miss));
        }
    }

private:
    std::mutex mutex_;
    std::set<std::pair<std::size_t, std::string_view>> told_;
};

}  // namespace detail

FETKIT_ENTRY Evaluator measure_evaluator(const Testbench& bench, const std::vector<std::string>& measures) {
    const auto plan = std::make_shared<const detail::BenchPlan>(bench.circuit(), bench.options(), measures);
    detail::require_variation(bench.netlist());
    const auto make_worker = [plan, log = std::make_shared<detail::FailureLog>()]() -> Evaluator::Worker {
        return [plan, log, worker = std::make_shared<detail::BenchWorker>(*plan)](Batch<const double> points,
                                                                                  Batch<double> outputs) {
            std::vector<Pack> normals(points.columns);
            for (std::size_t first = 0; first < points.samples; first += Pack::size) {
                for (std::size_t j = 0; j < normals.size(); ++j) normals[j] = points.load(first, j);
                const std::span<const Pack> values = worker->run(normals);
                for (std::size_t j = 0; j < values.size(); ++j) outputs.store(first, j, values[j]);
                log->report(worker->scheduled(), plan->options);
            }
        };
    };
    return {bench.variables(), detail::measure_names(measures), make_worker, Cost::cheap,
            detail::global_variable_names(bench.netlist())};
}

}  // namespace fetkit::inline FETKIT_ISA
