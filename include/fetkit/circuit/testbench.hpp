#pragma once
/// Testbench: a circuit with its deck's own analyses and `.meas` lines, and every transistor's charges and noise.
///
///     const Testbench bench(read_deck("write.cir"));
///     const double delay = measure(bench, {"write_delay"}).front();
///     const RunResult all = run(bench, {.waveforms = true});

#include <fetkit/circuit/circuit.hpp>
#include <fetkit/circuit/simulation_options.hpp>
#include <fetkit/circuit/waveforms.hpp>
#include <fetkit/circuit/with_charges.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>

#include <algorithm>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// Immutable, and cheap to copy. Its measures are those of a Circuit, the deck's `.meas` lines by name, `inoise_total`
/// and `onoise_total`, and expressions of all these.
class Testbench {
public:
    /// Throws InputError for an element, model or value that is unsupported or invalid. A model of your own in
    /// `options.transistor` must come from make_dynamic_transistor().
    template <class Options = CircuitOptions>
    explicit Testbench(Netlist netlist, const Options& options = {}, SimulationOptions simulation = {})
        : Testbench(bind(std::move(netlist), has_own_models(options) ? options : with_charges(options)),
                    std::move(simulation)) {}

    /// Its variables include those that act beyond DC alone, so its samples are not those of a plain Circuit.
    [[nodiscard]] const Circuit& circuit() const { return circuit_; }
    [[nodiscard]] const Netlist& netlist() const { return circuit_.netlist(); }
    [[nodiscard]] std::vector<std::string> variables() const { return circuit_.variables(); }
    [[nodiscard]] std::vector<Diagnostic> warnings() const { return circuit_.warnings(); }
    [[nodiscard]] const SimulationOptions& options() const { return options_; }

private:
    Testbench(Circuit circuit, SimulationOptions simulation);
    [[nodiscard]] static Circuit bind(Netlist netlist, CircuitOptions options);
    [[nodiscard]] static bool has_own_models(const CircuitOptions& options);

    Circuit circuit_;
    SimulationOptions options_;
};

/// The names that need a Testbench: the deck's `.meas` lines in order, and the two totals if it has a `.noise`.
[[nodiscard]] std::vector<std::string> deck_measures(const Netlist& netlist);

struct RunOptions {
    std::vector<std::string> measures{};  ///< Further ones, after the deck's own.
    std::vector<double> normals{};        ///< A standard normal for each variable; none for the nominal circuit.
    bool waveforms = false;
    std::vector<std::string> recorded{};  ///< If given, only these analyses have waveforms: ".noise", ...

    [[nodiscard]] bool records(const std::string& analysis) const {
        return waveforms && (recorded.empty() || std::count(recorded.begin(), recorded.end(), analysis) > 0);
    }
};

struct RunResult {
    std::vector<std::pair<std::string, double>> measures{};  ///< NaN where one has no value.
    std::vector<Diagnostic> failures{};                      ///< Why, and any analysis that ended early.
    std::vector<Diagnostic> warnings{};                      ///< Beyond the testbench's own.
    std::vector<Waveforms> waveforms{};                      ///< One for each analysis line but `.op`, if asked for.
};

/// The deck's analyses and all its measures, at one sample. Throws InputError for what cannot be run.
[[nodiscard]] RunResult run(const Testbench& bench, const RunOptions& options = {});

/// Only these measures, NaN where one has no value. For many samples use measure_evaluator().
[[nodiscard]] std::vector<double> measure(const Testbench& bench, const std::vector<std::string>& measures,
                                          std::span<const double> normals = {});

/// What to know before trusting these measures.
[[nodiscard]] std::vector<Diagnostic> measure_warnings(const Testbench& bench,
                                                       const std::vector<std::string>& measures);

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/circuit/impl/testbench.hpp>
#endif
