// sky130's own entry file to a first current, beside ngspice; and a gm/Id table of a million points.

#include <fetkit/io/scratch_folder.hpp>

#include <algorithm>
#include <cstdio>

#include "program_run.hpp"
#include "support/ngspice.hpp"
#include "support/program.hpp"

int main() {
    if (!bench::has_data()) return 0;
    const std::string text = "* one transistor\n.lib " +
                             fetkit::test::data_file("cards/sky130/combined_models/sky130.lib.spice").string() +
                             " tt\nvd d 0 1.8\nx1 d d 0 0 sky130_fd_pr__nfet_01v8 w=1 l=0.15\n";
    const fetkit::detail::ScratchFolder folder;
    const std::string deck = folder.write("deck.cir", text).string();

    const bench::ProgramRun first = bench::run_program({"op", deck, "--measure", "i(vd)", "--json"}, 5);
    const double megabytes = bench::peak_child_megabytes();
    const fetkit::test::Ngspice peer(text + ".control\nop\nprint i(vd)\n.endc\n.end\n");
    std::printf(
        "first current: fetkit %.6g A in %.0f ms and %.0f MB; ngspice %.6g A in %.0f ms and %.0f MB: %.0f times\n",
        first.json()["measures"]["i(vd)"].get<double>(), 1e3 * first.cpu_seconds, megabytes, peer.value("i(vd)"),
        1e3 * peer.cpu_seconds(), bench::peak_child_megabytes(), peer.cpu_seconds() / first.cpu_seconds);

    const std::string table = (folder.path() / "table.csv").string();
    const std::vector<std::pair<std::string, std::string>> cases{
        {"1", ""}, {"2", ""}, {"2", "vth,vdsat,gm_id,ft,cgg,cgs,cgd,cgb,cdd,css,sid"}};
    for (const auto& [threads, columns] : cases) {
        std::vector<std::string> arguments{
            "iv",          deck,   "--device",        "x1",   "--l",        "0.15,0.25,0.5,1,2", "--vg",
            "0:1.8:0.009", "--vd", "0.009:1.8:0.009", "--vb", "0:-1.2:0.3", "--threads",         threads,
            "--out",       table};
        if (!columns.empty()) arguments.insert(arguments.end(), {"--columns", columns});
        const bench::ProgramRun run = bench::run_program(arguments, 3);
        std::ifstream file(table);
        const auto rows = std::count(std::istreambuf_iterator<char>(file), {}, '\n') - 1;
        std::printf("gm/Id table%s on %s thread(s): %ld rows, %.0f MB written, %.2f s (%.2f s of CPU)\n",
                    columns.empty() ? "" : " with capacitances and noise", threads.c_str(), static_cast<long>(rows),
                    1e-6 * static_cast<double>(std::filesystem::file_size(table)), run.wall_seconds, run.cpu_seconds);
    }
}
