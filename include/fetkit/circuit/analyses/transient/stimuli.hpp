#pragma once
/// The sources of a deck that move in time, for a pack of samples that each have their own time.

#include <fetkit/circuit/analyses/transient/waveform.hpp>
#include <fetkit/circuit/system/dynamic_circuit.hpp>
#include <fetkit/circuit/system/samples.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>

#include <algorithm>
#include <cstddef>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

[[nodiscard]] inline bool moves_in_time(const Element& element) {
    return element.stimulus && element.stimulus->shape != spice::WaveShape::constant;
}

class Stimuli {
public:
    /// `samples` must outlive this.
    Stimuli(const Samples& samples, const spice::TimeSpan& span)
        : samples_(samples), step_(span.step.nominal), stop_(span.stop.nominal), blur_(1e-14 * stop_) {
        const std::vector<Element>& elements = samples.deck().netlist.elements;
        for (std::size_t i = 0; i < elements.size(); ++i) {
            if (moves_in_time(elements[i])) sources_.push_back({i, &elements[i]});
        }
    }

    /// Follows the samples. Returns the lanes whose waveforms make sense.
    PackMask load() {
        for (Source& source : sources_) {
            if (source.lanes.size() == 1) continue;  // It is the same in every sample.
            source.lanes.clear();
            bool varies = false;
            for (std::size_t lane = 0; lane == 0 || (varies && lane < Pack::size); ++lane) {
                const auto number = [&](const Value& value) {
                    varies = varies || value.varies();
                    return samples_.value(value)[lane];
                };
                source.lanes.emplace_back(source.element->stimulus.value(), number, step_, stop_);
            }
        }
        return largest([](const Source&, const Waveform& wave, std::size_t) { return wave.sound() ? 0.0 : 1.0; },
                       0.0) == 0.0;
    }

    /// The largest swing of a voltage source [V].
    [[nodiscard]] Pack swing() const {
        return largest([](const Source& source, const Waveform& wave,
                          std::size_t) { return source.sets_voltage() ? wave.swing() : 0.0; },
                       0.0);
    }
    /// The end of the run counts as a corner.
    [[nodiscard]] Pack next_corner(const Pack& time) const {
        const Pack corner = -largest([&](const Source&, const Waveform& wave,
                                         std::size_t lane) { return -wave.next_corner(time[lane] + 20.0 * blur_); },
                                     -stop_);
        return select(corner > stop_ - 20.0 * blur_, stop_, corner);
    }
    [[nodiscard]] Pack pace(const Pack& time) const {
        return largest(
            [&](const Source&, const Waveform& wave, std::size_t lane) { return wave.pace(time[lane] + blur_); }, 0.0);
    }

    /// Before DynamicCircuit::load(): sets the voltage sources for these times.
    void drive_voltages(const Pack& time, DynamicCircuit& circuit) const {
        for (const Source& source : sources_) {
            if (source.sets_voltage()) circuit.shifts[source.index] = shift(source, time);
        }
    }
    /// After it: adds what the current sources carry beyond their DC values.
    void drive_currents(const Pack& time, DynamicCircuit& circuit) const {
        for (const Source& source : sources_) {
            if (source.sets_voltage()) continue;
            const Element& element = *source.element;
            LinearisedCircuit::send(element.multiplier * shift(source, time), {element.nodes[0], element.nodes[1]},
                                    circuit.currents);
        }
    }

private:
    struct Source {
        std::size_t index;
        const Element* element;
        std::vector<Waveform> lanes{};  ///< One serves all if nothing in it varies.

        [[nodiscard]] const Waveform& in(std::size_t lane) const { return lanes[std::min(lane, lanes.size() - 1)]; }
        [[nodiscard]] bool sets_voltage() const { return element->kind == ElementKind::voltage_source; }
    };

    template <class Quantity>
    [[nodiscard]] Pack largest(const Quantity& quantity, double least) const {
        return Pack::generate([&](std::size_t lane) {
            double value = least;
            for (const Source& source : sources_) value = std::max(value, quantity(source, source.in(lane), lane));
            return value;
        });
    }

    [[nodiscard]] Pack shift(const Source& source, const Pack& time) const {
        return Pack::generate([&](std::size_t lane) { return source.in(lane).at(time[lane] - blur_); }) -
               samples_.value(source.element->value);
    }

    const Samples& samples_;
    double step_;
    double stop_;
    double blur_;  ///< More than rounding moves a time [s], so that a step which ends on a jump does not see it.
    std::vector<Source> sources_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
