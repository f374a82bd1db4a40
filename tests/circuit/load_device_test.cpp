#include <fetkit/bsim.hpp>
#include <fetkit/circuit.hpp>
#include <fetkit/cryo.hpp>
#include <fetkit/io/scratch_folder.hpp>
#include <fetkit/psp.hpp>

#include "support/catch.hpp"
#include "support/decks.hpp"
#include "support/ngspice.hpp"
#include "support/reference_table.hpp"

namespace load_device_test {
using namespace fetkit;

/// Three bins with thresholds far apart, in a subcircuit that takes micrometres and works out a resistance.
constexpr std::string_view binned = R"(.option scale=1u
.model n.1 nmos level=54 version=4.8 lmin=0.1u lmax=0.5u wmin=0.1u wmax=2u vth0=0.6 rsh=500
.model n.2 nmos level=54 version=4.8 lmin=0.5u lmax=9u wmin=0.1u wmax=2u vth0=0.4 rsh=500
.model n.3 nmos level=54 version=4.8 lmin=0.1u lmax=9u wmin=2u wmax=9u vth0=0.2 rsh=500
.subckt fet d g s b w=1 l=1 nf=1
m1 d g s b n w={w} l={l} nf={nf} nrd={1/w} nrs={1/w} rgeomod=1
.ends
.subckt stack d g s b w=1 l=1
m1 d g x b n w={w} l={l}
r1 x s 1k
.ends
)";

test::Ngspice simulated(const std::string& library, const std::string& instance) {
    return test::Ngspice("* peer\n" + library + instance +
                         "\nvd d 0 0.9\nvg g 0 1\nvb b 0 -0.2\n.options reltol=1e-9 gmin=1e-25\n"
                         ".control\nset numdgt=12\nop\nprint i(vd)\ntf i(vd) vg\nprint transfer_function\n"
                         "tf i(vd) vb\nprint transfer_function\ntf i(vd) vd\nprint transfer_function\n.endc\n.end\n");
}

double simulated_current(const std::string& instance) {
    return -simulated(std::string(binned), instance).value("i(vd)");
}

constexpr Bias<> bias{.vg = 1.0, .vd = 0.9, .vb = -0.2};

TEST_CASE("a loaded device follows its size through the bins, and keeps what was set by hand") {
    const detail::ScratchFolder folder;
    const std::filesystem::path library = folder.write("binned.lib", std::string(binned));
    Device<Bsim4> fet = load_device<Bsim4>(library, "", "fet", {.w = 1e-6, .l = 0.2e-6});
    const test::Ngspice peer = simulated(std::string(binned), "x1 d g 0 b fet w=1 l=0.2");
    const OperatingPoint<double> point = fet.operating_point({.vg = 1, .vd = 0.9, .vb = -0.2});
    CHECK_THAT(point.id(), WithinRel(-peer.value("i(vd)"), 1e-6));
    CHECK_THAT(point.gm(), WithinRel(-peer.values("transfer_function").at(0), 1e-4));
    CHECK_THAT(point.gmb(), WithinRel(-peer.values("transfer_function").at(1), 1e-4));
    CHECK_THAT(point.gds(), WithinRel(-peer.values("transfer_function").at(2), 1e-4));

    CHECK(fet.set("l", 1e-6).get("vth0") == 0.4);
    CHECK_THAT(fet.evaluate({.vg = 1, .vd = 0.9, .vb = -0.2}).id,
               WithinRel(simulated_current("x1 d g 0 b fet w=1 l=1"), 1e-6));
    fet.geometry.w = 4e-6;
    const double wide = simulated_current("x1 d g 0 b fet w=4 l=1");
    CHECK_THAT(fet.evaluate(bias).id, WithinRel(wide, 1e-6));
    CHECK_THAT(fet.cast<Pack>().get("vth0")[0], WithinAbs(0.2, 0.0));
    CHECK_THROWS_WITH(fet.set("w", 12e-6).prepare(), ContainsSubstring("outside every bin"));
    CHECK_THAT(fet.set("nf", 8).evaluate(bias).id, WithinRel(simulated_current("x1 d g 0 b fet w=12 l=1 nf=8"), 1e-6));
    CHECK(fet.set("delvto", 0.05).set("l", 0.2e-6).get("delvto") == 0.05);

    CHECK_THAT(load_device<Bsim4>(library, "", "n", {.w = 4e-6, .m = 2}).evaluate(bias).id,
               WithinRel(simulated_current("m1 d g 0 b n w=4 l=1 m=2"), 1e-6));
    CHECK_THROWS_WITH(load_device<Bsim4>(library, "", "stack", {}), ContainsSubstring("IsolatedDevice"));
    CHECK_THROWS_WITH(load_device<Bsim4>(library, "", "fat", {}), ContainsSubstring("fet"));
    CHECK_THROWS_WITH(load_device<Bsim4>(library, "", "n", {.w = 1, .l = 1}), ContainsSubstring("outside every bin"));
}

