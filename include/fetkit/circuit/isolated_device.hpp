#pragma once
/// One M or X instance of a deck on its own: nominal, its four terminals driven, and no gmin.

#include <fetkit/circuit/analyses/device_sweep.hpp>
#include <fetkit/circuit/circuit.hpp>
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

/// All NaN if the internal nodes did not converge.
struct IvPoint {
    Currents<double> currents;
    double gm = 0.0;   ///< d id / d vg [S]; like the next two, of the whole terminal current.
    double gds = 0.0;  ///< d id / d vd [S]
    double gmb = 0.0;  ///< d id / d vb [S]
};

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

    /// The same with charges, capacitances, and the noise at `frequency` [Hz]. Of a subcircuit, vth and vdsat are its
    /// largest transistor's. The options must have come from with_charges(). Throws InputError.
    [[nodiscard]] std::vector<SmallSignal<>> small_signal(std::span<const Bias<double>> biases, double frequency = 1e3,
                                                          std::size_t threads = 0) const {
        if (!(frequency > 0.0 && is_finite(frequency))) {
            throw InputError("the frequency is " + format_number(frequency) + " Hz", "give a positive one");
        }
        const detail::Equations equations(netlist(), detail::wire_device(netlist(), origin_->reading.detach,
                                                                         deck_->extra_elements, detail::Regime::dynamic)
                                                         .wiring);
        std::vector<SmallSignal<>> points(biases.size());
        for_each_block(biases.size(), threads, [&](std::size_t begin, std::size_t end) {
            detail::Samples samples(*deck_);
            detail::DcSolver solver(equations, samples);
            detail::DeviceCharges charges(solver, samples);
            for (std::size_t first = begin; first < end; first += Pack::size) {
                const std::size_t count = std::min(Pack::size, end - first);
                detail::spread_lanes(
                    charges.read(detail::solve_biases(solver, biases.subspan(first, count)), frequency),
                    std::span(points).subspan(first, count));
            }
        });
        return points;
    }

    /// What to know before trusting small_signal() at `frequency` [Hz], where its highest ft was `highest_ft` [Hz].
    [[nodiscard]] std::vector<Diagnostic> warnings_at(double frequency, double highest_ft) const {
        // The channel's delay is below 1 / (2 pi ft), so up to this share of ft it moves no admittance by over a few
        // per cent.
        constexpr double quasi_static_share = 0.1;
        if (frequency <= quasi_static_share * highest_ft) return {};
        detail::Samples samples(*deck_);
        for (const detail::Term& term : equations_->terms) {
            if (!samples.charges(term.element, *term.type).non_quasi_static()) continue;
            const Element& element = netlist().elements[term.element];
            return {{netlist().locate(element.place),
                     "'" + element.name +
                         "' asks for a non-quasi-static channel but runs quasi-statically, which matters at " +
                         format_number(frequency, 3) + " Hz: its ft is at most " + format_number(highest_ft, 3) + " Hz",
                     "stay below a tenth of ft, or use a simulator that has the model's non-quasi-static part"}};
        }
        return {};
    }

private:
    template <class Work>
    static void for_each_block(std::size_t size, std::size_t threads, const Work& work) {
        constexpr std::size_t block = 2048;  // Long enough to hide the set-up of a solver.
        parallel_for((size + block - 1) / block, threads, [&](std::size_t index, std::size_t /*worker*/) {
            work(index * block, std::min(size, (index + 1) * block));
        });
    }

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
        detail::BoundDeck bound{.netlist = origin_->netlist, .extra_elements = origin_->options.elements};
        bound.netlist.temperature = kelvin;
        detail::DeviceWiring device = detail::wire_device(bound.netlist, origin_->reading.detach, bound.extra_elements);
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
