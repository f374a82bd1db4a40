#pragma once
/// The quantities of one transistor in a solved circuit, as measures name them: @m1[gm].
///
/// As in ngspice, id, gm, gds and gmb are those of the end that acts as the drain, and voltages have N-type signs, so
/// all are positive for any transistor that conducts. Charges and capacitances go by the terminals of its line.

#include <fetkit/circuit/elements/mosfet.hpp>
#include <fetkit/circuit/system/linearised.hpp>
#include <fetkit/circuit/system/samples.hpp>
#include <fetkit/model/small_signal_values.hpp>
#include <fetkit/numeric/config.hpp>

#include <array>
#include <cstddef>
#include <span>
#include <string_view>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

struct TransistorReading : SmallSignal<Pack> {
    Pack vgs{}, vds{}, vbs{};
    Pack region{};  ///< 1 linear, 2 saturation, 3 below threshold.
};

struct TransistorQuantity {
    std::string_view name;
    std::string_view unit;
    Pack TransistorReading::*member;
    bool needs_charges;
};

[[nodiscard]] inline const std::vector<TransistorQuantity>& transistor_quantities() {
    static const std::vector<TransistorQuantity> quantities = [] {
        using R = TransistorReading;
        std::vector<TransistorQuantity> all{{"vgs", "V", &R::vgs, false},
                                            {"vds", "V", &R::vds, false},
                                            {"vbs", "V", &R::vbs, false},
                                            {"region", "", &R::region, false},
                                            {"gmbs", "S", &R::gmb, false}};
        for (const auto& [name, unit, member] : SmallSignal<Pack>::quantities()) {
            if (name != "sid") all.push_back({name, unit, member, unit == "C" || unit == "F" || unit == "Hz"});
        }
        return all;
    }();
    return quantities;
}

[[nodiscard]] inline const TransistorQuantity* find_transistor_quantity(std::string_view name) {
    for (const TransistorQuantity& quantity : transistor_quantities()) {
        if (quantity.name == name) return &quantity;
    }
    return nullptr;
}

[[nodiscard]] inline TerminalValues<Pack> terminal_values(std::span<const Pack> load) {
    std::array<Dual<Pack, 3>, 4> by_port;
    for (std::size_t t = 0; t < by_port.size(); ++t) {
        by_port[t] = {load[4 * t], {load[4 * t + 1], load[4 * t + 2], load[4 * t + 3]}};
    }
    return by_terminal(by_port);
}

/// Exchanges the rows and columns of drain and source in some lanes.
[[nodiscard]] inline TerminalValues<Pack> exchange_ends(const TerminalValues<Pack>& given, const PackMask& lanes) {
    constexpr std::array<std::size_t, 4> other{source_terminal, gate_terminal, drain_terminal, bulk_terminal};
    TerminalValues<Pack> result;
    for (std::size_t i = 0; i < other.size(); ++i) {
        result.values[i] = select(lanes, given.values[other[i]], given.values[i]);
        for (std::size_t j = 0; j < other.size(); ++j) {
            result.slopes[i][j] = select(lanes, given.slopes[other[i]][other[j]], given.slopes[i][j]);
        }
    }
    return result;
}

/// At the last voltages() of `solved`, without gmin.
[[nodiscard]] inline TransistorReading read_transistor(LinearisedCircuit& solved, Samples& samples, const Term& term,
                                                       bool with_charges) {
    const double polarity = samples.deck().transistors[term.element].polarity;
    ElementBias bias = solved.bias_of(term);
    InternalState internal = *bias.internal;  // A load moves it on.
    bias = {bias.ports, &internal, 0.0};
    ElementLanes& lanes = samples.element(term.element, *term.type);
    std::array<Pack, mosfet.layout.load_size()> load;
    lanes.load(bias, load);

    TransistorReading reading;
    reading.vgs = polarity * bias.ports[0];
    reading.vds = polarity * bias.ports[1];
    reading.vbs = polarity * bias.ports[2];
    set_currents<Pack>(reading, exchange_ends(terminal_values(load), reading.vds < 0.0), polarity);
    for (Pack* const current : {&reading.id, &reading.ig, &reading.is, &reading.ib}) *current *= polarity;
    const ChannelLevels<Pack> levels = lanes.channel_levels(bias);
    reading.vth = levels.threshold;
    reading.vdsat = levels.saturation;
    const Pack overdrive = reading.vgs - min(reading.vds, 0.0) - reading.vth;
    reading.region = select(overdrive < 0.0, 3.0, select(abs(reading.vds) < reading.vdsat, 1.0, 2.0)) + 0.0 * overdrive;
    if (!with_charges) return reading;
    samples.charges(term.element, *term.type).load_charges(bias, load);
    set_charges<Pack>(reading, terminal_values(load));
    return reading;
}

}  // namespace fetkit::inline FETKIT_ISA::detail