TEST_CASE("a deck's device refuses a size outside its bin, but varies across the edge") {
    const Netlist deck = parse_deck("* one\n" + std::string(binned) + "m1 d g 0 b n w=1 l=0.1\n");
    const Device<Bsim4> fet = bind_device(Bsim4{}, deck, deck.elements.front()).nominal;
    const auto outside = ContainsSubstring("outside the bin 'n.1'");
    CHECK_THAT(Device(fet).set("l", 0.3e-6).evaluate(bias).id,
               WithinRel(simulated_current("m1 d g 0 b n w=1 l=0.3"), 1e-6));
    CHECK_THROWS_WITH(Device(fet).set("l", 1e-6).prepare(), outside);
    CHECK_THROWS_WITH(Device(fet).set("w", 3e-6).cast<Pack>(), outside);
    CHECK_THROWS_WITH(Device(fet).set("nf", 20).prepare(), outside);
    CHECK_THROWS_WITH((fet.cast<Dual<double, 1>>().set("l", 1e-6).rebinned()), outside);
    CHECK_THROWS_WITH(on_card<CryoBsim4>(fet).set("l", 1e-6).rebinned(), outside);
    CHECK_NOTHROW(Device(fet).set("w", 3e-6).set("nf", 3).prepare());
    Device<Bsim4> written = fet;
    written.geometry.l = 1e-6;
    CHECK(written.check().at(0).fatal);

    const auto current = function_of(fet, {"l"}, [](const auto& device) { return device.evaluate(bias).id; });
    const std::array shorter{0.099e-6};
    CHECK(current(std::span<const double>(shorter)) == Device(fet).keep_bin().set("l", shorter[0]).evaluate(bias).id);
}

TEST_CASE("sizes in the wrong unit are caught on every model") {
    const std::string card = GENERATE("level=54 version=4.8", "level=49 version=3.3", "level=103");
    const auto circuit = [&](const std::string& size) {
        return Circuit(parse_deck("* one\n.model n nmos " + card + "\nm1 d g 0 0 n " + size + '\n'));
    };
    CHECK_THAT(circuit("w=1u l=0.13").warnings().at(0).cause, ContainsSubstring("longer than any channel"));
    CHECK_THAT(circuit("w=0.15 l=0.13u").warnings().at(0).cause, ContainsSubstring("wider than any finger"));
    CHECK(circuit("w=1 l=0.13\n.option scale=1u").warnings().empty());
    CHECK(circuit("w=20m l=100u").warnings().empty());
    for (const std::string size : {"w=1u l=0.13", "w=1 l=0.13u"}) {
        CHECK_THROWS_WITH(circuit(size + "\n.option scale=1u"), ContainsSubstring("smaller than an atom") &&
                                                                    ContainsSubstring("multiplied by .option scale"));
    }
    const Netlist wrapped = parse_deck("* one\nx1 d g fet l=0.13\n.model n nmos " + card +
                                       "\n.subckt fet d g l=1u\nm1 d g 0 0 n w=1u l={l}\n.ends\n");
    CHECK_THAT(to_string(Circuit(wrapped).warnings().at(0)), ContainsSubstring("in instance 'x1' at deck:2"));
    CHECK_THROWS_WITH(Device<Psp103>().set("l", 0.13).prepare(), ContainsSubstring("longer than any channel"));
    CHECK_THROWS_WITH(Device<PspCore>().set("w", 1.0).prepare(), ContainsSubstring("wider than any finger"));
}

TEST_CASE("foundries' devices load by name", "[conformance]") {
    const std::filesystem::path sky130 = test::data_file("cards/sky130/fets.lib.spice");
    Device<Bsim4> nfet = load_device<Bsim4>(sky130, "tt", "sky130_fd_pr__nfet_01v8", {.w = 1e-6, .l = 0.15e-6});
    const test::Ngspice peer = simulated(test::sky130("tt"), "x1 d g 0 b sky130_fd_pr__nfet_01v8 w=1 l=1");
    CHECK_THAT(nfet.set("l", 1e-6).evaluate(bias).id, WithinRel(-peer.value("i(vd)"), 1e-6));
    CHECK(nfet.check().empty());
    CHECK_THROWS_WITH(load_device<Psp103>(sky130, "tt", "sky130_fd_pr__nfet_01v8", {}), ContainsSubstring("level 54"));
    CHECK_THROWS_AS(load_device<Bsim4>(sky130, "tt", "sky130_fd_pr__special_nfet_pass", {.w = 0.14e-6, .l = 0.15e-6}),
                    InputError);

    Device<Psp103> ihp =
        load_device<Psp103>(test::data_file("cards/ihp_sg13g2/cornerMOShv.lib"), "mos_tt", "sg13_hv_nmos", {});
    const auto rows = test::read_reference(test::data_file("reference/psp103/sg13_hv_nmos_tt.csv"));
    for (std::size_t i = 0; i < rows.size(); i += 97) {
        const test::ReferenceRow& row = rows[i];
        ihp.geometry = {row["w"], row["l"], row["ng"]};
        ihp.set("temperature", row["temp"] + zero_celsius);
        CHECK_THAT(ihp.evaluate({row["vg"], row["vd"], row["vs"], row["vb"]}).id,
                   WithinAbs(row["id"], 1e-6 * std::abs(row["id"]) + 1e-17));
    }
}

}  // namespace load_device_test
