// Read-margin Monte Carlo of the FreePDK45 cell beside ngspice on the same samples; two threads beside one; and the
// time to a 5.4-sigma failure rate.

#include <fetkit/io/scratch_folder.hpp>

#include <array>
#include <cstdio>

#include "program_run.hpp"
#include "support/decks.hpp"
#include "support/ngspice.hpp"
#include "support/program.hpp"
#include "support/reference_table.hpp"

namespace {

using fetkit::format_number;
using fetkit::test::ReferenceRow;

/// One process, the cards loaded once, and for each sample six `alter`s and one 201-point sweep of both half cells.
std::string peer_deck(const std::vector<ReferenceRow>& samples) {
    const std::array<std::pair<std::string, double>, 3> sigmas{{{"mpu", 0.03727}, {"mpd", 0.02469}, {"mpg", 0.03043}}};
    std::string deck = "* peer\n" + fetkit::test::freepdk45() +
                       "vdd vdd 0 1\nvw w 0 0\nel inl 0 q w 1\ner inr qb w 0 1\n"
                       "mpul q inl vdd vdd pmos_vtg w=90n l=50n\nmpur qb inr vdd vdd pmos_vtg w=90n l=50n\n"
                       "mpdl q inl 0 0 nmos_vtg w=205n l=50n\nmpdr qb inr 0 0 nmos_vtg w=205n l=50n\n"
                       "mpgl vdd vdd q 0 nmos_vtg w=135n l=50n\nmpgr vdd vdd qb 0 nmos_vtg w=135n l=50n\n"
                       ".save v(q) v(inr)\n.control\n";
    for (const ReferenceRow& sample : samples) {
        for (const auto& [device, sigma] : sigmas) {
            for (const std::string& name : {device + 'l', device + 'r'}) {
                deck += "alter @" + name + "[delvto] = " + format_number(sigma * sample[name + ".delvto"], 9) + '\n';
            }
        }
        deck +=
            "dc vw -1 1 0.01\nlet d = v(q) - v(inr)\nlet m1 = vecmax(d[100,180])\nlet m0 = -vecmin(d[20,100])\n"
            "print m1 m0\ndestroy all\n";
    }
    return deck + ".endc\n.end\n";
}

void beside_ngspice(const std::string& deck) {
    constexpr double our_samples = 1e6;
    const fetkit::detail::ScratchFolder folder;
    const std::string table = (folder.path() / "samples.csv").string();
    bench::run_program({"mc", deck, "--measure", "read_snm", "--samples", "500", "--csv", table});
    const std::vector<ReferenceRow> samples = fetkit::test::read_reference(table);
    const fetkit::test::Ngspice peer(peer_deck(samples));
    double worst = 0.0;
    for (std::size_t i = 0; i < samples.size(); ++i) {
        worst = std::max(worst,
                         std::abs(samples[i]["read_snm"] - std::min(peer.values("m1").at(i), peer.values("m0").at(i))));
    }
    const auto ours = [&](const std::string& threads) {
        return bench::run_program(
            {"mc", deck, "--measure", "read_snm", "--samples", format_number(our_samples), "--threads", threads}, 3);
    };
    const bench::ProgramRun one = ours("1");
    const bench::ProgramRun two = ours("2");
    const double peer_seconds = peer.cpu_seconds() / static_cast<double>(samples.size());
    std::printf("read margin, CPU time a sample: ngspice %.0f us, fetkit %.2f us: %.0f times\n", 1e6 * peer_seconds,
                1e6 * one.cpu_seconds / our_samples, peer_seconds * our_samples / one.cpu_seconds);
    std::printf("largest difference on ngspice's %zu samples, its 10 mV grid included: %.3f mV\n", samples.size(),
                1e3 * worst);
    std::printf("two threads: %.2f times one, with %s result\n", one.wall_seconds / two.wall_seconds,
                one.output == two.output ? "the same" : "ANOTHER");
}

void failure_rate(const std::string& deck, const std::string& cov) {
    const bench::ProgramRun run =
        bench::run_program({"yield", deck, "--spec", "read_snm > 50m", "--cov", cov, "--threads", "2", "--json"}, 3);
    const nlohmann::json result = run.json();
    std::printf(
        "read_snm > 50m to c.o.v. %s: %.3g (reference 3.45e-8), %zu regions, %zu calls, %.2f s on two threads\n",
        cov.c_str(), result["pf"].get<double>(), result["regions"].size(), result["calls"].get<std::size_t>(),
        run.wall_seconds);
}

}  // namespace

int main() {
    if (!bench::has_data()) return 0;
    const std::string deck = fetkit::test::data_file("decks/freepdk45_sram.cir").string();
    beside_ngspice(deck);
    failure_rate(deck, "0.1");
    failure_rate(deck, "0.02");
}
