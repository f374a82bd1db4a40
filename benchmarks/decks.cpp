// Time and memory of reading decks: sky130 beside ngspice, growth with the size of a library and of a circuit, and how
// soon a deck past a limit is refused. Each row runs in a process of its own, whose CPU time and peak memory it gives.
// Then the cost of a circuit at another setting, beside that of reading its deck again.

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>
#include <ctime>
#include <filesystem>
#include <functional>
#include <stdexcept>
#include <string>
#include <vector>

#include <fetkit/circuit/circuit.hpp>
#include <fetkit/io/decoding.hpp>
#include <fetkit/io/process.hpp>
#include <fetkit/io/scratch_folder.hpp>
#include <fetkit/spice/read.hpp>

#include "support/files.hpp"
#include "support/ngspice.hpp"

namespace {

using fetkit::detail::ScratchFolder;

/// What a child process that does `work` used.
rusage in_child(const std::function<void()>& work) {
    std::fflush(stdout);
    const pid_t child = fork();
    if (child == 0) {
        try {
            work();
        } catch (const std::exception& error) {
            std::fprintf(stderr, "%s\n", error.what());
            _exit(1);
        }
        _exit(0);
    }
    int status = 1;
    rusage usage{};
    if (child < 0 || wait4(child, &status, 0, &usage) < 0 || status != 0) throw std::runtime_error("a row failed");
    return usage;
}

/// Prints a row and returns its CPU time [s].
double report(const std::string& name, const std::function<void()>& work) {
    const rusage usage = in_child(work);
    const double seconds = fetkit::detail::cpu_seconds_of(usage);
    std::printf("%-52s %10.1f %8ld\n", name.c_str(), 1e3 * seconds, usage.ru_maxrss / 1024);
    return seconds;
}

double report_reading(const std::string& name, const std::string& deck) {
    return report(name, [&] { (void)fetkit::parse_deck(deck); });
}

void report_refusal(const std::string& name, const std::filesystem::path& deck) {
    report("refusing " + name, [&] {
        try {
            (void)fetkit::read_deck(deck);
        } catch (const fetkit::InputError& error) {
            if (error.diagnostic().cause.find("limit") != std::string::npos) return;
            throw;
        }
        throw std::runtime_error(name + " was read");
    });
}

/// Writes all that `deck` loads from below its library's entry file as one file, with `sky130` renamed to `name`.
void write_renamed_library(const std::string& deck, const ScratchFolder& folder, const std::string& name) {
    const std::vector<std::filesystem::path> files = fetkit::parse_deck(deck).files();
    std::string library;
    for (std::size_t i = 2; i < files.size(); ++i) library += fetkit::detail::read_text(files[i]) + '\n';
    fetkit::detail::replace_all(library, ".include", "*include");
    fetkit::detail::replace_all(library, "sky130", name);
    (void)folder.write(name, library);
}

void sky130(const std::filesystem::path& entry, const ScratchFolder& folder) {
    const std::string transistor = " d d 0 0 sky130_fd_pr__nfet_01v8 w=1 l=0.15\n";
    const std::string deck = "* sky130\n.lib \"" + entry.string() + "\" tt_mm\nvd d 0 1.8\nx0" + transistor;
    const double ours = report_reading("sky130 combined_models, one transistor", deck);

    std::string libraries = deck;
    for (int copy = 2; copy <= 30; ++copy) {
        const std::string name = "copy" + std::to_string(copy);
        in_child([&] { write_renamed_library(deck, folder, name); });
        libraries += ".include \"" + (folder.path() / name).string() + "\"\n";
        if (copy % 10 == 0 && copy != 20)
            report_reading("  with " + std::to_string(copy) + " times the library", libraries);
    }
    for (const int count : {1000, 10'000}) {
        std::string circuit = deck;
        for (int i = 1; i < count; ++i) circuit += 'x' + std::to_string(i) + transistor;
        report_reading("  with " + std::to_string(count) + " transistors", circuit);
    }
    std::string too_many = deck;
    for (int i = 1; i < 130'000; ++i) too_many += 'x' + std::to_string(i) + transistor;
    report_refusal("130000 of them", folder.write("many.cir", too_many));
    const fetkit::test::Ngspice peer(deck + ".control\nop\nprint i(vd)\n.endc\n.end\n");
    (void)peer.value("i(vd)");
    std::printf("%-52s %10.1f   (%.0f times the first row)\n", "ngspice, the same library and transistor",
                1e3 * peer.cpu_seconds(), peer.cpu_seconds() / ours);
}

/// Decks of a few lines that double 40 times.
void runaway_decks(const ScratchFolder& folder) {
    std::string instances = "*\nx1 n s40\n.subckt s0 n\nr1 n 0 1\n.ends\n";
    std::string calls = "*\nv1 n 0 {f40(1)}\n.func f0(x) {x}\n";
    (void)folder.write("0.inc", ".param a=1\n");
    for (int level = 1; level <= 40; ++level) {
        const std::string n = std::to_string(level);
        const std::string below = std::to_string(level - 1);
        instances += ".subckt s" + n + " n\nx1 n s" + below + "\nx2 n s" + below + "\n.ends\n";
        calls += ".func f" + n + "(x) {f" + below + "(x)+f" + below + "(x)}\n";
        (void)folder.write(n + ".inc", ".include " + below + ".inc\n.include " + below + ".inc\n");
    }
    report_refusal("2^40 instances", folder.write("instances.cir", instances));
    report_refusal("2^40 function calls", folder.write("calls.cir", calls));
    report_refusal("2^40 includes", folder.path() / "40.inc");
}

/// Prints the CPU time of making one circuit and destroying it.
void report_circuit(const char* name, const std::function<fetkit::Circuit(double)>& make) {
    constexpr std::clock_t least = CLOCKS_PER_SEC / 4;
    const std::clock_t start = std::clock();
    int made = 0;
    for (int batch = 1; std::clock() - start < least; batch *= 2) {  // Reading the clock is a system call.
        for (int i = 0; i < batch; ++i) (void)make(1.0 + 1e-6 * ++made);
    }
    std::printf("%-52s %10.1f\n", name, 1e6 * static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC / made);
}

void new_settings(const std::filesystem::path& deck) {
    using fetkit::Circuit;
    std::printf("\n%-52s %10s\n", "The sky130 cell at another setting", "CPU us");
    const Circuit plain(fetkit::read_deck(deck));
    const Circuit live(fetkit::read_deck(deck, {.live = {"supply", "temp"}}));
    report_circuit("supply, by reading the deck again", [&](double supply) {
        return Circuit(fetkit::read_deck(deck, {.set = {{"supply", supply}}}));
    });
    report_circuit("supply, not live: elaborated from the parsed text", [&](double supply) {
        return plain.with({{"supply", supply}});
    });
    report_circuit("supply, live", [&](double supply) { return live.with({{"supply", supply}}); });
    report_circuit("temperature, live: transistors bound again",
                   [&](double factor) { return live.at_temperature(350.0 * factor); });
}

}  // namespace

int main() {
    const ScratchFolder folder;
    std::printf("%-52s %10s %8s\n", "Reading a deck", "CPU ms", "peak MB");
    runaway_decks(folder);
    const std::filesystem::path entry = fetkit::test::data_file("cards/sky130/combined_models/sky130.lib.spice");
    if (std::filesystem::exists(entry)) {
        sky130(std::filesystem::absolute(entry), folder);
        new_settings(fetkit::test::data_file("decks/sky130_sram.cir"));
    } else {
        std::printf("sky130: skipped, since the reference data is absent\n");
    }
}
