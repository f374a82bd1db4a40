#pragma once
/// What `.ac`, `.noise` and `.sp` share: the operating point, the pivots, and the walk through the frequencies.

#include <fetkit/circuit/analyses/analysis.hpp>
#include <fetkit/circuit/analyses/dynamic_start.hpp>
#include <fetkit/circuit/analyses/frequency/complex_parts.hpp>
#include <fetkit/circuit/analyses/frequency/grid.hpp>
#include <fetkit/circuit/analyses/frequency/spacing.hpp>
#include <fetkit/circuit/analyses/quasi_static.hpp>
#include <fetkit/circuit/analyses/small_signal_circuit.hpp>
#include <fetkit/circuit/elements/mosfet.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <memory>
#include <numbers>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

class FrequencyAnalysis : public Analysis {
public:
    [[nodiscard]] const Abscissa& abscissa() const override { return abscissa_; }
    [[nodiscard]] std::vector<Diagnostic> warnings() const override { return warnings_; }
    [[nodiscard]] const Netlist& netlist() const { return start_.deck().netlist; }
    [[nodiscard]] const Equations& equations() const { return start_.equations(); }

protected:
    /// `options` must outlive this. Throws InputError if the line cannot be run.
    FrequencyAnalysis(const BoundDeck& deck, const Directive& line, const SimulationOptions& options)
        : where_(deck.netlist.locate(line.place)),
          grid_(line.analysis.value().frequencies),
          options_(options),
          abscissa_(abscissa_of(line.analysis.value().frequencies)),
          start_(deck, StartKind::settled),
          pivots_(start_.equations().matrix),
          warnings_(start_.warnings()) {
        if (!(abscissa_.last > 0.0)) fail(line.keyword + " has no frequency above 0 Hz", "give one");
        for (const Element& element : netlist().elements) {
            if (!element.resistor.has_ac_value) continue;
            throw InputError(netlist().locate(element.place), "the ac= of '" + element.name + "' is not implemented",
                             "open a loop with a large inductor instead, or use --simulator ngspice");
        }
        study_nominal_circuit();
    }

    [[noreturn]] void fail(const std::string& cause, const std::string& remedy) const {
        throw InputError(where_, cause, remedy);
    }
    void warn(const std::string& cause, const std::string& remedy) { warnings_.push_back({where_, cause, remedy}); }

private:
    friend class FrequencyRun;

    /// Pivots come from the values at the first frequency, since there an inductor's diagonal is as good as absent,
    /// and from those at the last for lanes that they fail.
    void study_nominal_circuit() {
        StartSolver solver(start_);
        std::vector<LaneFailure> failures;
        if (!solver.solve(std::vector<Pack>(netlist().variables.size(), 0.0), failures)[0]) return;
        DynamicCircuit& dc = solver.circuit();
        SmallSignalCircuit circuit(equations(), equations().matrix, solver.samples(), {}, {});
        dc.update_voltages();
        circuit.hold([&](const Term& term) { return dc.bias_of(term, dc.voltages); });
        const auto order_at = [&](double frequency) {
            circuit.factorise(frequency);
            std::vector<Complex<double>> values;
            for (const Complex<Pack>& entry : circuit.matrix()) values.push_back({entry.re[0], entry.im[0]});
            return order_by_values(pivots_.pattern, std::move(values));
        };
        pivots_.by_structure = order_at(abscissa_.first);
        pivots_.by_nominal_values = std::make_shared<const PivotOrder>(order_at(abscissa_.last));
        warn_of_slowest_channel(dc);
    }

    /// gds counts beside gm, since a channel without a drain voltage has a delay too.
    void warn_of_slowest_channel(DynamicCircuit& dc) {
        constexpr double least_channel = 1e-7;  // [S] With less it holds too little charge for its delay to show.
        const Element* slowest = nullptr;
        double lowest_ft = std::numeric_limits<double>::infinity();
        std::vector<AdmittanceSeries<Pack>> load(mosfet.layout.load_size());
        for (std::size_t i = 0; i < equations().terms.size(); ++i) {
            const Term& term = equations().terms[i];
            if (term.type != &mosfet || !dc.element(i).non_quasi_static()) continue;
            dc.element(i).load_series(load);
            const auto slope = [&](std::size_t terminal, std::size_t port) { return load[4 * terminal + 1 + port]; };
            const double channel = std::abs(slope(drain_terminal, 0)[0][0]) + std::abs(slope(drain_terminal, 1)[0][0]);
            const double ft = channel / (2.0 * std::numbers::pi * slope(gate_terminal, 0)[1][0]);
            if (!(channel > least_channel && ft < lowest_ft)) continue;
            slowest = &netlist().elements[term.element];
            lowest_ft = ft;
        }
        if (slowest != nullptr && !is_quasi_static_at(abscissa_.last, lowest_ft))
            warnings_.push_back(quasi_static_warning(netlist(), *slowest, abscissa_.last, lowest_ft));
    }

    SourceLocation where_;
    DeckFrequencies grid_;
    const SimulationOptions& options_;
    Abscissa abscissa_;
    StartPlan start_;
    MatrixPlan pivots_;
    std::vector<Diagnostic> warnings_;
};

/// What a run asks of the circuit.
struct FrequencyRequest {
    std::vector<std::size_t> inputs{};
    std::vector<Output> outputs{};
    std::size_t signals = 0;  ///< The first curves; the sink gets these.
    std::size_t curves = 0;
    bool with_noise = false;
};

