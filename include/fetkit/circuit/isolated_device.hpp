#pragma once
/// One M or X instance of a deck on its own: nominal, its four terminals driven, and no gmin.

#include <fetkit/circuit/circuit.hpp>
#include <fetkit/circuit/system/newton.hpp>
#include <fetkit/model/bias.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/parallel.hpp>
#include <fetkit/spice/read.hpp>
#include <fetkit/spice/text/listing.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// All NaN if the internal nodes did not converge.
struct IvPoint {
    Currents<double> currents;
    double gm = 0.0;   ///< d id / d vg [S]; like the next two, of the whole terminal current.
    double gds = 0.0;  ///< d id / d vd [S]
    double gmb = 0.0;  ///< d id / d vb [S]
};

namespace detail {

/// The elements [first, end) of an instance, and their wiring to four driven nodes in the order of Terminal.
struct DeviceWiring {
    std::size_t first = 0;
    std::size_t end = 0;
    Wiring wiring;
};

[[noreturn]] inline void throw_no_device(const Netlist& netlist, const std::string& name) {
    std::vector<std::string_view> known;
    const auto list = [&](const std::string& candidate) {
        if (candidate.find('.') == std::string::npos) known.emplace_back(candidate);
    };
    for (const Element& element : netlist.elements) {
        if (element.kind == ElementKind::mosfet) list(element.name);
    }
    for (const SubcircuitInstance& instance : netlist.instances) list(instance.name);
    throw InputError(
        whole_deck(netlist), "the deck has no transistor '" + name + "'",
        known.empty() ? "add an M or X line" : "name one of its M or X instances: " + spice::list_nearest(name, known));
}

/// For an X instance, `netlist` must have been read with DeckOptions::detach set to it.
[[nodiscard]] inline DeviceWiring wire_device(const Netlist& netlist, const std::string& name) {
    DeviceWiring device;
    std::vector<std::size_t> terminals;
    if (const SubcircuitInstance* const found = find_instance(netlist, name)) {
        const SubcircuitInstance& instance = *found;
        if (instance.nodes.size() != 4) {
            throw InputError(
                netlist.locate(instance.place),
                "'" + instance.name + "' has " + std::to_string(instance.nodes.size()) + " ports, not four",
                "wrap it in a subcircuit with the ports drain, gate, source and bulk");
        }
        device = {instance.first_element, instance.end_element,
                  wiring_of(netlist, instance.first_element, instance.end_element)};
        terminals = instance.nodes;
    } else if (const auto element = netlist.find_element(name)) {
        device = {*element, *element + 1, wiring_of(netlist, *element, *element + 1)};
        if (netlist.elements[*element].kind != ElementKind::mosfet) throw_no_device(netlist, name);
        for (const char* const terminal : {"drain", "gate", "source", "bulk"})
            terminals.push_back(device.wiring.add_node(terminal));
        device.wiring.parts.front().nodes = terminals;
    } else {
        throw_no_device(netlist, name);
    }
    for (const std::size_t node : terminals) device.wiring.drives.push_back({node});
    device.wiring.gmin = 0.0;
    return device;
}

/// Up to Pack::size biases at once.
inline void solve_biases(DcSolver& solver, std::span<const Bias<double>> biases, std::span<IvPoint> points) {
    constexpr double tolerance = 1e-10;  // [V] Conductances are taken one step before the end, so it must be tiny.
    const auto lanes_of = [&](double Bias<double>::*voltage) {
        return Pack::generate([&](std::size_t k) { return biases[std::min(k, biases.size() - 1)].*voltage; });
    };
    solver.drives()[drain_terminal] = lanes_of(&Bias<double>::vd);
    solver.drives()[gate_terminal] = lanes_of(&Bias<double>::vg);
    solver.drives()[source_terminal] = lanes_of(&Bias<double>::vs);
    solver.drives()[bulk_terminal] = lanes_of(&Bias<double>::vb);
    solver.start_at(0.5);
    const Pack sign = select(solver.solve(tolerance), -1.0, no_result);  // A drive's own current runs the other way.
    const std::size_t drives = solver.equations().wiring.parts.size();
    std::array<Pack, 4> conductances{};
    for (const std::size_t terminal : {drain_terminal, gate_terminal, bulk_terminal}) {
        std::array<Pack, 4> unit{};
        unit[terminal] = 1.0;
        conductances[terminal] = solver.source_response(unit)[drives + drain_terminal];
    }
    const std::span<const Pack> currents = solver.source_currents();
    for (std::size_t k = 0; k < biases.size(); ++k) {
        const auto into = [&](const Pack& value) { return sign[k] * value[k] + 0.0; };  // Adding 0 turns -0 into 0.
        points[k] = {{into(currents[drives + drain_terminal]), into(currents[drives + gate_terminal]),
                      into(currents[drives + source_terminal]), into(currents[drives + bulk_terminal])},
                     into(conductances[gate_terminal]),
                     into(conductances[drain_terminal]),
                     into(conductances[bulk_terminal])};
    }
}

}  // namespace detail

