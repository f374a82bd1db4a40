#pragma once
/// `.dc` of a source, a resistor, a `.param` or the temperature, and of two of them nested.

#include <fetkit/circuit/analyses/analysis.hpp>
#include <fetkit/circuit/analyses/node_signals.hpp>
#include <fetkit/circuit/analyses/sweep/curve.hpp>
#include <fetkit/circuit/analyses/sweep/stations.hpp>
#include <fetkit/circuit/analyses/sweep/sweep_steps.hpp>
#include <fetkit/circuit/circuit.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// A curve for each outer value, one after the other and each from the deck's start. The first signal is that value.
class NestedRun final : public AnalysisRun, private PointSink {
public:
    /// All but `signals` must outlive this.
    NestedRun(const Circuit& circuit, const spice::AnalysisLine& line, const SimulationOptions& options,
              const std::vector<Signal>& signals)
        : circuit_(circuit), line_(line), options_(options), inner_signals_(signals.begin() + 1, signals.end()) {}

    void run(std::span<const Pack> normals, PointSink& sink, std::vector<LaneFailure>& failures) override {
        sink_ = &sink;
        const SweepRange outer(line_.sweeps.back());
        for (std::size_t k = 0; k < static_cast<std::size_t>(outer.grid_points()); ++k) {
            const SweepSetting setting{&line_.sweeps.back(), outer.grid_value(static_cast<double>(k))};
            values_.assign(1, setting.value);
            const Stations stations(circuit_, line_.sweeps.front(), setting);
            CurveRun(stations, options_, inner_signals_, PointUse::waveforms).run(normals, *this, failures);
        }
    }

private:
    PackMask take(const Point& point) override {
        values_.resize(1);
        values_.insert(values_.end(), point.signals.begin(), point.signals.end());
        return sink_->take({point.value, values_, point.lanes});
    }

    const Circuit& circuit_;
    const spice::AnalysisLine& line_;
    const SimulationOptions& options_;
    std::vector<Signal> inner_signals_;
    PointSink* sink_ = nullptr;
    std::vector<Pack> values_;
};

class Sweep final : public Analysis {
public:
    /// All arguments must outlive this. Throws InputError if the line cannot be run.
    Sweep(const Circuit& circuit, const Directive& line, const SimulationOptions& options)
        : circuit_(circuit),
          line_(line.analysis.value()),
          where_(circuit.netlist().locate(line.place)),
          options_(options),
          stations_(circuit, inner(), outer_at(line_.sweeps.back().start)),
          abscissa_{inner().name, unit_of(inner()), inner().start.nominal, inner().stop.nominal} {
        if (nested() && inner().name == line_.sweeps.back().name)
            throw InputError(where_, ".dc sweeps '" + inner().name + "' twice", "sweep it once");
        for (const spice::DcSweep& sweep : line_.sweeps) {
            if (unit_of(sweep) == "ohm" && sweep.start.nominal * sweep.stop.nominal <= 0.0)
                throw InputError(where_, ".dc takes '" + sweep.name + "' to 0 ohm", "end at a small resistance, as 1m");
        }
        first_ = stations_.at(inner().start.nominal);
        static_cast<void>(StationSolver(first_, circuit.netlist(), {}));  // Faults show here, not in a thread.
        warnings_ = first_->start.warnings();
        inspect(*first_);
        if (!stations_.one_for_all()) inspect(*stations_.at(inner().stop.nominal));
        if (nested()) inspect(*Stations(circuit, inner(), outer_at(line_.sweeps.back().stop)).at(abscissa_.first));
    }

    [[nodiscard]] const Abscissa& abscissa() const override { return abscissa_; }
    [[nodiscard]] std::vector<Diagnostic> warnings() const override { return warnings_; }
    [[nodiscard]] bool moves_the_deck() const override { return !stations_.one_for_all(); }
    [[nodiscard]] std::string refusal_of(const spice::MeasureInput& input) const override {
        if (input.kind == spice::MeasureInput::Kind::value) return "";
        return refusal_of_node_signal(circuit_.netlist(), first_->start.equations(), input, false);
    }

    [[nodiscard]] std::vector<std::pair<std::string, spice::MeasureInput>> waveforms() const override {
        auto all = node_waveforms(circuit_.netlist(), first_->start.equations());
        if (nested()) all.emplace(all.begin(), line_.sweeps.back().name, spice::MeasureInput{});
        return all;
    }

    [[nodiscard]] std::unique_ptr<AnalysisRun> make_run(const std::vector<Signal>& signals,
                                                        PointUse use) const override {
        double points = 1.0;
        for (const spice::DcSweep& sweep : line_.sweeps) points *= SweepRange(sweep).grid_points();
        if (use == PointUse::waveforms && points > static_cast<double>(options_.max_points)) {
            throw InputError(where_,
                             ".dc has " + format_number(points) + " points, and " +
                                 std::to_string(options_.max_points) + " are allowed",
                             "take a longer step, or allow more with --max-points (SimulationOptions::max_points)");
        }
        if (nested()) return std::make_unique<NestedRun>(circuit_, line_, options_, signals);
        return std::make_unique<CurveRun>(stations_, options_, signals, use);
    }

private:
    [[nodiscard]] const spice::DcSweep& inner() const { return line_.sweeps.front(); }
    [[nodiscard]] bool nested() const { return line_.sweeps.size() > 1; }
    [[nodiscard]] std::optional<SweepSetting> outer_at(const Value& value) const {
        return nested() ? std::optional(SweepSetting{&line_.sweeps.back(), value.nominal}) : std::nullopt;
    }

    [[nodiscard]] std::string unit_of(const spice::DcSweep& sweep) const {
        if (sweep.target == spice::DcSweep::Target::parameter) return "";
        if (sweep.target == spice::DcSweep::Target::temperature) return "C";
        const Netlist& netlist = circuit_.netlist();
        const ElementKind kind = netlist.elements[netlist.find_element(sweep.name).value()].kind;
        return kind == ElementKind::resistor ? "ohm" : kind == ElementKind::current_source ? "A" : "V";
    }

    /// Notes what the deck draws at an end of the sweep, and not as it stands.
    void inspect(const Station& station) {
        const std::vector<Diagnostic> own = circuit_.warnings();
        const auto note = [&](Diagnostic warning) {
            const auto same = [&](const Diagnostic& other) { return other.cause == warning.cause; };
            if (std::none_of(own.begin(), own.end(), same) && std::none_of(warnings_.begin(), warnings_.end(), same))
                warnings_.push_back(std::move(warning));
        };
        for (Diagnostic& warning : warnings_of(station.start.deck())) note(std::move(warning));
        const auto lacking = std::find(station.draws.begin(), station.draws.end(), no_index);
        if (lacking == station.draws.end()) return;
        const DeckVariable& variable =
            station.start.deck().netlist.variables[static_cast<std::size_t>(lacking - station.draws.begin())];
        note({where_,
              "'" + variable.name + "' varies within the sweep but not in the deck as it stands, so it stays nominal",
              "give the swept value a setting in the deck at which this variation acts"});
    }

    const Circuit& circuit_;
    const spice::AnalysisLine& line_;
    SourceLocation where_;
    const SimulationOptions& options_;
    Stations stations_;
    Abscissa abscissa_;
    std::shared_ptr<const Station> first_;
    std::vector<Diagnostic> warnings_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
