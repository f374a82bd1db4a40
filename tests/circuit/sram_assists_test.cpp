#include <fetkit/analysis/replay.hpp>
#include <fetkit/circuit.hpp>

#include "support/catch.hpp"
#include "support/decks.hpp"
#include "support/ngspice.hpp"

namespace sram_assists_test {
using namespace fetkit;

std::string half(const std::string& side, const std::string& in, const std::string& out, const std::string& bl) {
    return "mpu" + side + ' ' + out + ' ' + in + " vdd vdd pch w=90n l=65n\nmpd" + side + ' ' + out + ' ' + in +
           " vss 0 nch w=210n l=65n delvto=" + (side == "l" ? "0.04" : "0") + "\nmpg" + side + ' ' + bl + " wl " + out +
           " 0 nch w=130n l=75n\n";
}

struct Sources {
    double vdd = 1.1;
    double vss = 0.0;
    double wl = 1.1;
    double bl = 1.1;
    double blb = 1.1;

    [[nodiscard]] std::string lines() const {
        return "vdd vdd 0 " + format_number(vdd) + "\nvss vss 0 " + format_number(vss) + "\nvwl wl 0 " +
               format_number(wl) + "\nvbl bl 0 " + format_number(bl) + "\nvblb blb 0 " + format_number(blb) + '\n';
    }
};

Circuit cell_with(const std::string& lines, const CellNodes& names = {}) {
    return Circuit(
        parse_deck("* cell\n" + test::generic65() + half("l", "qb", "q", "bl") + half("r", "q", "qb", "blb") + lines),
        {.cell = names});
}

/// M1 and M0 by their definition, from ordinary transfer curves of ngspice. A lobe with no point in the inputs' range
/// is taken at Q = QB, for which the sweep is repeated from `below` the cell's ground.
std::array<double, 2> swept_lobes(const Sources& at, double below = 0.0) {
    const test::Ngspice peer("* peer\n" + test::generic65() + at.lines() + half("l", "in", "q", "bl") +
                             half("r", "in", "qb", "blb") +
                             "vin in 0 0\n.options reltol=1e-7 vntol=1e-9 abstol=1e-15 gmin=1e-25\n.control\ndc vin " +
                             format_number(at.vss - below) + ' ' + format_number(at.vdd + 1e-6, 9) +
                             " 0.001\nwrdata curves v(q) v(qb)\n.endc\n.end\n");
    using Curve = std::map<double, double>;  // Q by Q - QB.
    Curve left;
    Curve right;
    for (const std::vector<double>& row : peer.table("curves")) {
        left[row[1] - row[0]] = row[1];
        right[row[0] - row[3]] = row[0];
    }
    std::array<double, 2> lobes{-9.0, -9.0};
    const auto q_at = [](const Curve& curve, double w) {
        const auto above = curve.lower_bound(w);
        if (above == curve.end() || above == curve.begin())
            return above != curve.end() && above->first == w ? above->second : std::nan("");
        const auto below = std::prev(above);
        return std::lerp(below->second, above->second, (w - below->first) / (above->first - below->first));
    };
    if (below > 0.0) return {q_at(left, 0.0) - q_at(right, 0.0), q_at(right, 0.0) - q_at(left, 0.0)};
    for (const Curve& points : {left, right, Curve{{0.0, 0.0}}}) {
        for (const auto& point : points) {
            const double gap = q_at(left, point.first) - q_at(right, point.first);
            if (point.first >= 0.0) lobes[0] = std::fmax(lobes[0], gap);
            if (point.first <= 0.0) lobes[1] = std::fmax(lobes[1], -gap);
        }
    }
    for (std::size_t i = 0; i < lobes.size(); ++i) {
        if (lobes[i] == -9.0) lobes[i] = swept_lobes(at, 0.3)[i];
    }
    return lobes;
}

TEST_CASE("assisted margins agree with ngspice's transfer curves, in fetkit and in the exported deck") {
    const Sources deck = GENERATE(Sources{.vdd = 0.8}, Sources{.wl = 0.9, .bl = 1.0}, Sources{.vss = 0.15},
                                  Sources{.vss = -0.1, .wl = 1.25}, Sources{.vdd = 0.9, .bl = -0.15});
    CAPTURE(deck.lines());
    const double low = std::min(deck.bl, 0.0);
    const double bl = deck.bl < 0.0 ? deck.blb : deck.bl;
    const std::array<double, 2> read = swept_lobes({deck.vdd, deck.vss, deck.wl, bl, deck.blb});
    const std::vector<std::pair<std::string, double>> expected{
        {"read_snm_1", read[0]},
        {"read_snm_0", read[1]},
        {"hold_snm_1", swept_lobes({deck.vdd, deck.vss, 0.0, bl, deck.blb})[0]},
        {"write_margin_0", -swept_lobes({deck.vdd, deck.vss, deck.wl, low, deck.blb})[0]},
        {"write_margin_1", -swept_lobes({deck.vdd, deck.vss, deck.wl, bl, low})[1]}};
    const Circuit cell = cell_with(deck.lines());
    const test::Ngspice exported(replay_deck(cell.netlist(), "read_snm + hold_snm_1 + write_margin"));
    for (const auto& [name, value] : expected) {
        CAPTURE(name);
        CHECK_THAT(measure(cell, {name}).front(), WithinAbs(value, 5e-5));
        CHECK_THAT(exported.value(name), WithinAbs(value, 5e-5));
    }
    CHECK(cell_warnings(cell, {"read_snm"}).empty());
    const TransferCurves curves = transfer_curves(cell);
    CHECK(curves.input.front() == deck.vss);
    CHECK_THAT(curves.input.back(), WithinAbs(deck.vdd, 1e-12));
}

TEST_CASE("levels follow stacked and controlled sources, and their variation") {
    const Circuit cell = cell_with(
        "vdd vdd 0 1.1\nvss 0 vss 0.05\nvdrop vdd wl {agauss(0.1, 0.1, 1)}\nebl bl 0 vdd 0 0.9\nvblb blb vss -0.1\n");
    const CellLevels levels = cell_levels(cell.netlist()).value_or(CellLevels{});
    CHECK(levels.ground == -0.05);
    CHECK_THAT(levels.lines.at(0).high, WithinAbs(1.0, 1e-12));
    CHECK(levels.lines.at(0).low == 0.0);
    for (const std::size_t bit_line : {1U, 2U}) {
        CHECK_THAT(levels.lines.at(bit_line).high, WithinAbs(0.99, 1e-12));
        CHECK_THAT(levels.lines.at(bit_line).low, WithinAbs(-0.15, 1e-12));
    }
    const double expected = swept_lobes({1.1, -0.05, 0.8, 0.99, 0.99})[0];
    const std::array point{2.0};
    CHECK_THAT(measure(cell, {"read_snm_1"}, point).front(), WithinAbs(expected, 5e-5));
    CHECK_THAT(test::Ngspice(replay_deck(cell.netlist(), "read_snm_1", point)).value("result"),
               WithinAbs(expected, 5e-5));
    CHECK_FALSE(cell_levels(cell.netlist(), {}, {"v(q)"}).has_value());
}

TEST_CASE("a named read port gives the hold margin and the closed cell's read current") {
    const std::string port = GENERATE(
        as<std::string>{}, "ma rbl rwl x 0 nch w=200n l=65n\nmd x qb 0 0 nch w=200n l=65n\n.nodeset v(q)=0 v(qb)=1.1\n",
        "ma rbl rwl x 0 nch w=200n l=65n\nmd x q 0 0 nch w=200n l=65n\nmu x q vdd vdd pch w=90n l=65n\n"
        "mb rbl 0 x vdd pch w=90n l=65n\n.nodeset v(q)=1.1 v(qb)=0\n");
    const std::string lines = Sources{.wl = 0.0}.lines() + "vrbl rbl 0 1\nvrwl rwl 0 1.2\n" + port;
    const Circuit cell = cell_with(lines, {.rbl = "rbl", .rwl = "rwl"});
    const test::Ngspice closed("* peer\n" + test::generic65() + half("l", "qb", "q", "bl") +
                               half("r", "q", "qb", "blb") + lines + ".control\nop\nprint i(vrbl)\n.endc\n.end\n");
    const double current = -closed.value("i(vrbl)");
    const std::vector<double> ours = measure(cell, {"read_snm_1", "read_current", "write_margin_0"});
    CHECK_THAT(ours[0], WithinAbs(swept_lobes({.wl = 0.0})[0], 5e-5));
    CHECK_THAT(ours[1], WithinRel(current, 1e-3));
    CHECK_THAT(ours[2], WithinAbs(-swept_lobes({.bl = 0.0})[0], 5e-5));
    CHECK_THAT(test::Ngspice(replay_deck(cell.netlist(), "read_current", {}, cell.cell())).value("result"),
               WithinRel(current, 1e-3));
    CHECK(cell_warnings(cell, {"read_current"}).empty());
    CHECK_THAT(cell_warnings(cell_with(lines), {"read_snm"}).at(0).cause, ContainsSubstring("look like a read port"));
    CHECK_THAT(cell_warnings(cell_with(lines, {.bl = "rbl", .wl = "rwl"}), {"read_current"}).back().cause,
               ContainsSubstring("is 0 A"));
    CHECK_THROWS_WITH(measure(cell_with(lines, {.rbl = "rbl"}), {"read_snm"}), ContainsSubstring("only one line"));
}

TEST_CASE("a level that the deck suggests and the margins do not use is warned of") {
    const auto [line, doubt] = GENERATE(table<std::string, std::string>(
        {{"vwl wl 0 0.5\n", "not above mid-supply"},
         {"vwl wl 0 pulse(0 1.3 1n 1n 1n 5n 9n)\n", "'vwl' takes it to 1.3 V"},
         {"vwl wl 0 pwl(0 0 2 0.9)\n", "'vwl' takes it to 0.9 V"},
         {"vpp vpp 0 1.3\nmdrive wl 0 vpp vpp pch w=1u l=65n\n", "'mdrive' takes it to 1.3 V"}}));
    const std::string rest = "vdd vdd 0 1.1\nvss vss 0 0\nrbl bl vdd 1k\nvblb blb 0 1.1\n";
    const std::vector<Diagnostic> warnings = cell_warnings(cell_with(rest + line), {"write_margin"});
    REQUIRE(warnings.size() == 1);
    CHECK_THAT(warnings[0].cause, ContainsSubstring(doubt));
    CHECK(cell_warnings(cell_with(rest + "vwl wl 0 pulse(0 1.1 1n 1n 1n 5n 9n)\n"), {"read_snm"}).empty());
}

TEST_CASE("the shared decks with assists give their right margins", "[conformance]") {
    const auto margin = [](const std::string& name, double value) {
        const Circuit cell(read_deck(test::data_file("cases/trust/assist.cir"), {.set = {{name, value}}}));
        return measure(cell, {"read_snm"}).front();
    };
    CHECK_THAT(margin("vc", 1.0), WithinAbs(0.1727, 1e-4));
    CHECK_THAT(margin("vc", 0.7), WithinAbs(0.0230, 1e-4));
    CHECK_THAT(margin("wlv", 1.2), WithinAbs(0.1130, 1e-4));
    const Circuit eight(read_deck(test::data_file("cases/trust/cell_8t.cir")), {.cell = {.rbl = "rbl", .rwl = "rwl"}});
    CHECK_THAT(measure(eight, {"read_snm"}).front(), WithinAbs(0.3474, 1e-4));
    CHECK_THAT(measure(eight, {"read_current"}).front(), WithinAbs(112.7e-6, 0.1e-6));
}

TEST_CASE("a symmetric cell without lobes has a margin of exactly zero") {
    const Circuit cell(read_deck(test::source_file("examples/decks/sram6t.cir"), {.set = {{"supply", 0.03}}}));
    CHECK(measure(cell, {"hold_snm_1", "hold_snm_0", "read_snm"}) == std::vector{0.0, 0.0, 0.0});
    CHECK(test::Ngspice(replay_deck(cell.netlist(), "hold_snm")).value("result") == 0.0);
}

TEST_CASE("an exported cell of little leakage has the margins' gmin, and its closed circuit SPICE's", "[conformance]") {
    const Circuit cell(read_deck(test::data_file("cases/trust/export_gmin.cir")));
    const std::vector<double> ours = measure(cell, {"hold_snm", "i(vdd)"});
    CHECK_THAT(test::Ngspice(replay_deck(cell.netlist(), "hold_snm")).value("result"), WithinAbs(ours[0], 1e-4));
    const test::Ngspice both(replay_deck(cell.netlist(), "hold_snm + i(vdd)"));
    CHECK_THAT(both.value("hold_snm"), WithinAbs(ours[0], 1e-4));
    CHECK_THAT(both.value("probe_2"), WithinRel(ours[1], 1e-2));
}

}  // namespace sram_assists_test
