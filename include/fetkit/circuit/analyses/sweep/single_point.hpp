#pragma once
/// The analysis of `.meas op`: a sweep of nothing, with one point.

#include <fetkit/circuit/analyses/analysis.hpp>
#include <fetkit/circuit/analyses/node_signals.hpp>
#include <fetkit/circuit/analyses/sweep/station_solver.hpp>
#include <fetkit/circuit/analyses/sweep/stations.hpp>
#include <fetkit/circuit/circuit.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

class SinglePointRun final : public AnalysisRun {
public:
    SinglePointRun(std::shared_ptr<const Station> station, const Netlist& netlist, const std::vector<Signal>& signals)
        : solver_(std::move(station), netlist, signals) {}

    void run(std::span<const Pack> normals, PointSink& sink, std::vector<LaneFailure>& failures) override {
        const PackMask valid = solver_.load(normals);
        fail_lanes(failures, !valid, "a device value lies outside its valid range", "check the size of its variation");
        const PackMask solved = solver_.begin(found_, dc_tolerance);
        fail_lanes(failures, !solved, "the operating point did not converge", "give a start with .nodeset or .ic");
        sink.take({0.0, found_.signals, valid && solved});
    }

private:
    StationSolver solver_;
    SweepPoint found_;
};

class SinglePoint final : public Analysis {
public:
    /// `circuit` must outlive this. Throws InputError if it can have no solution.
    explicit SinglePoint(const Circuit& circuit)
        : netlist_(circuit.netlist()), station_(std::make_shared<const Station>(netlist_, bound_deck(circuit))) {
        static_cast<void>(StationSolver(station_, netlist_, {}));  // Faults show here, not in a thread.
    }

    [[nodiscard]] const Abscissa& abscissa() const override { return abscissa_; }
    [[nodiscard]] std::vector<Diagnostic> warnings() const override { return station_->start.warnings(); }
    [[nodiscard]] std::string refusal_of(const spice::MeasureInput& input) const override {
        return refusal_of_node_signal(netlist_, station_->start.equations(), input, false);
    }
    [[nodiscard]] std::vector<std::pair<std::string, spice::MeasureInput>> waveforms() const override { return {}; }
    [[nodiscard]] std::unique_ptr<AnalysisRun> make_run(const std::vector<Signal>& signals,
                                                        PointUse /*use*/) const override {
        return std::make_unique<SinglePointRun>(station_, netlist_, signals);
    }

private:
    const Netlist& netlist_;
    std::shared_ptr<const Station> station_;
    Abscissa abscissa_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