class IsolatedDevice {
public:
    /// Takes the instance `name` out of a deck, which needs no sources. An X instance must have four ports: drain,
    /// gate, source and bulk. Throws InputError.
    IsolatedDevice(const std::filesystem::path& deck, const std::string& name, DeckOptions reading = {},
                   const CircuitOptions& options = {})
        : IsolatedDevice(read(deck, name, std::move(reading), options)) {}

    /// The same instance at another temperature [K]. The deck is read again only if its own values depend on that.
    [[nodiscard]] IsolatedDevice at_temperature(double kelvin) const {
        const Origin& origin = *origin_;
        if (!origin.netlist.depends_on_temperature) return {origin_, kelvin};
        DeckOptions reading = origin.reading;
        reading.temperature = kelvin;
        return {origin.netlist.files().front(), reading.detach, reading, origin.options};
    }

    [[nodiscard]] const Netlist& netlist() const { return deck_->netlist; }
    [[nodiscard]] std::vector<Diagnostic> warnings() const { return detail::warnings_of(*deck_); }

    /// One point for each bias, on packs and `threads` threads (0: one a core).
    [[nodiscard]] std::vector<IvPoint> sweep(std::span<const Bias<double>> biases, std::size_t threads = 0) const {
        constexpr std::size_t block = 2048;
        std::vector<IvPoint> points(biases.size());
        parallel_for((biases.size() + block - 1) / block, threads, [&](std::size_t index, std::size_t /*worker*/) {
            detail::Samples samples(*deck_);
            detail::DcSolver solver(*equations_, samples);
            const std::size_t end = std::min(biases.size(), (index + 1) * block);
            for (std::size_t first = index * block; first < end; first += Pack::size) {
                const std::size_t count = std::min(Pack::size, end - first);
                detail::solve_biases(solver, biases.subspan(first, count), std::span(points).subspan(first, count));
            }
        });
        return points;
    }

private:
    struct Origin {
        Netlist netlist;  ///< As read: which overrides serve depends on the temperature.
        DeckOptions reading;
        CircuitOptions options;
    };

    [[nodiscard]] static std::shared_ptr<const Origin> read(const std::filesystem::path& deck, const std::string& name,
                                                            DeckOptions reading, const CircuitOptions& options) {
        reading.vary = Vary::none;
        reading.detach = name;
        return std::make_shared<const Origin>(Origin{read_deck(deck, reading), reading, options});
    }

    explicit IsolatedDevice(const std::shared_ptr<const Origin>& origin)
        : IsolatedDevice(origin, origin->netlist.temperature) {}

    IsolatedDevice(std::shared_ptr<const Origin> origin, double kelvin) : origin_(std::move(origin)) {
        detail::BoundDeck bound{origin_->netlist};
        bound.netlist.temperature = kelvin;
        detail::DeviceWiring device = detail::wire_device(bound.netlist, origin_->reading.detach);
        detail::apply_overrides(bound.netlist, origin_->options.overrides, device.first, device.end);
        bound.transistors = detail::bind_transistors(bound.netlist, origin_->options, device.first, device.end);
        equations_ = std::make_shared<const detail::Equations>(bound.netlist, std::move(device.wiring));
        deck_ = std::make_shared<const detail::BoundDeck>(std::move(bound));
    }

    std::shared_ptr<const Origin> origin_;
    std::shared_ptr<const detail::BoundDeck> deck_;
    std::shared_ptr<const detail::Equations> equations_;
};

}  // namespace fetkit::inline FETKIT_ISA
