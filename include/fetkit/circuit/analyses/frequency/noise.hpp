#pragma once
/// `.noise`: the density at an output [V/sqrt(Hz)], each device's share of it, and the same referred to an input.

#include <fetkit/circuit/analyses/frequency/frequency_analysis.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#include <cstddef>
#include <limits>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

class NoiseRun final : public FrequencyRun {
public:
    /// What a signal is, if not the share of the term with that number.
    enum : std::size_t { at_output = no_index - 1, at_input = no_index };

    NoiseRun(const FrequencyAnalysis& analysis, std::size_t source, const Output& output,
             std::vector<std::size_t> wanted, PointUse use)
        : FrequencyRun(analysis, {{source}, {output}, wanted.size(), wanted.size(), true}, use),
          wanted_(std::move(wanted)),
          shares_(analysis.equations().terms.size()) {}

private:
    void read(SmallSignalCircuit& circuit, std::span<Curve> curves) override {
        circuit.find_gains_to(0);
        Pack total = 0.0;
        for (std::size_t term = 0; term < shares_.size(); ++term) total += shares_[term] = circuit.noise_of(term);
        const Phasor gain = circuit.gain(0, 0);
        for (std::size_t i = 0; i < wanted_.size(); ++i) {
            const Pack density = wanted_[i] < shares_.size() ? shares_[wanted_[i]] : total;
            const Pack divisor = wanted_[i] == at_input ? magnitude(gain.value) : Pack(1.0);
            const Pack rounding = wanted_[i] == at_input ? gain.rounding / divisor : Pack(0.0);
            curves[i].value = sqrt(select(density < 0.0, 0.0, density)) / divisor;  // Rounding may leave it below.
            // One over a gain that is all rounding scatters without bound.
            curves[i].allowed = select(rounding < 1.0, (curve_share * accuracy() + rounding) * curves[i].value,
                                       std::numeric_limits<double>::infinity());
        }
    }

    std::vector<std::size_t> wanted_;
    std::vector<Pack> shares_;  ///< By term [V^2/Hz].
};

class Noise final : public FrequencyAnalysis {
public:
    Noise(const BoundDeck& deck, const Directive& line, const SimulationOptions& options)
        : FrequencyAnalysis(deck, line, options),
          source_(netlist().find_element(line.analysis.value().input).value()),
          output_(voltage_between(line.analysis.value().output, line.analysis.value().reference)) {
        if (!(line.analysis.value().frequencies.first.nominal > 0.0))
            fail(".noise starts at 0 Hz, where flicker noise has no value", "start above it");
        offer("onoise_spectrum", NoiseRun::at_output);
        offer("inoise_spectrum", NoiseRun::at_input);
        for (std::size_t term = 0; term < equations().terms.size(); ++term) {
            const Element& element = netlist().elements[equations().terms[term].element];
            if (element.resistor.flickers) {
                throw InputError(netlist().locate(element.place),
                                 "the flicker noise (kf) of '" + element.name + "' is not implemented",
                                 "set kf=0 on its model to do without it, or use ngspice");
            }
            if (may_be_noisy(element.kind)) offer("onoise_" + element.name, term);
        }
    }

    [[nodiscard]] std::string refusal_of(const spice::MeasureInput& input) const override {
        const bool known = input.kind == spice::MeasureInput::Kind::name && numbers_.contains(input.name);
        return known ? "" : ".noise gives onoise_spectrum and inoise_spectrum, and no voltage or current";
    }
    [[nodiscard]] std::vector<std::pair<std::string, spice::MeasureInput>> waveforms() const override {
        return offered_;
    }
    [[nodiscard]] std::unique_ptr<AnalysisRun> make_run(const std::vector<Signal>& signals,
                                                        PointUse use) const override {
        std::vector<std::size_t> wanted;
        wanted.reserve(signals.size());
        for (const Signal& signal : signals) wanted.push_back(numbers_.at(signal.input.name));
        return std::make_unique<NoiseRun>(*this, source_, output_, std::move(wanted), use);
    }

private:
    /// An element that the reader does not know runs only as a type of the caller's.
    [[nodiscard]] static bool may_be_noisy(ElementKind kind) {
        return kind == ElementKind::resistor || kind == ElementKind::mosfet || kind == ElementKind::unsupported;
    }

    void offer(const std::string& name, std::size_t number) {
        offered_.emplace_back(name, spice::MeasureInput{.kind = spice::MeasureInput::Kind::name, .name = name});
        numbers_.emplace(name, number);
    }

    std::size_t source_;
    Output output_;
    std::vector<std::pair<std::string, spice::MeasureInput>> offered_;
    std::map<std::string, std::size_t> numbers_;  ///< As NoiseRun counts them.
};

}  // namespace fetkit::inline FETKIT_ISA::detail
