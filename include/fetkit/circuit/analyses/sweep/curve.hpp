#pragma once
/// Following one curve of a sweep, each lane with its own steps and in its own state.
///
/// A step that Newton's method cannot finish, or that lands far from its prediction or on an unstable balance, is tried
/// again shorter. Where even the shortest fails, the state has vanished: the lane leaps on and falls into another, and
/// the point before is a corner. To be able to say so, each point is handed over only once the next is known.

#include <fetkit/circuit/analyses/analysis.hpp>
#include <fetkit/circuit/analyses/sweep/prediction.hpp>
#include <fetkit/circuit/analyses/sweep/station_solver.hpp>
#include <fetkit/circuit/analyses/sweep/stations.hpp>
#include <fetkit/circuit/analyses/sweep/sweep_steps.hpp>
#include <fetkit/circuit/simulation_options.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

class CurveRun final : public AnalysisRun {
public:
    /// `stations` must outlive this.
    CurveRun(const Stations& stations, const SimulationOptions& options, std::vector<Signal> signals, PointUse use)
        : stations_(stations),
          range_(stations.sweep()),
          accuracy_(options.accuracy),
          tolerance_(3e-4 *
                     std::sqrt(accuracy_)),  // What is left, its square over kT/q, is far below any error allowed.
          max_points_(options.max_points),
          signals_(std::move(signals)),
          on_grid_(use == PointUse::waveforms),
          element_(stations.netlist().find_element(stations.sweep().name).value_or(no_index)) {}

    void run(std::span<const Pack> normals, PointSink& sink, std::vector<LaneFailure>& failures) override {
        normals_ = normals;
        failures_ = &failures;
        attempts_ = 0.0;
        ++runs_;
        PackMask running = true;
        if (StationSolver* const solver = solver_at(range_.start, running)) {
            const PackMask solved = solver->begin(last_, tolerance_);
            drop(running, !solved, "the sweep's first point did not converge", "give a start with .nodeset");
        }
        if (!any(running)) return;
        found_ = last_;
        prediction_.emplace(last_, on_grid_ ? std::vector<Signal>{} : signals_, accuracy_);
        if (!on_grid_) return follow(running, sink);
        SweepSteps steps(range_, accuracy_, false);
        const auto points = static_cast<std::size_t>(range_.grid_points());
        for (std::size_t k = 0; k < points; ++k) {
            const double limit = k == 0 ? 0.0 : range_.grid_position(static_cast<double>(k));
            while (any(running && prediction_->position() < limit)) {
                last_.take(found_, attempt(steps, limit, running).accepted);
            }
            if (!any(running)) return;
            running = running && sink.take({range_.grid_value(static_cast<double>(k)), last_.signals, running});
        }
    }

private:
    struct Outcome {
        PackMask accepted = false;
        PackMask jumped = false;
    };
    struct Kept {
        std::unique_ptr<StationSolver> solver{};
        std::size_t run = 0;  ///< Whose samples it holds.
        PackMask valid = false;
    };

    /// Hands over every point.
    void follow(PackMask running, PointSink& sink) {
        const PackMask begun = running;
        if (range_.span() == 0.0) running = false;
        SweepSteps steps(range_, accuracy_, !stations_.one_for_all());
        PackMask wanted = begun;
        while (any(running)) {
            const Pack value = range_.value(prediction_->position());
            const auto [accepted, jumped] = attempt(steps, 1.0, running);
            if (any(accepted)) wanted = wanted && sink.take({value, last_.signals, accepted, jumped});
            last_.take(found_, accepted);
            running = running && wanted && prediction_->position() < 1.0;
        }
        if (any(wanted)) sink.take({range_.value(prediction_->position()), last_.signals, wanted});
    }