class FrequencyRun : public AnalysisRun {
public:
    void run(std::span<const Pack> normals, PointSink& sink, std::vector<LaneFailure>& failures) final {
        const PackMask solved = start_.solve(normals, failures);
        if (!any(solved)) return;
        DynamicCircuit& dc = start_.circuit();
        dc.update_voltages();
        circuit_.hold([&](const Term& term) { return dc.bias_of(term, dc.voltages); });
        // A series errs by (omega tau)^2 of the loss that the resistors cause, which may be all that damps a tank.
        constexpr double waveform_accuracy = 1e-7;
        // At a pole or zero on the axis a phase turns by pi, and a trace of loss says which way.
        constexpr double least_loss = 1e-12;
        const bool measures = use_ == PointUse::measures;
        if (!with_noise_)
            circuit_.expand(0.5 * std::sqrt(measures ? accuracy() : waveform_accuracy), measures ? least_loss : 0.0);
        take_samples(start_.samples());
        std::fill(curves_.begin(), curves_.end(), Curve{});
        if (measures) {
            walk_freely(solved, sink, failures);
        } else {
            walk_the_grid(solved, sink, failures);
        }
    }

protected:
    /// `analysis` must outlive this. Throws InputError if its grid has too many points for waveforms.
    FrequencyRun(const FrequencyAnalysis& analysis, FrequencyRequest request, PointUse use)
        : analysis_(analysis),
          use_(use),
          with_noise_(request.with_noise),
          start_(analysis.start_),
          circuit_(analysis.equations(), analysis.pivots_, start_.samples(), request.inputs,
                   std::move(request.outputs)),
          curves_(request.curves + 1),
          signals_(request.signals) {
        const std::size_t allowed = analysis.options_.max_points;
        if (use == PointUse::measures || analysis.grid_.count() <= static_cast<double>(allowed)) return;
        analysis.fail("the line has " + format_number(analysis.grid_.count()) + " frequencies, and " +
                          std::to_string(allowed) + " are allowed",
                      "ask for fewer, or allow more with --max-points (SimulationOptions::max_points)");
    }

    [[nodiscard]] double accuracy() const { return analysis_.options_.accuracy; }

private:
    virtual void take_samples(const Samples& /*samples*/) {}
    /// With the circuit factorised at the next frequency.
    virtual void read(SmallSignalCircuit& circuit, std::span<Curve> curves) = 0;

    /// Returns those of `lanes` that have a solution. The last curve watches the circuit's poles.
    PackMask evaluate(const Pack& frequency, const PackMask& lanes, std::vector<LaneFailure>& failures) {
        circuit_.factorise(frequency, lanes);
        curves_.back() = {circuit_.log_determinant(), singularity_tolerance};
        read(circuit_, curves_);
        for (std::size_t i = 0; i < signals_.size(); ++i) signals_[i] = curves_[i].value;
        const PackMask solved = is_finite(curves_.back().value);
        fail_lanes(failures, lanes && !solved, "the circuit has no solution at one of the frequencies",
                   "start above 0 Hz, and give each resonator some loss");
        return lanes && solved;
    }

    void walk_the_grid(PackMask running, PointSink& sink, std::vector<LaneFailure>& failures) {
        const DeckFrequencies& grid = analysis_.grid_;
        for (std::size_t i = 0; static_cast<double>(i) < grid.count() && any(running); ++i) {
            running = evaluate(grid[i], running, failures);
            running = running && sink.take({grid[i], signals_, running});
            for (Curve& curve : curves_) curve.before = curve.value;
        }
    }

    void walk_freely(PackMask running, PointSink& sink, std::vector<LaneFailure>& failures) {
        constexpr double run_up = 1e-9;  // Measures need a step, even on a line with one frequency.
        const double last = analysis_.abscissa_.last;
        FrequencySpacing spacing(std::min(analysis_.abscissa_.first, (1.0 - run_up) * last), last, accuracy(),
                                 curves_.size());
        for (std::size_t attempts = 0; any(running) && attempts < analysis_.options_.max_points; ++attempts) {
            const Pack frequency = spacing.frequency();
            running = evaluate(frequency, running, failures);
            const PackMask kept = spacing.judge(curves_, running);
            if (!any(kept)) continue;
            const PackMask wanted = sink.take({frequency, signals_, kept});
            running = running && (!kept || (wanted && frequency < last));
        }
        fail_lanes(failures, running, "the analysis needs more frequencies than are allowed",
                   "ask for less accuracy, or allow more with --max-points");
    }

    const FrequencyAnalysis& analysis_;
    PointUse use_;
    bool with_noise_;
    StartSolver start_;
    SmallSignalCircuit circuit_;
    std::vector<Curve> curves_;
    std::vector<Pack> signals_;
};

/// For a run of complex signals: after their own curves comes one for the zeros of each phase.
[[nodiscard]] inline FrequencyRequest request_for_parts(const std::vector<Signal>& signals) {
    const auto is_phase = [](const Signal& signal) { return signal.input.part == spice::MeasureInput::Part::phase; };
    const auto phases = static_cast<std::size_t>(std::count_if(signals.begin(), signals.end(), is_phase));
    return {.signals = signals.size(), .curves = signals.size() + phases};
}

/// Fills those curves from a phasor for each signal.
inline void read_parts(const std::vector<Signal>& signals, std::span<const Phasor> phasors, double accuracy,
                       std::span<Curve> curves) {
    std::size_t further = signals.size();
    for (std::size_t i = 0; i < signals.size(); ++i) {
        read_part(phasors[i], signals[i].input.part, accuracy, curves[i]);
        if (signals[i].input.part == spice::MeasureInput::Part::phase) read_zeros(phasors[i], curves[further++]);
    }
}

}  // namespace fetkit::inline FETKIT_ISA::detail
