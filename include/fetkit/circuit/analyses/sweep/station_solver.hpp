#pragma once
/// One thread's DC solutions at one station of a sweep. Charges play a part only if some nodes float.

#include <fetkit/circuit/analyses/analysis.hpp>
#include <fetkit/circuit/analyses/dynamic_start.hpp>
#include <fetkit/circuit/analyses/node_signals.hpp>
#include <fetkit/circuit/analyses/sweep/stations.hpp>
#include <fetkit/circuit/system/newton.hpp>
#include <fetkit/circuit/system/samples.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// A solution in each lane, and what was asked of it.
struct SweepPoint {
    DcPoint point{};
    std::vector<Pack> signals{};
    PackMask unstable = false;

    void take(const SweepPoint& from, const PackMask& lanes) {
        point.take(from.point, lanes);
        for (std::size_t i = 0; i < signals.size(); ++i) signals[i] = select(lanes, from.signals[i], signals[i]);
        unstable = (lanes && from.unstable) || (!lanes && unstable);
    }
};

class StationSolver {
public:
    /// @param given  the circuit's own netlist, which `signals` belong to
    StationSolver(std::shared_ptr<const Station> station, const Netlist& given, const std::vector<Signal>& signals)
        : station_(std::move(station)), plan_(station_->start) {
        if (plan_.has_islands()) {
            floating_.emplace(plan_);
        } else {
            own_samples_.emplace(plan_.deck());
            solver_.emplace(plan_.closed().equations(), *own_samples_);
        }
        for (const Signal& signal : signals) readings_.push_back(reading_of(signal.input, given));
    }
    StationSolver(const StationSolver&) = delete;
    StationSolver& operator=(const StationSolver&) = delete;

    /// Takes a pack of samples, a pack for each of the circuit's variables. Returns the lanes whose values are valid.
    PackMask load(std::span<const Pack> normals) {
        const std::span<Pack> own = samples().normals();
        for (std::size_t i = 0; i < own.size(); ++i)
            own[i] = station_->draws[i] == no_index ? Pack(0.0) : normals[station_->draws[i]];
        samples().load();
        return samples().valid();
    }

    /// After load(): gives the swept source or resistor its value in each lane.
    void set(std::size_t element, const Pack& value) {
        samples().replace(element, value * samples().value(plan_.deck().netlist.elements[element].value_factor));
    }

    /// After load(): the state in which each sample starts. Returns the lanes that have one.
    PackMask begin(SweepPoint& found, double tolerance) {
        std::vector<LaneFailure> unused;
        const std::vector<Pack> normals(samples().normals().begin(), samples().normals().end());
        const PackMask solved = floating_ ? floating_->solve(normals, unused) : plan_.closed().solve(*solver_);
        found = {point(), std::vector<Pack>(readings_.size(), 0.0)};
        return polish(found, solved, tolerance);
    }

    /// A few Newton iterations from `found`. Returns those of `lanes` that converged; only they change, each with the
    /// iteration that ended it, so that none depends on how long its neighbours take.
    PackMask polish(SweepPoint& found, PackMask lanes, double tolerance) {
        constexpr int most_iterations = 8;  // A prediction that needs more was too far ahead.
        point() = found.point;
        if (solver_) solver_->reset_limits();
        PackMask converged = false;
        for (int i = 0; i < most_iterations && any(lanes); ++i) {
            const Pack size = solver_ ? solver_->iterate() : select(floating_->solve_again(lanes), 0.0, no_result);
            const PackMask done = lanes && size < tolerance;
            if (any(done)) keep(found, done);
            converged = converged || done;
            lanes = lanes && size >= tolerance;
        }
        return converged;
    }

    /// The same for lanes whose state in `found` is gone: they fall into another, as they would in time.
    PackMask fall(SweepPoint& found, const PackMask& lanes, double tolerance) {
        point() = found.point;
        const PackMask landed = solver_ ? plan_.closed().fall(*solver_, lanes) : floating_->solve_again(lanes);
        found.point.take(point(), landed);
        return polish(found, landed, tolerance);
    }

private:
    struct Reading {
        spice::MeasureInput input;
        std::size_t element = no_index;
        std::optional<CurrentPath> path{};  ///< If nodes float.
    };

    [[nodiscard]] Samples& samples() { return floating_ ? floating_->samples() : *own_samples_; }
    [[nodiscard]] DcPoint& point() { return floating_ ? floating_->circuit().point : solver_->point(); }

    [[nodiscard]] Reading reading_of(const spice::MeasureInput& input, const Netlist& given) const {
        Reading reading{input};
        if (input.kind == spice::MeasureInput::Kind::value) {
            const std::vector<Value> values = measured_values(given);
            const auto found = std::find(values.begin(), values.end(), input.value);
            reading.input.value = station_->measured.at(static_cast<std::size_t>(found - values.begin()));
        } else if (input.kind == spice::MeasureInput::Kind::current) {
            reading.element = given.find_element(input.name).value();
            if (floating_) reading.path.emplace(plan_.equations(), reading.element);
        }
        return reading;
    }

    void keep(SweepPoint& found, const PackMask& lanes) {
        if (floating_) floating_->circuit().load({});
        const std::vector<Pack>& v = floating_ ? floating_->circuit().voltages : solver_->voltages();
        std::span<const Pack> currents;
        for (std::size_t i = 0; i < readings_.size(); ++i) {
            const auto& [input, element, path] = readings_[i];
            Pack value = v[input.node] - v[input.reference];
            if (input.kind == spice::MeasureInput::Kind::value) {
                value = samples().value(input.value);
            } else if (path) {
                value = path->own == no_index ? path->through_source(floating_->circuit().currents)
                                              : plan_.deck().netlist.elements[element].multiplier * v[path->own];
            } else if (element != no_index) {
                if (currents.empty()) currents = solver_->source_currents();
                value = currents[element];
            }
            found.signals[i] = select(lanes, value, found.signals[i]);
        }
        found.point.take(point(), lanes);
        const PackMask unstable = solver_ && plan_.closed().has_loops() ? solver_->unstable() : PackMask(false);
        found.unstable = (lanes && unstable) || (!lanes && found.unstable);
    }

    std::shared_ptr<const Station> station_;
    const StartPlan& plan_;
    std::optional<StartSolver> floating_;
    std::optional<Samples> own_samples_;
    std::optional<DcSolver> solver_;
    std::vector<Reading> readings_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
