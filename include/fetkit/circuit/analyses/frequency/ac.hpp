#pragma once
/// `.ac`: the response to all the sources that have an `ac` part, together.

#include <fetkit/circuit/analyses/frequency/frequency_analysis.hpp>
#include <fetkit/circuit/analyses/node_signals.hpp>
#include <fetkit/numeric/config.hpp>

#include <cstddef>
#include <memory>
#include <numbers>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

class AcRun final : public FrequencyRun {
public:
    AcRun(const FrequencyAnalysis& analysis, const std::vector<std::size_t>& sources,
          const std::vector<Signal>& signals, PointUse use)
        : FrequencyRun(analysis, request(analysis, sources, signals), use), sources_(sources), signals_(signals) {}

private:
    [[nodiscard]] static FrequencyRequest request(const FrequencyAnalysis& analysis,
                                                  const std::vector<std::size_t>& sources,
                                                  const std::vector<Signal>& signals) {
        FrequencyRequest wanted = request_for_parts(signals);
        wanted.inputs = sources;
        for (const Signal& signal : signals) {
            if (signal.input.kind == spice::MeasureInput::Kind::voltage) {
                wanted.outputs.push_back(voltage_between(signal.input.node, signal.input.reference));
                continue;
            }
            const std::size_t element = analysis.netlist().find_element(signal.input.name).value();
            wanted.outputs.push_back(
                current_through(analysis.equations(), element, analysis.netlist().elements[element].multiplier));
        }
        return wanted;
    }

    void take_samples(const Samples& samples) override {
        drives_.clear();
        for (const std::size_t source : sources_) {
            const spice::Stimulus& stimulus = samples.deck().netlist.elements[source].stimulus.value();
            const Pack angle = samples.value(stimulus.ac_phase) * (std::numbers::pi / 180.0);
            drives_.push_back(samples.value(stimulus.ac_size) * Complex<Pack>{cos(angle), sin(angle)});
        }
    }

    void read(SmallSignalCircuit& circuit, std::span<Curve> curves) override {
        read_parts(signals_, circuit.respond(drives_), accuracy(), curves);
    }

    std::vector<std::size_t> sources_;
    std::vector<Signal> signals_;
    std::vector<Complex<Pack>> drives_;
};

class Ac final : public FrequencyAnalysis {
public:
    Ac(const BoundDeck& deck, const Directive& line, const SimulationOptions& options)
        : FrequencyAnalysis(deck, line, options) {
        for (std::size_t i = 0; i < netlist().elements.size(); ++i) {
            const auto& stimulus = netlist().elements[i].stimulus;
            if (stimulus && (stimulus->ac_size.varies() || stimulus->ac_size.nominal != 0.0)) sources_.push_back(i);
        }
        if (sources_.empty())
            warn("no source has an ac value, so all of .ac is zero", "add 'ac 1' to the input's line");
    }

    [[nodiscard]] std::string refusal_of(const spice::MeasureInput& input) const override {
        return refusal_of_node_signal(netlist(), equations(), input, true);
    }
    [[nodiscard]] std::vector<std::pair<std::string, spice::MeasureInput>> waveforms() const override {
        return node_waveforms(netlist(), equations());
    }
    [[nodiscard]] bool is_complex() const override { return true; }
    [[nodiscard]] std::unique_ptr<AnalysisRun> make_run(const std::vector<Signal>& signals,
                                                        PointUse use) const override {
        return std::make_unique<AcRun>(*this, sources_, signals, use);
    }

private:
    std::vector<std::size_t> sources_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
