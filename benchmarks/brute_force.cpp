// Importance sampling against 4e7 plain samples of the FreePDK45 cell, at a failure rate near 1e-5. Takes minutes.

#include "program_run.hpp"
#include "support/program.hpp"

int main() {
    if (!bench::has_data()) return 0;
    const std::string deck = fetkit::test::data_file("decks/freepdk45_sram.cir").string();
    const std::string spec = "read_snm > 75m";
    const bench::ProgramRun weighted = bench::run_program({"yield", deck, "--spec", spec, "--cov", "0.01", "--json"});
    // A target that cannot be met spends the whole budget, which the program reports as status 1.
    const bench::ProgramRun plain = bench::run_program(
        {"yield", deck, "--spec", spec, "--method", "mc", "--cov", "0.001", "--budget", "4e7", "--json"}, 1, 1);
    std::printf("%s\n", spec.c_str());
    bench::compare_rates(weighted, plain);
}
