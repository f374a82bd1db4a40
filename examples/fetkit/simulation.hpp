#pragma once
/// What `mc` and `yield` sample: a deck solved by fetkit or by ngspice, or a program.

#include <fetkit/analysis/specs.hpp>
#include <fetkit/circuit/circuit.hpp>
#include <fetkit/circuit/deck_outline.hpp>
#include <fetkit/circuit/testbench.hpp>
#include <fetkit/stats/evaluator.hpp>
#include <fetkit/stats/yield_result.hpp>

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "command.hpp"
#include "deck.hpp"
#include "report.hpp"

namespace program {

/// The flags of a circuit, those that choose another simulator, then `more`.
[[nodiscard]] std::vector<Flag> simulation_flags(const std::vector<Flag>& more);

struct Simulation {
    fetkit::Evaluator evaluator{};
    std::vector<std::filesystem::path> inputs{};  ///< No output may replace these.
    std::optional<fetkit::Circuit> circuit{};     ///< If fetkit solves it.
    std::optional<fetkit::Netlist> netlist{};     ///< If there is a deck.
    std::vector<fetkit::Spec> specs{};            ///< One for each output, if those are a deck's specs.
    std::vector<std::string> measures{};          ///< A deck's measures, or the margins of its specs.
    fetkit::CellNodes cell{};
    std::optional<fetkit::Testbench> bench{};  ///< If fetkit runs the deck's analyses.

    /// Empty if it is not known.
    [[nodiscard]] std::string unit_of(const std::string& measure) const {
        return netlist ? measure_unit(*netlist, measure_called(measure, measures)) : "";
    }
};

/// @param quantity  "--measure" or "--spec": the flag that says what a deck's outputs are
[[nodiscard]] Simulation load_simulation(const Arguments& arguments, const std::string& quantity);

/// The rows of a summary that say what was sampled: which variables act, and at what levels an SRAM cell is measured.
void print_conditions(const Simulation& simulation);

/// `result` with the same as keys.
[[nodiscard]] Json with_conditions(Json result, const Simulation& simulation);

/// For --export: reports what would keep it from working, before the run.
void check_export(const Simulation& simulation, const Arguments& arguments);

/// For --export: writes the most probable failure as a deck, or says why there is none.
void export_worst_case(const Simulation& simulation, const fetkit::YieldResult& result, const Arguments& arguments);

}  // namespace program
