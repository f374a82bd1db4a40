#pragma once
/// One M or X instance of a deck on its own: nominal, its four terminals driven, and no gmin.

#include <fetkit/circuit/circuit.hpp>
#include <fetkit/model/bias.hpp>
#include <fetkit/model/small_signal_values.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/parallel.hpp>
#include <fetkit/spice/options.hpp>
#include <fetkit/spice/read.hpp>

#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <memory>
#include <span>
#include <string>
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
struct Equations;
}

class IsolatedDevice {
public:
    /// Takes the instance `name` out of a deck, which needs no sources. An X instance must have four ports: drain,
    /// gate, source and bulk. Throws InputError.
    IsolatedDevice(const std::filesystem::path& deck, const std::string& name, DeckOptions reading = {},
                   const CircuitOptions& options = {});

    /// The same instance at another temperature [K]. The deck is read again only if its own values depend on that.
    [[nodiscard]] IsolatedDevice at_temperature(double kelvin) const;

    [[nodiscard]] const Netlist& netlist() const { return deck_->netlist; }
    [[nodiscard]] std::vector<Diagnostic> warnings() const { return detail::warnings_of(*deck_); }

    /// One point for each bias, on packs and `threads` threads (0: one a core).
    [[nodiscard]] std::vector<IvPoint> sweep(std::span<const Bias<double>> biases, std::size_t threads = 0) const;

    /// The same with charges, capacitances, and the noise at `frequency` [Hz]. Of a subcircuit, vth and vdsat are its
    /// largest transistor's. The options must have come from with_charges(). Throws InputError.
    [[nodiscard]] std::vector<SmallSignal<>> small_signal(std::span<const Bias<double>> biases, double frequency = 1e3,
                                                          std::size_t threads = 0) const;

    /// What to know before trusting small_signal() at `frequency` [Hz], where its highest ft was `highest_ft` [Hz].
    [[nodiscard]] std::vector<Diagnostic> warnings_at(double frequency, double highest_ft) const;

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
                                                            DeckOptions reading, const CircuitOptions& options);

    explicit IsolatedDevice(const std::shared_ptr<const Origin>& origin);

    IsolatedDevice(std::shared_ptr<const Origin> origin, double kelvin);

    std::shared_ptr<const Origin> origin_;
    std::shared_ptr<const detail::BoundDeck> deck_;
    std::shared_ptr<const detail::Equations> equations_;
};

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/circuit/impl/isolated_device.hpp>
#endif
