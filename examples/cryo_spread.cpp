// The spread of an inverter's trip point and of a mirror's current at 300 K and at 4 K, on fits to measured sky130
// transistors of the same sizes.

#include <fetkit/analysis.hpp>

#include <cstdio>
#include <string>
#include <vector>

#include "common/sky130_measurements.hpp"

namespace {

using namespace fetkit;

CryoOverrides fitted(const sky130::Transistor& transistor) {
    const Netlist deck = parse_deck(sky130::deck_of(transistor), {.temperature = 4.2});
    return fit_cryo(deck, "x1", sky130::measured_curves("cryo", transistor.id)).overrides;
}

void print_spread(const char* name, const std::string& elements, const std::string& measure,
                  const std::vector<CryoOverrides>& overrides) {
    for (const double temperature : {300.0, 4.2}) {
        const Circuit circuit(parse_deck(sky130::library("tt_mm") + elements, {.temperature = temperature}),
                              {.overrides = overrides});
        const MonteCarloResult result = monte_carlo(measure_evaluator(circuit, {measure}), {.samples = 20'000});
        const OutputStatistics& spread = result.outputs.front();
        std::printf("%-26s %5.1f K  mean %7.4g  sd %7.3g (%.1f %%)  unconverged %d\n", name, temperature, spread.mean,
                    spread.sd, 100.0 * spread.sd / spread.mean, static_cast<int>(result.unconverged));
    }
}

}  // namespace

int main() {
    if (!sky130::is_present()) return 0;
    const std::vector<CryoOverrides> overrides{fitted(sky130::short_nmos), fitted(sky130::long_nmos),
                                               fitted(sky130::pmos)};
    const auto instance = [](const std::string& start, const sky130::Transistor& transistor) {
        return start + ' ' + std::string(transistor.instance) + '\n';
    };
    // With its output tied to its input, an inverter rests at its trip point.
    print_spread(
        "inverter trip point (V)",
        "vdd vdd 0 1.8\n" + instance("xn io io 0 0", sky130::short_nmos) + instance("xp io io vdd vdd", sky130::pmos),
        "v(io)", overrides);
    print_spread("mirror output (uA)",
                 "iref 0 g 10u\nvout out 0 0.9\n" + instance("x1 g g 0 0", sky130::long_nmos) +
                     instance("x2 out g 0 0", sky130::long_nmos),
                 "-1e6 * i(vout)", overrides);
    std::puts(
        "The mismatch is the foundry's room-temperature one at both temperatures: none was measured in the cold.");
}
