#pragma once
/// `.tran`. Each lane has its own time and step and stops on its own, so a sample never depends on its neighbours.

#include <fetkit/circuit/analyses/analysis.hpp>
#include <fetkit/circuit/analyses/dynamic_start.hpp>
#include <fetkit/circuit/analyses/node_signals.hpp>
#include <fetkit/circuit/analyses/transient/initial_conditions.hpp>
#include <fetkit/circuit/analyses/transient/integrator.hpp>
#include <fetkit/circuit/analyses/transient/readings.hpp>
#include <fetkit/circuit/analyses/transient/step_control.hpp>
#include <fetkit/circuit/analyses/transient/stimuli.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

class TransientRun final : public AnalysisRun {
public:
    TransientRun(const StartPlan& plan, const spice::TimeSpan& span, const SimulationOptions& options,
                 const std::vector<Signal>& signals)
        : span_(span),
          max_points_(options.max_points),
          angle_(step_angle(step_tolerance(options.accuracy))),
          start_(plan),
          stimuli_(start_.samples(), span),
          integrator_(start_.circuit(), stimuli_, step_tolerance(options.accuracy)),
          readings_(plan.deck().netlist, plan.equations(), signals) {}

    void run(std::span<const Pack> normals, PointSink& sink, std::vector<LaneFailure>& failures) override {
        PackMask running = start_.solve(normals, failures);
        const PackMask sound = stimuli_.load();
        fail_lanes(failures, !sound, "the times of a source's waveform are out of order",
                   "check the size of their variation");
        running = running && sound;
        const double stop = span_.stop.nominal;
        // A current jumps at a corner, and the first step smears that.
        const double first_share = readings_.reads_currents() ? 1e-3 : 2e-2;
        TrailPositions times;
        StepControl control(stop);
        Pack corner = stimuli_.next_corner(0.0);
        running = begin(running, failures);
        const TrailStep no_past = times.step_to(0.0);
        times.advance(0.0, true);
        running = running && sink.take({0.0, readings_.read(start_.circuit(), no_past, true, false), running, true});
        control.restart(true, corner, first_share);
        for (std::size_t attempts = 0; any(running) && attempts < max_points_; ++attempts) {
            const Pack time = select(
                running, control.next_time(times.last(), corner, angle_ / stimuli_.pace(times.last()) + 1e-12 * stop),
                times.last() + 1e-9 * stop);  // A lane that has stopped stays where it is calm.
            const TrailStep step = times.step_to(time);
            const PackMask jumped = control.jumping();
            const PackMask accepted =
                control.judge(running, step, integrator_.attempt(time, step, control), corner - times.last());
            integrator_.finish(step, accepted, jumped);
            times.advance(time, accepted);
            const PackMask bends = accepted && (jumped || time == corner);
            if (any(accepted)) {
                const std::span<const Pack> signals =
                    readings_.read(start_.circuit(), step, accepted, integrator_.trapezoidal());
                running = running && sink.take({time, signals, accepted, bends}) && times.last() < stop;
            }
            if (any(bends)) {
                times.restart(bends);
                corner = select(bends, stimuli_.next_corner(times.last()), corner);
                control.restart(bends && !jumped, corner - times.last(), first_share);
            }
            const PackMask stalled = running && control.stalled();
            fail_lanes(failures, stalled, "the time step became too small",
                       "give each node some capacitance, and look for values that grow without bound");
            running = running && !stalled;
        }
        fail_lanes(failures, running, "the transient needs more time points than are allowed",
                   "shorten it, ask for less accuracy, or allow more with --max-points");
    }

private:
    /// Leaves the circuit loaded at time 0. Returns the lanes in which that worked.
    PackMask begin(const PackMask& lanes, std::vector<LaneFailure>& failures) {
        DynamicCircuit& circuit = start_.circuit();
        const PackMask begun = span_.uic ? leave_initial_conditions(lanes, failures) : lanes;
        circuit.load({});
        stimuli_.drive_currents(0.0, circuit);
        circuit.move(std::vector<Pack>(circuit.point.unknowns.size(), 0.0), true, 0.0);
        integrator_.start();
        return begun;
    }