    /// Tries one step and leaves its result in found_. Lanes that fail for good are taken out of `running`.
    Outcome attempt(SweepSteps& steps, double limit, PackMask& running) {
        const Pack from = prediction_->position();
        const Pack to = steps.next(from, limit);
        drop(running, attempts_ >= static_cast<double>(max_points_), "the sweep needs more points than are allowed",
             "shorten it, ask for less accuracy, or allow more with --max-points");
        PackMask lanes = running && from < limit;
        StationSolver* const solver = any(lanes) ? solver_for(to, lanes, running) : nullptr;
        if (solver == nullptr) return {};
        attempts_ += select(lanes, 1.0, 0.0);

        found_.point.internal = last_.point.internal;
        prediction_->predict(select(lanes, to, from + 1e-12), found_.point.unknowns);
        const PackMask converged = solver->polish(found_, lanes, tolerance_) && (last_.unstable || !found_.unstable);
        const Pack state_error = select(converged, prediction_->error_of_state(found_), lost);
        const PackMask shortest = lanes && steps.last_resort();
        const Pack error =
            max(state_error, prediction_->error_of_signals(found_, shortest && !steps.leaping() && state_error <= 1.0));
        const PackMask at_jump = shortest && state_error > 1.0 && !steps.leaping();
        if (const PackMask fallen = shortest && state_error > 1.0 && steps.leaping(); any(fallen)) {
            found_.point.take(last_.point, fallen);
            drop(running, fallen && !solver->fall(found_, fallen, tolerance_), "the sweep lost its solution",
                 "look for a current source with nowhere to flow; a jump cannot be followed while nodes float");
        }
        const PackMask accepted = lanes && running && !at_jump && (shortest || error <= 1.0);
        const PackMask jumped = accepted && error > 1.0;
        steps.adapt(lanes, to - from, error);
        steps.leap(lanes, at_jump);
        steps.restart(jumped);
        prediction_->accept(to, found_, accepted, jumped);
        steps.keep_short(lanes && prediction_->blind(), prediction_->position());
        return {accepted, jumped};
    }

    /// The solver for the positions `to`. If it can serve only one, `lanes` is narrowed to those that are furthest
    /// behind.
    StationSolver* solver_for(const Pack& to, PackMask& lanes, PackMask& running) {
        double position = 1.0;
        for (std::size_t lane = 0; lane < Pack::size; ++lane)
            position = lanes[lane] ? std::min(position, to[lane]) : position;
        if (!stations_.one_for_all()) lanes = lanes && to == position;
        const PackMask others = running && !lanes;
        StationSolver* const solver =
            solver_at(stations_.one_for_all() ? range_.start : range_.value(position)[0], lanes);
        running = others || lanes;
        if (solver != nullptr && stations_.one_for_all())
            solver->set(element_, range_.value(select(lanes, to, prediction_->position())));
        return solver;
    }

    /// With this run's samples loaded. Takes out of `lanes` those that cannot be solved there; null if none is left.
    StationSolver* solver_at(double value, PackMask& lanes) {
        const bool has_room = solvers_.size() < stations_kept(stations_.netlist()) || solvers_.contains(value);
        Kept& kept = has_room ? solvers_[value] : (passing_ = {});
        try {
            if (!kept.solver)
                kept.solver = std::make_unique<StationSolver>(stations_.at(value), stations_.netlist(), signals_);
        } catch (const InputError&) {
            drop(lanes, true, "the deck is invalid, or has other elements, at a value within the sweep",
                 "narrow the sweep, or try its values with --set or --temp");
            return nullptr;
        }
        if (std::exchange(kept.run, runs_) != runs_) kept.valid = kept.solver->load(normals_);
        drop(lanes, !kept.valid, "a device value lies outside its valid range", "check the size of its variation");
        return any(lanes) ? kept.solver.get() : nullptr;
    }

    void drop(PackMask& lanes, const PackMask& failed, std::string_view cause, std::string_view remedy) {
        fail_lanes(*failures_, lanes && failed, cause, remedy);
        lanes = lanes && !failed;
    }

    static constexpr double lost = 1e3;  ///< The error of a step without a solution.

    const Stations& stations_;
    SweepRange range_;
    double accuracy_;
    double tolerance_;  ///< Of Newton's last step [V].
    std::size_t max_points_;
    std::vector<Signal> signals_;
    bool on_grid_;
    std::size_t element_;
    std::map<double, Kept> solvers_;  ///< By the swept value.
    Kept passing_;                    ///< Once those are too many.
    std::size_t runs_ = 0;

    std::span<const Pack> normals_;
    std::vector<LaneFailure>* failures_ = nullptr;
    Pack attempts_ = 0.0;
    std::optional<SweepPrediction> prediction_;
    SweepPoint last_;
    SweepPoint found_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
