#include <algorithm>

#include <fetkit/circuit.hpp>
#include <fetkit/io/scratch_folder.hpp>

#include "support/catch.hpp"
#include "support/decks.hpp"
#include "support/ngspice.hpp"
#include "support/reference_table.hpp"

namespace {
using namespace fetkit;

TEST_CASE("an instance is taken out of its deck whatever its ports are tied to") {
    const std::string wrapper =
        test::generic65() +
        ".subckt dev d g s b\nrs s si 2k\nm1 d g si b nch w=1u l=65n delvto={agauss(0, 0, 1)}\n.ends\n";
    const detail::ScratchFolder folder;
    const IsolatedDevice device(
        folder.write("deck.cir", "* deck\n" + wrapper + "x1 a a 0 0 dev\nm2 f f f f nch w=1u l=1u\n"), "X1");
    const test::Ngspice peer(
        "* peer\n" + wrapper +
        "x1 d g s b dev\nvd d 0 0.8\nvg g 0 1\nvs s 0 0.1\nvb b 0 -0.2\n"
        ".options reltol=1e-9 gmin=1e-25\n.control\nset numdgt=12\nop\nprint i(vd) i(vg)\n.endc\n.end\n");
    const double h = 1e-6;
    const std::vector<Bias<>> biases{
        {1.0, 0.8, 0.1, -0.2}, {1.0 + h, 0.8, 0.1, -0.2}, {1.0, 0.8 + h, 0.1, -0.2}, {1.0, 0.8, 0.1, -0.2 + h}};
    const std::vector<IvPoint> points = device.sweep(biases);
    const Currents<>& i = points[0].currents;
    CHECK_THAT(i.id, WithinRel(-peer.value("i(vd)"), 1e-6));
    CHECK_THAT(i.ig, WithinRel(-peer.value("i(vg)"), 1e-4));
    CHECK_THAT(i.id + i.ig + i.is + i.ib, WithinAbs(0.0, 1e-17));
    CHECK_THAT(points[0].gm, WithinRel((points[1].currents.id - i.id) / h, 1e-5));
    CHECK_THAT(points[0].gds, WithinRel((points[2].currents.id - i.id) / h, 1e-5));
    CHECK_THAT(points[0].gmb, WithinRel((points[3].currents.id - i.id) / h, 1e-5));
    CHECK_THROWS_WITH(IsolatedDevice(folder.path() / "deck.cir", "m7"), ContainsSubstring("m2, x1"));
}

TEST_CASE("a sweep is the same on one thread and on several", "[parallel]") {
    const IsolatedDevice device(test::source_file("examples/decks/sram6t.cir"), "mpdl");
    std::vector<Bias<>> biases(10'000);
    for (std::size_t i = 0; i < biases.size(); ++i) biases[i] = {.vg = 1e-4 * static_cast<double>(i), .vd = 0.5};
    const auto same = [](const IvPoint& a, const IvPoint& b) { return a.currents.id == b.currents.id && a.gm == b.gm; };
    CHECK(std::ranges::equal(device.sweep(biases, 3), device.sweep(biases, 1), same));
}

TEST_CASE("an instance at another temperature gives ngspice's current, also where the deck reads temper") {
    const std::string resistance = GENERATE("2k", "{2k + 20 * temper}", "2k tc1=0.01");
    const std::string body = test::generic65() + ".subckt dev d g s b\nrs s si " + resistance +
                             "\nm1 d g si b nch w=1u l=65n\n.ends\nx1 d g 0 0 dev\n";
    const detail::ScratchFolder folder;
    const IsolatedDevice hot = IsolatedDevice(folder.write("deck.cir", "* deck\n" + body), "x1").at_temperature(398.15);
    const test::Ngspice peer("* peer\n" + body +
                             "vd d 0 0.8\nvg g 0 1\n.temp 125\n.options reltol=1e-9 gmin=1e-25\n.control\nset "
                             "numdgt=12\nop\nprint i(vd)\n.endc\n.end\n");
    CHECK_THAT(hot.sweep(std::vector{Bias<>{1.0, 0.8}})[0].currents.id, WithinRel(-peer.value("i(vd)"), 1e-6));
    CHECK_THROWS_AS(hot.at_temperature(-1.0), InputError);
}

TEST_CASE("instances on bin edges and with nf, m, mult and par give ngspice's current or an error", "[conformance]") {
    const detail::ScratchFolder folder;
    for (const test::ReferenceRow& row : test::read_reference(test::data_file("reference/bsim4/instances.csv"))) {
        INFO(row.text("instance"));
        const std::string library = row.text("library") == "gf180" ? test::gf180(false) : test::sky130("tt");
        const std::filesystem::path deck = folder.write("deck.cir", "* deck\n" + library + row.text("instance") + '\n');
        if (row.text("model_selected") == "error") {
            CHECK_THROWS_AS(IsolatedDevice(deck, "x1"), InputError);
        } else {
            CHECK_THAT(IsolatedDevice(deck, "x1").sweep(std::vector{Bias<>{1.8, 1.8}})[0].currents.id,
                       WithinRel(row["id"], 2e-6));
        }
    }
}

}  // namespace
