#pragma once

#include <fetkit/circuit/analyses/device_sweep.hpp>
#include <fetkit/circuit/analyses/quasi_static.hpp>
#include <fetkit/circuit/circuit.hpp>
#include <fetkit/circuit/isolated_device.hpp>
#include <fetkit/circuit/system/device_wiring.hpp>
#include <fetkit/circuit/system/newton.hpp>
#include <fetkit/model/bias.hpp>
#include <fetkit/model/small_signal_values.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/parallel.hpp>
#include <fetkit/spice/read.hpp>

#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

FETKIT_ENTRY IsolatedDevice::IsolatedDevice(const std::filesystem::path& deck, const std::string& name,
                                            DeckOptions reading, const CircuitOptions& options)
    : IsolatedDevice(read(deck, name, std::move(reading), options)) {}

FETKIT_ENTRY IsolatedDevice IsolatedDevice::at_temperature(double kelvin) const {
    const Origin& origin = *origin_;
    if (!origin.netlist.depends_on_temperature) return {origin_, kelvin};
    DeckOptions reading = origin.reading;
    reading.temperature = kelvin;
    return {origin.netlist.files().front(), reading.detach, reading, origin.options};
}

FETKIT_ENTRY std::vector<IvPoint> IsolatedDevice::sweep(std::span<const Bias<double>> biases,
                                                        std::size_t threads) const {
    std::vector<IvPoint> points(biases.size());
    for_each_block(biases.size(), threads, [&](std::size_t begin, std::size_t end) {
        detail::Samples samples(*deck_);
        detail::DcSolver solver(*equations_, samples);
        for (std::size_t first = begin; first < end; first += Pack::size) {
            const std::size_t count = std::min(Pack::size, end - first);
            const auto [i, slopes] = detail::solve_biases(solver, biases.subspan(first, count));
            const auto& g = slopes[detail::drain_terminal];
            for (std::size_t k = 0; k < count; ++k) {
                points[first + k] = {{i[0][k], i[1][k], i[2][k], i[3][k]},
                                     g[detail::gate_terminal][k],
                                     g[detail::drain_terminal][k],
                                     g[detail::bulk_terminal][k]};
            }
        }
    });
    return points;
}

FETKIT_ENTRY std::vector<SmallSignal<>> IsolatedDevice::small_signal(std::span<const Bias<double>> biases,
                                                                     double frequency, std::size_t threads) const {
    if (!(frequency > 0.0 && is_finite(frequency))) {
        throw InputError("the frequency is " + format_number(frequency) + " Hz", "give a positive one");
    }
    const detail::Equations equations(
        netlist(),
        detail::wire_device(netlist(), origin_->reading.detach, deck_->extra_elements, detail::Regime::dynamic).wiring);
    std::vector<SmallSignal<>> points(biases.size());
    for_each_block(biases.size(), threads, [&](std::size_t begin, std::size_t end) {
        detail::Samples samples(*deck_);
        detail::DcSolver solver(equations, samples);
        detail::DeviceCharges charges(solver, samples);
        for (std::size_t first = begin; first < end; first += Pack::size) {
            const std::size_t count = std::min(Pack::size, end - first);
            detail::spread_lanes(charges.read(detail::solve_biases(solver, biases.subspan(first, count)), frequency),
                                 std::span(points).subspan(first, count));
        }
    });
    return points;
}

FETKIT_ENTRY std::vector<Diagnostic> IsolatedDevice::warnings_at(double frequency, double highest_ft) const {
    if (detail::is_quasi_static_at(frequency, highest_ft)) return {};
    detail::Samples samples(*deck_);
    for (const detail::Term& term : equations_->terms) {
        if (!samples.charges(term.element, *term.type).non_quasi_static()) continue;
        return {detail::quasi_static_warning(netlist(), netlist().elements[term.element], frequency, highest_ft)};
    }
    return {};
}

FETKIT_ENTRY IsolatedDevice::IsolatedDevice(const std::shared_ptr<const Origin>& origin)
    : IsolatedDevice(origin, origin->netlist.temperature) {}

FETKIT_ENTRY IsolatedDevice::IsolatedDevice(std::shared_ptr<const Origin> origin, double kelvin)
    : origin_(std::move(origin)) {
    detail::BoundDeck bound{.netlist = origin_->netlist, .extra_elements = origin_->options.elements};
    bound.netlist.temperature = kelvin;
    detail::DeviceWiring device = detail::wire_device(bound.netlist, origin_->reading.detach, bound.extra_elements);
    detail::apply_overrides(bound.netlist, origin_->options.overrides, device.first, device.end);
    bound.transistors = detail::bind_transistors(bound.netlist, origin_->options, device.first, device.end);
    equations_ = std::make_shared<const detail::Equations>(bound.netlist, std::move(device.wiring));
    deck_ = std::make_shared<const detail::BoundDeck>(std::move(bound));
}

FETKIT_ENTRY std::shared_ptr<const IsolatedDevice::Origin> IsolatedDevice::read(const std::filesystem::path& deck,
                                                                                const std::string& name,
                                                                                DeckOptions reading,
                                                                                const CircuitOptions& options) {
    reading.vary = Vary::none;
    reading.detach = name;
    return std::make_shared<const Origin>(Origin{read_deck(deck, reading), reading, options});
}

}  // namespace fetkit::inline FETKIT_ISA
