#pragma once
/// What `mc` and `yield` sample: a deck solved by fetkit or by ngspice, or a program.

#include <fetkit/circuit/circuit.hpp>
#include <fetkit/stats/evaluator.hpp>
#include <fetkit/stats/yield_result.hpp>

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "command.hpp"

namespace program {

/// The flags of a circuit, those that choose another simulator, then `more`.
[[nodiscard]] std::vector<Flag> simulation_flags(const std::vector<Flag>& more);

struct Simulation {
    fetkit::Evaluator evaluator{};
    std::vector<std::filesystem::path> inputs{};  ///< No output may replace these.
    std::optional<fetkit::Circuit> circuit{};     ///< If fetkit solves it.
    std::optional<fetkit::Netlist> netlist{};     ///< If there is a deck.
};

/// @param quantity  "--measure" or "--spec": the flag that says what a deck's outputs are
[[nodiscard]] Simulation load_simulation(const Arguments& arguments, const std::string& quantity);

/// For --export: reports what would keep it from working, before the run.
void check_export(const Simulation& simulation, const Arguments& arguments);

/// For --export: writes the most probable failure as a deck, or says why there is none.
void export_worst_case(const Simulation& simulation, const fetkit::YieldResult& result, const Arguments& arguments);

}  // namespace program
