#pragma once
/// `.sp`: the S-parameters between the V sources that have a `portnum`, each at its own z0.
///
/// Port j's source gives one volt and the others none. With the voltage V_i across port i, Kurokawa's power waves for
/// real references give S_ij = (2 V_i - delta_ij) sqrt(z0_j / z0_i).

#include <fetkit/circuit/analyses/frequency/frequency_analysis.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

struct Port {
    std::size_t source = 0;
    Output voltage{};
    double impedance = 0.0;  ///< [ohm]
};

/// Ports are counted from 0. Without a column it is the row's impedance.
struct ScatteringEntry {
    std::size_t row = 0;
    std::size_t column = no_index;
};

class ScatteringRun final : public FrequencyRun {
public:
    /// `ports` must outlive this. There is an entry for each signal.
    ScatteringRun(const FrequencyAnalysis& analysis, std::span<const Port> ports, const std::vector<Signal>& signals,
                  std::vector<ScatteringEntry> entries, PointUse use)
        : FrequencyRun(analysis, request(ports, signals), use),
          ports_(ports),
          signals_(signals),
          entries_(std::move(entries)),
          drives_(ports.size()) {
        for (const ScatteringEntry& entry : entries_) phasors_.push_back({{ports[entry.row].impedance}});
    }

private:
    [[nodiscard]] static FrequencyRequest request(std::span<const Port> ports, const std::vector<Signal>& signals) {
        FrequencyRequest wanted = request_for_parts(signals);
        for (const Port& port : ports) {
            wanted.inputs.push_back(port.source);
            wanted.outputs.push_back(port.voltage);
        }
        return wanted;
    }

    void read(SmallSignalCircuit& circuit, std::span<Curve> curves) override {
        for (std::size_t j = 0; j < ports_.size(); ++j) {
            const auto in_column = [&](const ScatteringEntry& entry) { return entry.column == j; };
            if (std::none_of(entries_.begin(), entries_.end(), in_column)) continue;
            for (std::size_t i = 0; i < drives_.size(); ++i) drives_[i] = {i == j ? 1.0 : 0.0};
            const std::span<const Phasor> voltages = circuit.respond(drives_);
            for (std::size_t k = 0; k < entries_.size(); ++k) {
                if (!in_column(entries_[k])) continue;
                const std::size_t i = entries_[k].row;
                const double scale = 2.0 * std::sqrt(ports_[j].impedance / ports_[i].impedance);
                phasors_[k] = {scale * voltages[i].value - drives_[i], scale * voltages[i].rounding};
            }
        }
        read_parts(signals_, phasors_, accuracy(), curves);
    }

    std::span<const Port> ports_;
    std::vector<Signal> signals_;
    std::vector<ScatteringEntry> entries_;
    std::vector<Complex<Pack>> drives_;
    std::vector<Phasor> phasors_;  ///< By signal.
};

class Scattering final : public FrequencyAnalysis {
public:
    Scattering(const BoundDeck& deck, const Directive& line, const SimulationOptions& options)
        : FrequencyAnalysis(deck, line, options) {
        if (line.analysis.value().with_noise)
            fail("the noise parameters of .sp are not implemented", "leave its last value out, and use .noise");
        find_ports();
        for (std::size_t i = 0; i < ports_.size(); ++i) {
            for (std::size_t j = 0; j < ports_.size(); ++j)
                offer("s_" + std::to_string(i + 1) + '_' + std::to_string(j + 1), {i, j});
        }
        for (std::size_t i = 0; i < ports_.size(); ++i) offer("z0_" + std::to_string(i + 1), {i});
    }

    [[nodiscard]] std::string refusal_of(const spice::MeasureInput& input) const override {
        if (input.kind == spice::MeasureInput::Kind::name && entries_.contains(input.name)) return "";
        const std::string count = std::to_string(ports_.size());
        return ".sp gives only s_1_1 to s_" + count + '_' + count + ", as in vdb(s_1_1)";
    }
    [[nodiscard]] std::vector<std::pair<std::string, spice::MeasureInput>> waveforms() const override {
        return offered_;
    }
    [[nodiscard]] bool is_complex() const override { return true; }
    [[nodiscard]] std::unique_ptr<AnalysisRun> make_run(const std::vector<Signal>& signals,
                                                        PointUse use) const override {
        std::vector<ScatteringEntry> entries;
        entries.reserve(signals.size());
        for (const Signal& signal : signals) entries.push_back(entries_.at(signal.input.name));
        return std::make_unique<ScatteringRun>(*this, ports_, signals, std::move(entries), use);
    }

private:
    void find_ports() {
        std::multimap<std::size_t, std::size_t> by_number;
        for (std::size_t i = 0; i < netlist().elements.size(); ++i) {
            const auto& stimulus = netlist().elements[i].stimulus;
            if (stimulus && stimulus->port > 0) by_number.emplace(stimulus->port, i);
        }
        if (by_number.empty()) fail(".sp finds no port", "write each as Vname node node dc 0 portnum 1 z0 50");
        for (const auto& [number, index] : by_number) {
            const Element& source = netlist().elements[index];
            if (number != ports_.size() + 1) {
                throw InputError(netlist().locate(source.place),
                                 "'" + source.name + "' is port " + std::to_string(number) + ", where " +
                                     std::to_string(ports_.size() + 1) + " is due",
                                 "number the ports from 1, each once and without a gap");
            }
            const spice::Stimulus& port = source.stimulus.value();
            ports_.push_back({index, voltage_between(port.port_node, source.nodes[1]), port.port_impedance});
        }
    }

    void offer(const std::string& name, const ScatteringEntry& entry) {
        offered_.emplace_back(name, spice::MeasureInput{.kind = spice::MeasureInput::Kind::name, .name = name});
        entries_.emplace(name, entry);
    }

    std::vector<Port> ports_;
    std::vector<std::pair<std::string, spice::MeasureInput>> offered_;
    std::map<std::string, ScatteringEntry> entries_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
