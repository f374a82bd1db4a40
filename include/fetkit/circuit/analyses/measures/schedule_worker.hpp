#pragma once
/// One thread's runs of a schedule.

#include <fetkit/circuit/analyses/analysis.hpp>
#include <fetkit/circuit/analyses/measures/schedule.hpp>
#include <fetkit/circuit/analyses/measures/stream.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/expression/program.hpp>

#include <algorithm>
#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

class ScheduleWorker {
public:
    /// Why one measure is missing in one lane.
    struct Miss {
        std::size_t measure;
        std::size_t lane;
        std::string_view cause;
        std::string_view remedy;
    };

    /// Both arguments must outlive this.
    ScheduleWorker(const Schedule& schedule, const Netlist& netlist)
        : schedule_(schedule), netlist_(netlist), slots_(netlist.program.size()), values_(schedule.measures().size()) {
        for (const Schedule::Pass& pass : schedule.passes()) {
            runs_.push_back(pass.analysis->make_run(pass.signals, PointUse::measures));
            last_stage_ = std::max(last_stage_, pass.stage);
        }
    }

    /// Every measure of the schedule, NaN where it is missing.
    std::span<const Pack> run(std::span<const Pack> normals) {
        run_program<Pack>(netlist_.program, normals, slots_);
        inputs_.slots = slots_;
        inputs_.measures = values_;
        misses_.clear();
        for (std::size_t stage = 0; stage <= last_stage_; ++stage) {
            for (std::size_t i = 0; i < runs_.size(); ++i) {
                if (schedule_.passes()[i].stage == stage) run_pass(i, normals);
            }
            for (const std::size_t index : schedule_.order()) {
                const Schedule::Measure& measure = schedule_.measures()[index];
                if (!measure.formula || measure.stage != stage) continue;
                settle(index, (*measure.formula)(inputs_), [&](std::size_t lane) {
                    return Miss{index, lane, "its expression is not finite", "check the expression"};
                });
            }
        }
        return values_;
    }

    [[nodiscard]] std::span<const Pack> values() const { return values_; }
    /// Of the last run. A measure that only lacks another is not listed.
    [[nodiscard]] const std::vector<Miss>& misses() const { return misses_; }

    [[nodiscard]] Diagnostic explain(const Miss& miss) const {
        const Schedule::Measure& measure = schedule_.measures()[miss.measure];
        return {netlist_.locate(measure.place), "'" + measure.name + "' has no value: " + std::string(miss.cause),
                std::string(miss.remedy)};
    }

private:
    void run_pass(std::size_t index, std::span<const Pack> normals) {
        const Schedule::Pass& pass = schedule_.passes()[index];
        MeasureStream stream(pass.plans, pass.analysis->abscissa(), inputs_);
        failures_.clear();
        runs_[index]->run(normals, stream, failures_);
        for (std::size_t k = 0; k < pass.plans.size(); ++k) {
            const std::size_t measure = pass.plans[k].result;
            settle(measure, stream.result(k), [&](std::size_t lane) {
                for (const LaneFailure& failure : failures_) {
                    if (failure.lanes[lane]) return Miss{measure, lane, failure.cause, failure.remedy};
                }
                return Miss{measure, lane, stream.reason(k, lane),
                            "look at the waveforms; if it should have one, check its level, edge and window, or "
                            "lengthen the analysis"};
            });
        }
    }

    template <class Explain>
    void settle(std::size_t index, const Pack& value, const Explain& miss_in) {
        PackMask supplied = true;
        for (const std::size_t other : schedule_.measures()[index].needs)
            supplied = supplied && is_finite(values_[other]);
        values_[index] = select(supplied && is_finite(value), value, not_found);
        const PackMask missed = supplied && !is_finite(value);
        for (std::size_t lane = 0; any(missed) && lane < Pack::size; ++lane) {
            if (missed[lane]) misses_.push_back(miss_in(lane));
        }
    }

    const Schedule& schedule_;
    const Netlist& netlist_;
    std::vector<std::unique_ptr<AnalysisRun>> runs_;  ///< By pass.
    std::size_t last_stage_ = 0;
    std::vector<Pack> slots_;
    std::vector<Pack> values_;
    FormulaInputs inputs_;
    std::vector<LaneFailure> failures_;
    std::vector<Miss> misses_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
