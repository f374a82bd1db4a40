// A program that includes fetkit may run in any locale. Turkish has a decimal comma, groups digits, and does not take
// I and i for the same letter.

#include <cstdlib>
#include <locale>
#include <string>

#include <fetkit/analysis.hpp>
#include <fetkit/io.hpp>
#include <fetkit/io/process.hpp>
#include <fetkit/io/scratch_folder.hpp>

#include "support/catch.hpp"

// glibc's newlocale never frees its copy of LOCPATH, which it makes with argz_add_sep.
// NOLINTNEXTLINE(bugprone-reserved-identifier,*-naming)
extern "C" const char* __lsan_default_suppressions() { return "leak:argz_add_sep"; }

namespace locale_test {
using namespace fetkit;

/// The locale of both C and C++ while it lives. It is compiled here, since few machines have it installed.
class Turkish {
public:
    Turkish() {
        const std::string target = (folder_.path() / "tr").string();
        REQUIRE(detail::run_process({"localedef", "-i", "tr_TR", "-f", "ISO-8859-9", target}).succeeded());
        setenv("LOCPATH", folder_.path().c_str(), 1);
        std::locale::global(std::locale("tr"));
        unsetenv("LOCPATH");
    }
    Turkish(const Turkish&) = delete;
    Turkish& operator=(const Turkish&) = delete;
    ~Turkish() { std::locale::global(std::locale::classic()); }

private:
    detail::ScratchFolder folder_;
};

/// What every reader and writer makes of a small input, end to end.
std::string transcript() {
    const Netlist deck = parse_deck(
        "* divider\n.PARAM VIN=1.25\nV1 IN 0 {MIN(VIN, 2.5)}\nR1 IN MID {AGAUSS(12345.5, 100.5, 1)}\nR2 MID 0 1.5K\n");
    std::string text = format_deck(deck) + format_number(measure(Circuit(deck), {"V(MID) * 1.5"}).front(), 0);
    text += format_touchstone(parse_touchstone("# GHZ S RI R 50.5\n1.5 0.25 -0.5\n", "a.S1P"));
    text += format_number(parse_csv("VG,ID (mA)\n0.5,1234.5\n1.5,2345.5\n").values("id", "A").back(), 0);
    text += format_number(
        parse_mdm("BEGIN_DB\nICCAP_VAR VD 0.5\n#VG ID\n0.5 1.5e-6\nEND_DB\n").blocks[0].table.values("id")[0]);
    text += format_overrides(parse_overrides(
        "FETKIT-OVERRIDES 1\nMODEL N\nTYPE NMOS\nW 1.5u\nL 0.15u\nTEMPERATURE 4.2K\nVKINK 0.125\nEND\n")[0]);
    text += to_string(Diagnostic{{"deck.cir", 12345}, "cause"});

    const detail::ScratchFolder folder;
    OutputFile file(folder.path() / "numbers");
    file.stream() << 12345.5 << ' ' << 1234567;
    file.commit();
    text += detail::read_text(folder.path() / "numbers");

    const NgspiceCircuit peer(deck, {}, {.journal = folder.path() / "journal"});
    text += format_number(
        monte_carlo(measure_evaluator(peer, {"V(MID)"}), {.samples = 2, .threads = 1}).outputs[0].mean, 0);
    return text + detail::read_text(folder.path() / "journal");
}

TEST_CASE("the process locale changes nothing") {
    const std::string plain = transcript();
    REQUIRE_THAT(plain, ContainsSubstring("r1 in mid 12345.5"));
    std::string in_turkish;
    std::string half;
    {
        const Turkish turkish;
        half = std::to_string(0.5);
        in_turkish = transcript();
    }
    CHECK(half == "0,500000");
    CHECK(in_turkish == plain);
}

}  // namespace locale_test
