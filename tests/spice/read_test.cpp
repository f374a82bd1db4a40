// The foundries' libraries, exactly as shipped.

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "spice/decks.hpp"
#include "support/files.hpp"
#include "support/reference_table.hpp"

namespace fetkit::test::decks {
namespace {

std::string load(const std::string& file, const std::string& section = "") {
    return (section.empty() ? ".include \"" : ".lib \"") + data_file("cards/" + file).string() + "\" " + section + '\n';
}

/// The lines that load the library of a reference table.
std::string library_of(const std::string& table) {
    if (table.starts_with("freepdk45")) {
        return load("freepdk45/models_nom/NMOS_VTG.inc") + load("freepdk45/models_nom/PMOS_VTG.inc");
    }
    if (table.starts_with("gf180")) {
        return load("gf180mcu/design.ngspice") + load("gf180mcu/sm141064.ngspice", "typical") +
               ".param sw_stat_global=0 sw_stat_mismatch=0\n";
    }
    if (table.starts_with("sky130c")) return load("sky130/combined_models/sky130.lib.spice", "tt");
    return load("sky130/fets.lib.spice", table.starts_with("sky130_ss") ? "ss" : "tt");
}

std::size_t count_kind(const Netlist& netlist, VariableKind kind) {
    return static_cast<std::size_t>(std::count_if(netlist.variables.begin(), netlist.variables.end(),
                                                  [&](const DeckVariable& variable) { return variable.kind == kind; }));
}

}  // namespace

TEST_CASE("libraries: every reference instance gets ngspice's bin and current", "[conformance]") {
    for (const ReferenceRow& row : read_reference(data_file("reference/bsim4/instances.csv"))) {
        const std::string body =
            library_of(row.text("library")) + row.text("instance") + "\nvd d 0 1.8\nvg g 0 1.8\nvs s 0 0\nvb b 0 0\n";
        CAPTURE(row.text("instance"));
        if (row.text("model_selected") == "error") {
            CHECK_THROWS_WITH(deck(body), ContainsSubstring("outside every bin"));
            continue;
        }
        const Netlist netlist = deck(body);
        CHECK(card_of(netlist, 0).name == row.text("model_selected"));
        const Ngspice run(format_deck(netlist, {}, {.appendix = print_op({"i(vd)"})}));
        CHECK_THAT(-run.value("i(vd)"), WithinRel(row["id"], 1e-5));
    }
}

TEST_CASE("libraries: every reference case gets its bin, with no warning", "[conformance]") {
    for (const ReferenceRow& row : read_reference(data_file("reference/bsim4/cases.csv"))) {
        CAPTURE(row.text("table"), row.text("instance"));
        const Netlist netlist = deck(library_of(row.text("table")) + row.text("instance"));
        CHECK(card_of(netlist, 0).name == row.text("model_selected"));
        CHECK(warnings(netlist).empty());
        CHECK(netlist.variables.empty());
    }
}

TEST_CASE("libraries: sky130's statistics", "[conformance]") {
    const Netlist mirror = read_deck(data_file("decks/sky130_mirror.cir"));
    REQUIRE(names(mirror.variables) ==
            std::vector<std::string>{"x1.toxe", "x1.vth0", "x1.voff", "x2.toxe", "x2.vth0", "x2.voff"});
    const Ngspice run(format_deck(mirror, {}, {.appendix = print_op({"i(vout)", "v(g)"})}));
    CHECK_THAT(run.value("i(vout)"), WithinRel(-2.02782491e-5, 1e-6));
    CHECK_THAT(run.value("v(g)"), WithinRel(0.75947220, 1e-6));

    const std::string transistor = "x1 d g 0 0 sky130_fd_pr__nfet_01v8 w=1 l=0.15";
    const Netlist discrete = deck(load("sky130/fets.lib.spice", "tt_mm") + transistor);
    const Value vth0 = parameter(card_of(discrete, 0).parameters, "vth0");
    CHECK_THAT(sample(discrete, vth0, {0.0, 1.0, 0.0}) - vth0.nominal, WithinAbs(8.7e-3, 0.05e-3));

    const Netlist both =
        deck(load("sky130/combined_models/sky130.lib.spice", "tt_mm") + transistor, {.set = {{"mc_pr_switch", 1.0}}});
    CHECK(count_kind(both, VariableKind::local) == 1);
    CHECK(count_kind(both, VariableKind::global) > 0);
}

TEST_CASE("libraries: gf180's statistics and its dropped m", "[conformance]") {
    const std::string design = load("gf180mcu/design.ngspice");
    const std::string transistor = "x1 d g 0 0 nmos_3p3 w=1u l=0.28u";
    const Netlist typical = deck(design + load("gf180mcu/sm141064.ngspice", "typical") + transistor + " m=4");
    CHECK_THAT(warnings(typical), ContainsSubstring("m = 4 of 'x1' is dropped"));
    CHECK(typical.elements[0].multiplier == 1.0);
    CHECK(names(typical.variables) == std::vector<std::string>{"x1.mis_vth"});
    CHECK(names(typical.idle_variables) == std::vector<std::string>{"x1.mis_k"});
    // ngspice's 2000 draws gave 13.5 mV, with a standard error of 1.6 %.
    CHECK_THAT(sample(typical, parameter(typical.elements[0].parameters, "delvto"), {1.0}), WithinRel(13.5e-3, 0.048));
    const Netlist both = deck(design + load("gf180mcu/sm141064.ngspice", "statistical") + transistor);
    CHECK(count_kind(both, VariableKind::local) == 1);
    CHECK(count_kind(both, VariableKind::global) > 0);
}

TEST_CASE("libraries: IHP's cards, and both its kinds of statistics together", "[conformance]") {
    const auto section = [](const char* name) { return load("ihp_sg13g2/cornerMOSlv.lib", name); };
    const std::string transistor = "x1 d g 0 0 sg13_lv_nmos w=3u l=0.5u ng=3 m=2";
    const Netlist plain = deck(section("mos_tt") + transistor);
    const Netlist global = deck(section("mos_tt_stat") + transistor);
    const Netlist both = deck(section("mos_tt_mismatch") + section("mos_tt_stat") + transistor);
    CHECK(card_of(plain, 0).type == "psp103va");
    CHECK(plain.elements[0].multiplier == 1.0);
    CHECK(parameter(plain.elements[0].parameters, "mult").nominal == 2.0);
    CHECK_THAT(parameter(plain.elements[0].parameters, "as").nominal, WithinRel(1e-6 * (0.34e-6 + 0.38e-6), 1e-14));
    CHECK(warnings(both).empty());
    CHECK(count_kind(both, VariableKind::local) == 4);
    CHECK(count_kind(both, VariableKind::global) == 17);
    CHECK(global.variables.size() == 17);
    for (const NamedValue& expected : card_of(plain, 0).parameters) {
        CHECK(parameter(card_of(both, 0).parameters, expected.name).nominal == expected.value.nominal);
    }
    const Value oxide = parameter(card_of(both, 0).parameters, "toxo");
    CHECK_THAT(sample(both, oxide, std::vector<double>(21, 1.0)), WithinRel(2.2404e-9 * 1.0133, 1e-14));
    CHECK(deck(section("mos_tt_mismatch") + transistor + " mm_ok=0").variables.empty());
    CHECK_THAT(warnings(deck(section("mos_tt_stat") + section("mos_tt_mismatch") + transistor)),
               ContainsSubstring("defined again"));
    CHECK_THAT(warnings(deck(section("mos_tt_stat") + "x1 d g 0 0 sg13_lv_pmos")),
               ContainsSubstring("comma is missing"));
}

}  // namespace fetkit::test::decks
