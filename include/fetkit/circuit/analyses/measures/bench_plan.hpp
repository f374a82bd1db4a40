#pragma once
/// A testbench's measures: expressions over the deck's `.meas` lines and over what the operating point gives.

#include <fetkit/circuit/analyses/measure_plan.hpp>
#include <fetkit/circuit/analyses/measures/convergence.hpp>
#include <fetkit/circuit/analyses/measures/schedule.hpp>
#include <fetkit/circuit/analyses/measures/schedule_worker.hpp>
#include <fetkit/circuit/circuit.hpp>
#include <fetkit/circuit/simulation_options.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/expression.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// `names`, and then those that the expressions read.
[[nodiscard]] inline std::vector<std::string> with_names_in(const std::vector<std::string>& texts,
                                                            std::vector<std::string> names) {
    for (const std::string& text : texts) {
        const Expression expression(text);
        for (const Probe& probe : expression.probes()) {
            const bool is_new =
                probe.kind == Probe::Kind::name && std::count(names.begin(), names.end(), probe.first) == 0;
            if (is_new) names.push_back(probe.first);
        }
    }
    return names;
}

/// Shared by all threads.
struct BenchPlan {
    struct Reading {
        bool scheduled;  ///< It is a measure of the schedule, not one of the operating point.
        std::size_t index;
    };
    struct Measure {
        Expression expression;
        std::vector<Reading> readings{};
    };

    Circuit circuit;
    Convergence convergence;
    SimulationOptions options;
    Schedule schedule;
    std::vector<Measure> measures;
    std::vector<std::string> dc_measures;
    std::optional<MeasurePlan> at_dc;

    /// @param further  measures of the deck that the schedule will be asked for later
    BenchPlan(Circuit measured, const SimulationOptions& simulation, const std::vector<std::string>& texts,
              const std::vector<std::string>& further = {})
        : circuit(std::move(measured)),
          convergence(circuit, simulation, with_names_in(texts, further)),
          options(convergence.options()),
          schedule(circuit, options) {
        for (const std::string& text : texts) {
            Measure& measure = measures.emplace_back(Measure{Expression(text)});
            for (const Probe& probe : measure.expression.probes()) measure.readings.push_back(resolve(probe));
        }
        if (!dc_measures.empty()) at_dc.emplace(circuit, dc_measures);
    }
    BenchPlan(const BenchPlan&) = delete;
    BenchPlan& operator=(const BenchPlan&) = delete;

private:
    [[nodiscard]] Reading resolve(const Probe& probe) {
        const std::optional<std::size_t> found =
            probe.kind == Probe::Kind::name ? schedule.want(probe.first) : std::nullopt;
        if (found) return {true, *found};
        dc_measures.push_back(text_of(probe));
        return {false, dc_measures.size() - 1};
    }
};

/// One thread's solvers for a plan, which must outlive it.
class BenchWorker {
public:
    explicit BenchWorker(const BenchPlan& plan)
        : plan_(plan), scheduled_(plan.schedule, plan.circuit.netlist()), values_(plan.measures.size()) {
        if (plan.at_dc) at_dc_.emplace(*plan.at_dc);
    }

    [[nodiscard]] const ScheduleWorker& scheduled() const { return scheduled_; }

    /// The measures of a pack of samples, given a pack of standard normals for each variable.
    std::span<const Pack> run(std::span<const Pack> normals) {
        const std::span<const Pack> scheduled = scheduled_.run(normals);
        std::span<const Pack> at_dc;
        if (at_dc_) {
            std::copy(normals.begin(), normals.end(), at_dc_->samples().normals().begin());
            at_dc_->samples().load();
            at_dc = at_dc_->run();
        }
        for (std::size_t i = 0; i < values_.size(); ++i) {
            const BenchPlan::Measure& measure = plan_.measures[i];
            probes_.clear();
            for (const BenchPlan::Reading& reading : measure.readings)
                probes_.push_back((reading.scheduled ? scheduled : at_dc)[reading.index]);
            scratch_.resize(measure.expression.size());
            values_[i] = measure.expression.evaluate<Pack>(probes_, scratch_);
        }
        return values_;
    }

private:
    const BenchPlan& plan_;
    ScheduleWorker scheduled_;
    std::optional<MeasureWorker> at_dc_;
    std::vector<Pack> probes_;
    std::vector<Pack> scratch_;
    std::vector<Pack> values_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
