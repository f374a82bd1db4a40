// How time and memory grow with a circuit, beside ngspice's operating point; and the yield of a column of 300
// variables.

#include <fetkit/io/scratch_folder.hpp>

#include <cstdio>

#include "program_run.hpp"
#include "support/decks.hpp"
#include "support/ngspice.hpp"
#include "support/program.hpp"

namespace {

/// Cascoded copies of one reference current, each into its own load.
std::string mirror_bank(int transistors) {
    std::string deck = "* mirror bank\n" + fetkit::test::generic65() +
                       ".subckt leg out g c\nm1 out c x 0 nch w=2u l=0.2u delvto={agauss(0, 4m, 1)}\n"
                       "m2 x g 0 0 nch w=2u l=0.2u delvto={agauss(0, 4m, 1)}\n.ends\n"
                       "vdd vdd 0 1.1\nvc c 0 0.75\niref vdd g 10u\nx0 g g c leg\n";
    for (int i = 1; i < transistors / 2; ++i) {
        const std::string n = std::to_string(i);
        deck += "x" + n + " out" + n + " g c leg\nr" + n + " vdd out" + n + " 40k\n";
    }
    return deck;
}

struct Row {
    const char* name;
    int transistors;
    std::string deck;
    std::string measure;
    const char* gain_mismatch = "0";  ///< If not 0, no two transistors can share their prepared values.
    double microseconds = 0.0;
    double megabytes = 0.0;
};

void growth(const fetkit::detail::ScratchFolder& folder) {
    std::vector<Row> rows;
    for (const int size : {10, 100, 1000}) {
        const int cells = (size + 3) / 6;
        rows.push_back({"mirror bank", size, mirror_bank(size), "v(out1)"});
        rows.push_back({"SRAM column", 6 * cells, fetkit::test::sram_column(cells), "v(blb,bl)"});
        rows.push_back({"bank, abeta", size, mirror_bank(size), "v(out1)", "0.01"});
    }
    for (Row& row : rows) {
        const int samples = 4'000'000 / row.transistors;
        const bench::ProgramRun run =
            bench::run_program({"mc", folder.write("deck.cir", row.deck).string(), "--measure", row.measure,
                                "--samples", std::to_string(samples), "--abeta", row.gain_mismatch, "--threads", "1"});
        row.microseconds = 1e6 * run.cpu_seconds / samples;
        row.megabytes = bench::peak_child_megabytes();
    }
    std::printf("%-12s %11s %12s %14s %8s %18s\n", "circuit", "transistors", "us a sample", "a transistor", "peak MB",
                "times ngspice's op");
    for (const Row& row : rows) {
        const auto peer_seconds = [&](int repeats) {
            return fetkit::test::Ngspice(row.deck + ".control\nrepeat " + std::to_string(repeats) +
                                         "\nop\ndestroy all\nend\n.endc\n.end\n")
                .cpu_seconds();
        };
        const int repeats = 10'000 / row.transistors + 10;
        const double peer = 1e6 * (peer_seconds(repeats + 1) - peer_seconds(1)) / repeats;
        std::printf("%-12s %11d %12.1f %14.3f %8.0f %18.0f\n", row.name, row.transistors, row.microseconds,
                    row.microseconds / row.transistors, row.megabytes, peer / row.microseconds);
    }
}

void column_yield(const fetkit::detail::ScratchFolder& folder) {
    const std::string deck = folder.write("column.cir", fetkit::test::sram_column(50)).string();
    const auto run = [&](const std::string& spec, const std::string& method) {
        return bench::run_program({"yield", deck, "--spec", spec, "--method", method, "--cov", "0.05", "--json"});
    };
    const std::string loose = "v(blb,bl) > -0.17";
    const std::string tight = "v(blb,bl) > -0.33";
    std::printf("column of 50 cells, 300 variables, %s\n", loose.c_str());
    bench::compare_rates(run(loose, "mixture"), run(loose, "mc"));
    std::printf("the same, %s\n", tight.c_str());
    bench::compare_rates(run(tight, "mixture"), run(tight, "subset"));
}

}  // namespace

int main() {
    const fetkit::detail::ScratchFolder folder;
    growth(folder);
    column_yield(folder);
}