    /// The values given seldom fit the circuit, so a jump follows them that takes no time.
    PackMask leave_initial_conditions(const PackMask& lanes, std::vector<LaneFailure>& failures) {
        DynamicCircuit& circuit = start_.circuit();
        load_initial_conditions(circuit, start_.samples());
        integrator_.start();
        TrailPositions times;
        times.advance(0.0, true);
        StepControl control(span_.stop.nominal);
        control.begin_jump(lanes, span_.stop.nominal);
        const TrailStep step = times.step_to(control.next_time(0.0, span_.stop.nominal, span_.stop.nominal));
        PackMask left = lanes;
        while (any(left && !control.stalled())) {
            const PackMask landed =
                control.judge(left, step, integrator_.attempt(0.0, step, control), span_.stop.nominal);
            integrator_.finish(step, landed, left);
            left = left && !landed;
        }
        fail_lanes(failures, left, "no solution follows from the initial conditions",
                   "give more of them, or leave uic out");
        integrator_.return_to_past();
        circuit.forget_internal_nodes(true);
        circuit.load({});
        return lanes && !left;
    }

    spice::TimeSpan span_;
    std::size_t max_points_;
    double angle_;
    StartSolver start_;
    Stimuli stimuli_;
    Integrator integrator_;
    TransientReadings readings_;
};

class Transient final : public Analysis {
public:
    /// `options` must outlive this. Throws InputError if the line cannot be run.
    Transient(const BoundDeck& deck, const Directive& line, const SimulationOptions& options)
        : span_(line.analysis.value().time),
          options_(options),
          abscissa_{"time", "s", span_.start.nominal, span_.stop.nominal},
          start_(at_time_zero(deck, line), span_.uic ? StartKind::unsolved : StartKind::clamped) {
        static_cast<void>(StartSolver(start_));  // An element without charges fails here, not in a thread.
    }

    [[nodiscard]] const Abscissa& abscissa() const override { return abscissa_; }
    [[nodiscard]] std::vector<Diagnostic> warnings() const override { return start_.warnings(); }
    [[nodiscard]] std::string refusal_of(const spice::MeasureInput& input) const override {
        return refusal_of_node_signal(start_.deck().netlist, start_.equations(), input, false);
    }
    [[nodiscard]] bool offers_integral_of(const spice::MeasureInput& input) const override {
        return input.kind == spice::MeasureInput::Kind::current &&
               start_.equations().wiring.parts[start_.deck().netlist.find_element(input.name).value()].sets_voltage();
    }
    [[nodiscard]] std::vector<std::pair<std::string, spice::MeasureInput>> waveforms() const override {
        return node_waveforms(start_.deck().netlist, start_.equations());
    }
    [[nodiscard]] std::unique_ptr<AnalysisRun> make_run(const std::vector<Signal>& signals,
                                                        PointUse /*use*/) const override {
        return std::make_unique<TransientRun>(start_, span_, options_, signals);
    }

private:
    /// The deck with each source at its waveform's first level, which need not be its DC value.
    [[nodiscard]] BoundDeck at_time_zero(BoundDeck deck, const Directive& line) const {
        const double stop = span_.stop.nominal;
        double points = 0.0;
        for (Element& element : deck.netlist.elements) {
            if (element.stimulus && !element.refusal.empty()) {
                throw InputError(deck.netlist.locate(element.place),
                                 "'" + element.name + "' cannot drive a transient: " + element.refusal,
                                 "use pulse, pwl, sin, exp or sffm, or --simulator ngspice");
            }
            if (!moves_in_time(element)) continue;
            const spice::Stimulus& stimulus = element.stimulus.value();
            const Waveform wave(
                stimulus, [](const Value& value) { return value.nominal; }, span_.step.nominal, stop);
            if (!wave.sound()) {
                throw InputError(deck.netlist.locate(element.place),
                                 "the waveform of '" + element.name + "' has a negative time", "correct it");
            }
            const Value& first = stimulus.arguments.at(stimulus.shape == spice::WaveShape::pwl ? 1 : 0);
            element.value = wave.at(0.0) == first.nominal ? first : Value{wave.at(0.0)};
            points = std::max(points, wave.least_points(stop, step_angle(step_tolerance(options_.accuracy))));
        }
        if (points > static_cast<double>(options_.max_points)) {
            throw InputError(deck.netlist.locate(line.place),
                             "the sources need at least " + format_number(points, 2) + " time points, and " +
                                 std::to_string(options_.max_points) + " are allowed",
                             "shorten the run, or allow more with --max-points (SimulationOptions::max_points)");
        }
        return deck;
    }

    spice::TimeSpan span_;
    const SimulationOptions& options_;
    Abscissa abscissa_;
    StartPlan start_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
