#include <fetkit/circuit.hpp>
#include <fetkit/circuit/analyses/measure_plan.hpp>
#include <fetkit/numeric/random.hpp>

#include "support/catch.hpp"
#include "support/decks.hpp"
#include "support/ngspice.hpp"
#include "support/reference_table.hpp"

namespace {
using namespace fetkit;

/// The deck with a shift on each transistor, in order: fixed ones if given, else variables of 30 mV.
Circuit with_shifts(Netlist netlist, double supply, const std::vector<double>& fixed = {}) {
    std::size_t next = 0;
    for (std::size_t i = 0; i < netlist.elements.size(); ++i) {
        Element& element = netlist.elements[i];
        if (element.kind == ElementKind::voltage_source) element.value = {supply};
        if (element.kind != ElementKind::mosfet) continue;
        add_to_parameter(
            netlist, i, "delvto",
            fixed.empty() ? add_variable(netlist, "shift", VariableKind::local, 0.0, 0.03) : Value{fixed[next++]});
    }
    return Circuit(std::move(netlist));
}

TEST_CASE("SRAM margins meet every reference row, as samples and as nominal cells", "[conformance]") {
    const std::string cell = GENERATE("freepdk45", "sky130_bitcell", "sky130_logic");
    Netlist netlist = read_deck(test::data_file("reference/sram/" + cell + "_cell.cir"));
    netlist.gmin_given = false;  // As in an ordinary deck.
    netlist.gmin = 1e-12;
    std::vector<std::string> names;
    for (const detail::CellMeasure& known : detail::cell_measures) names.emplace_back(known.name);
    std::map<double, detail::MeasurePlan> plans;
    for (const test::ReferenceRow& row : test::read_reference(test::data_file("reference/sram/" + cell + ".csv"))) {
        std::vector<double> shifts;
        for (const std::string device : {"pul", "pdl", "pgl", "pur", "pdr", "pgr"})
            shifts.push_back(row["dvt_" + device]);
        if (!plans.contains(row["vdd"])) plans.try_emplace(row["vdd"], with_shifts(netlist, row["vdd"]), names);
        detail::MeasureWorker worker(plans.at(row["vdd"]));
        for (std::size_t j = 0; j < shifts.size(); ++j) worker.samples().normals()[j] = shifts[j] / 0.03;
        worker.samples().load();
        const std::span<const Pack> sampled = worker.run();
        const std::vector<double> nominal = measure(with_shifts(netlist, row["vdd"], shifts), names);
        for (std::size_t i = 0; i < names.size(); ++i) {
            INFO(cell << " row " << row["sample"] << ' ' << names[i]);
            const double limit = names[i].starts_with("read_current") ? 1e-4 * row[names[i]] : 1e-4;
            CHECK_THAT(sampled[i][0], WithinAbs(row[names[i]], limit));
            CHECK_THAT(nominal[i], WithinAbs(row[names[i]], limit));
        }
    }
}

/// A half cell between the named nodes, on the bundled card; `shifts` are those of pull-up, pull-down and pass gate.
using HalfCell = std::string (*)(const std::string& side, const std::string& in, const std::string& out,
                                 const std::string& bl, std::span<const double> shifts);

std::string six_transistors(const std::string& side, const std::string& in, const std::string& out,
                            const std::string& bl, std::span<const double> shifts) {
    return "mpu" + side + ' ' + out + ' ' + in + " vdd vdd pch w=90n l=65n delvto=" + format_number(shifts[0]) +
           "\nmpd" + side + ' ' + out + ' ' + in + " 0 0 nch w=210n l=65n delvto=" + format_number(shifts[1]) +
           "\nmpg" + side + ' ' + bl + " wl " + out + " 0 nch w=130n l=75n delvto=" + format_number(shifts[2]) + '\n';
}

/// A Schmitt trigger behind a gate resistor: it has an inner node, and a gate on its own output.
std::string schmitt_trigger(const std::string& side, const std::string& in, const std::string& out,
                            const std::string& bl, std::span<const double> shifts) {
    const std::string gate = " g" + side + ' ';
    const std::string inner = " x" + side + ' ';
    return "rg" + side + ' ' + in + gate + "10k\nmpu" + side + ' ' + out + gate +
           "vdd vdd pch w=90n l=65n delvto=" + format_number(shifts[0]) + "\nmpd" + side + ' ' + out + gate + inner +
           "0 nch w=400n l=65n delvto=" + format_number(shifts[1]) + "\nmfoot" + side + inner + gate +
           "0 0 nch w=400n l=65n\nmback" + side + " vdd " + out + inner + "0 nch w=130n l=65n\nmpg" + side + ' ' + bl +
           " wl " + out + " 0 nch w=130n l=75n delvto=" + format_number(shifts[2]) + '\n';
}

/// The two lobes' margins from a dense ngspice sweep of the opened cell along Q - QB = w.
std::array<double, 2> swept_margins(HalfCell half, std::span<const double> shifts, const CellLines& lines) {
    const test::Ngspice peer(
        "* peer\n" + test::generic65() + "vdd vdd 0 1.1\nvwl wl 0 " + format_number(1.1 * lines.wl) + "\nvbl bl 0 " +
        format_number(1.1 * lines.bl) + "\nvblb blb 0 1.1\n" + half("l", "inl", "q", "bl", shifts.first(3)) +
        half("r", "inr", "qb", "blb", shifts.last(3)) +
        "vw w 0 0\nel inl 0 q w 1\ner inr qb w 0 1\n.options reltol=1e-7 vntol=1e-9 abstol=1e-15 gmin=1e-25\n"
        ".control\ndc vw -1.1 1.1 0.0005\nwrdata curves v(q) v(inl) v(inr)\n.endc\n.end\n");
    const std::vector<std::vector<double>> rows = peer.table("curves");
    const auto room = [](const std::vector<double>& r) { return std::min({r[3], r[5], 1.1 - r[3], 1.1 - r[5]}); };
    std::array<double, 2> margins{-9.0, -9.0};
    for (std::size_t i = 1; i < rows.size(); ++i) {
        const double before = room(rows[i - 1]);
        const double here = room(rows[i]);
        if (before < 0.0 && here < 0.0) continue;
        const double back = before < 0.0 || here < 0.0 ? here / (here - before) : 0.0;  // To where the range ends.
        const double gap = std::lerp(rows[i][1] - rows[i][5], rows[i - 1][1] - rows[i - 1][5], back);
        if (rows[i][0] > -1e-9) margins[0] = std::max(margins[0], gap);
        if (rows[i][0] < 1e-9) margins[1] = std::max(margins[1], -gap);
    }
    return margins;
}

TEST_CASE("SRAM margins on the bundled card agree with ngspice, for open and collapsed lobes") {
    const HalfCell half = GENERATE(as<HalfCell>{}, six_transistors, schmitt_trigger);
    const auto shifts = GENERATE(std::array<double, 6>{}, std::array{0.05, -0.04, 0.03, -0.06, 0.02, -0.07},
                                 std::array{-0.3, -0.25, 0.1, 0.3, 0.3, -0.25});
    const Circuit cell(parse_deck("* cell\n" + test::generic65() +
                                  "vdd vdd 0 1.1\nvwl wl 0 0\nrbl bl vdd 1k\nvblb blb vdd 0\n" +
                                  half("l", "qb", "q", "bl", std::span(shifts).first(3)) +
                                  half("r", "q", "qb", "blb", std::span(shifts).last(3))));
    const std::vector<double> ours =
        measure(cell, {"read_snm_1", "read_snm_0", "hold_snm_1", "hold_snm_0", "write_margin_0"});
    const std::array<double, 2> read = swept_margins(half, shifts, {});
    const std::array<double, 2> hold = swept_margins(half, shifts, {.wl = 0.0});
    const std::array<double, 5> peer{read[0], read[1], hold[0], hold[1], -swept_margins(half, shifts, {.bl = 0.0})[0]};
    for (std::size_t i = 0; i < peer.size(); ++i) CHECK_THAT(ours[i], WithinAbs(peer[i], 3e-5));
    if (shifts[0] == -0.3 && half == six_transistors) CHECK(read[0] < 0.0);
}

TEST_CASE("climbing to a lobe's widest point agrees with walking the whole lobe") {
    const double supply = GENERATE(1.1, 0.6);
    const double spread = GENERATE(1.0, 3.0);
    const Circuit circuit(read_deck(test::source_file("examples/decks/sram6t.cir"), {.set = {{"supply", supply}}}));
    const detail::MeasurePlan plan(circuit, {"read_snm", "hold_snm"});
    detail::Samples samples(bound_deck(circuit));
    detail::Butterfly cell(*plan.cell, samples);
    for (std::size_t first = 0; first < 256; first += Pack::size) {
        RandomStream(3).normals(first, samples.normals());
        for (Pack& normal : samples.normals()) normal *= spread;
        samples.load();
        for (const detail::CellTestPlan& test : {*plan.tests[0], *plan.tests[1]}) {
            const std::array<Pack, 2> fast = test.run(cell, samples);
            const std::array<Pack, 2> sure = test.scan(cell);
            CHECK(all(abs(fast[0] - sure[0]) < 3e-5 && abs(fast[1] - sure[1]) < 3e-5));
        }
    }
}

TEST_CASE("one cell of a column is measured by its nodes' names, whatever the others do") {
    const auto margins = [](int cells) {
        return measure(Circuit(parse_deck(test::sram_column(cells)), {.cell = {.q = "q0", .qb = "qb0"}}),
                       {"read_snm", "read_current"});
    };
    CHECK(margins(1)[0] > 0.1);
    CHECK(margins(1) == margins(8));
}

TEST_CASE("crossed bit lines and a supply that is not positive are refused") {
    const std::filesystem::path deck = test::source_file("examples/decks/sram6t.cir");
    CHECK_THROWS_WITH(measure(Circuit(read_deck(deck), {.cell = {.bl = "blb", .blb = "bl"}}), {"write_margin"}),
                      ContainsSubstring("must be on the side of 'q'"));
    CHECK_THROWS_WITH(measure(Circuit(read_deck(deck, {.set = {{"supply", -1.0}}})), {"read_snm"}),
                      ContainsSubstring("supply is -1 V"));
}

TEST_CASE("the transfer curves pass through the closed cell's state") {
    const Circuit cell(read_deck(test::source_file("examples/decks/sram6t.cir")));
    const TransferCurves curves = transfer_curves(cell);
    CHECK(curves.input.back() == 1.1);
    CHECK_THAT(curves.qb.back(), WithinAbs(solve_dc(cell).voltages.at("qb"), 1e-3));
    CHECK(std::is_sorted(curves.q.rbegin(), curves.q.rend()));
}

}  // namespace
