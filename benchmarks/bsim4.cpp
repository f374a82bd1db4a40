/// BSIM4 on one core: all currents with their Jacobian beside ngspice's time for the same, and beside the machine's
/// limit; and what the charges with their Jacobian add.

#include <fetkit/bsim.hpp>
#include <fetkit/circuit/binding.hpp>
#include <fetkit/model/branch_charges.hpp>
#include <fetkit/spice/read.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdio>
#include <filesystem>
#include <limits>
#include <string>
#include <vector>

#include "machine_limit.hpp"
#include "support/files.hpp"
#include "support/ngspice.hpp"

namespace {

using namespace fetkit;

struct Subject {
    std::string title;
    std::string library;
    std::string instance;  ///< The line after its name and nodes.
    char letter;           ///< Of that line.
    double supply;         ///< [V]

    [[nodiscard]] std::string deck(int copies) const {
        std::string text = "* " + title + "\n" + library + "\n";
        for (int i = 1; i <= copies; ++i) text += letter + std::to_string(i) + " d g 0 b " + instance + "\n";
        return text;
    }
};

// Both programs sweep the gate from 0 to the supply at each of 16 drain voltages.
constexpr std::size_t gate_steps = 256;
constexpr std::size_t drain_steps = 16;
constexpr double body_bias = -0.1;  // [V]

/// Seconds for one evaluation with its stamps: `rusage` load time over iterations and devices, least of three runs.
double ngspice_seconds(const Subject& subject) {
    constexpr int copies = 64;  // Enough to drown the sources' share, and few enough to stay in the cache.
    const auto part = [&](std::size_t steps) { return format_number(subject.supply / static_cast<double>(steps), 0); };
    const std::string end = format_number(1.0001 * subject.supply);
    const std::string deck = subject.deck(copies) + "vg g 0 0\nvd d 0 0\nvb b 0 " + format_number(body_bias) +
                             "\n.control\nsave i(vd)\ndc vg " + part(gate_steps) + " " + end + " " + part(gate_steps) +
                             " vd " + part(drain_steps) + " " + end + " " + part(drain_steps) +
                             "\nrusage everything\n.endc\n.end\n";
    double least = std::numeric_limits<double>::infinity();
    for (int turn = 0; turn < 3; ++turn) {
        const test::Ngspice run(deck);
        // ngspice reads the wall clock, so only the share is used, of the CPU time.
        const double share = run.value("Matrix load time") / run.value("Total elapsed time (seconds)");
        least = std::min(least, std::min(share, 1.0) * run.cpu_seconds() / (run.value("Total iterations") * copies));
    }
    return least;
}

/// Calls `function(vg, vd)` on every point of the sweep, as doubles or as packs.
template <class T, class Function>
void sweep(double supply, const Function& function) {
    constexpr std::size_t lanes = std::is_same_v<T, double> ? 1 : Pack::size;
    T first_steps = 1.0;
    if constexpr (lanes > 1) first_steps += Pack::generate([](std::size_t k) { return static_cast<double>(k); });
    for (std::size_t row = 1; row <= drain_steps; ++row) {
        const T vd = supply * static_cast<double>(row) / drain_steps;
        for (std::size_t step = 0; step < gate_steps; step += lanes) {
            function(T((first_steps + static_cast<double>(step)) * (supply / gate_steps)), vd);
        }
    }
}

/// All branch currents and their Jacobian: what a circuit asks of a model in one Newton step.
template <class Prepared, Real T>
void branches(const Prepared& prepared, const T& vg, const T& vd) {
    InternalVoltages<T> voltages{vg, vd, body_bias, body_bias, body_bias - vd};
    benchmark::DoNotOptimize(voltages);
    detail::BranchCurrents<T> currents = detail::branch_currents<Bsim4>(prepared, voltages);
    benchmark::DoNotOptimize(currents);
}

template <class Prepared, Real T>
FETKIT_FLATTEN FETKIT_NOINLINE void kernel(const Prepared& prepared, const T& vg, const T& vd) {
    branches(prepared, vg, vd);
}

template <class T, class Prepared>
double kernel_seconds(const Prepared& prepared, double supply) {
    return bench::least_seconds(
               [&] { sweep<T>(supply, [&](const T& vg, const T& vd) { kernel(prepared, vg, vd); }); }) /
           (gate_steps * drain_steps);
}

/// The same with the charges and their Jacobian: one step of a transient.
template <class Prepared, class Dynamic>
FETKIT_FLATTEN FETKIT_NOINLINE void dynamic_kernel(const Prepared& prepared, const Dynamic& dynamic, const Pack& vg,
                                                   const Pack& vd) {
    InternalVoltages<Pack> voltages{vg, vd, body_bias, body_bias, body_bias - vd};
    benchmark::DoNotOptimize(voltages);
    detail::BranchState<Pack> state = detail::branch_state<Bsim4>(prepared, dynamic, voltages);
    benchmark::DoNotOptimize(state);
}

template <Real P>
double dynamic_seconds(const Device<Bsim4, P>& device, double supply) {
    const auto prepared = device.prepare().prepared;
    const auto dynamic = Bsim4::prepare_dynamic(device.parameters, device.geometry, device.temperature, prepared);
    return bench::least_seconds([&] {
               sweep<Pack>(supply, [&](const Pack& vg, const Pack& vd) { dynamic_kernel(prepared, dynamic, vg, vd); });
           }) /
           (gate_steps * drain_steps);
}

void measure(const Subject& subject, const bench::Operations& cost) {
    const Netlist netlist = parse_deck(subject.deck(1), {.vary = Vary::none});
    const Device<Bsim4> device = bind_device(Bsim4{}, netlist, netlist.elements.at(0)).nominal;
    const Device<Bsim4, Pack> samples = device.cast<Pack>();
    const auto one = device.prepare().prepared;
    const auto each = samples.prepare().prepared;

    const double peer = ngspice_seconds(subject);
    std::printf("\n%s (%s)\n%-44s %10s %10s\n", subject.title.c_str(), instruction_set, "", "ns each", "speed");
    const auto report = [&](const char* name, double seconds) {
        std::printf("%-44s %10.1f %9.1fx\n", name, 1e9 * seconds, peer / seconds);
        return seconds;
    };
    report("ngspice, with its charges and matrix stamps", peer);
    report("double", kernel_seconds<double>(one, subject.supply));
    const double currents = report("pack, every lane a device of its own", kernel_seconds<Pack>(each, subject.supply));
    const double with_charges = report("the same with charges", dynamic_seconds(samples, subject.supply));
    std::printf("%-44s %10.2f\n", "its cost over the currents alone", with_charges / currents);
    const double seconds = report("pack, one device", kernel_seconds<Pack>(one, subject.supply));
    const double preparing = bench::least_seconds([&] { benchmark::DoNotOptimize(samples.prepare()); });
    std::printf("%-44s %10.1f\n", "prepare on a pack", 1e9 * preparing / Pack::size);

    const auto counting = [&](const Pack& vg, const Pack& vd) {
        branches(one, bench::Counted(vg), bench::Counted(vd));
    };
    const double packs = static_cast<double>(gate_steps * drain_steps) / Pack::size;
    bench::print_machine_limit(bench::count_operations([&] { sweep<Pack>(subject.supply, counting); }, packs), cost,
                               seconds);
}

}  // namespace

int main() {
    const bench::Operations cost = bench::measure_throughput();
    const std::filesystem::path cards = test::data_file("cards");
    const auto quoted = [](const std::filesystem::path& path) { return '"' + path.string() + '"'; };
    if (!std::filesystem::exists(cards)) {
        std::printf("The foundry cards are absent (FETKIT_DATA), so this runs on the bundled one.\n");
        measure({"generic 65 nm nch 200/60 nm", ".include " + quoted(test::source_file("examples/decks/generic65.lib")),
                 "nch w=200n l=60n", 'm', 1.1},
                cost);
        return 0;
    }
    measure({"sky130 nfet_01v8 1/0.15 um", ".lib " + quoted(cards / "sky130/fets.lib.spice") + " tt",
             "sky130_fd_pr__nfet_01v8 w=1 l=0.15", 'x', 1.8},
            cost);
    measure({"FreePDK45 nmos_vtg 205/50 nm", ".include " + quoted(cards / "freepdk45/models_nom/NMOS_VTG.inc"),
             "nmos_vtg w=205n l=50n", 'm', 1.0},
            cost);
}
