#include <fetkit/circuit/binding.hpp>
#include <fetkit/psp.hpp>
#include <fetkit/spice/read.hpp>

#include "devices/psp/symmetry.hpp"
#include "devices/psp/worst.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/reference_table.hpp"

namespace psp103_ihp_test {
using namespace fetkit;
using Row = test::ReferenceRow;

std::vector<Row> table(const std::string& name) {
    return test::read_reference(test::data_file("reference/psp103/" + name + ".csv"));
}

std::string cell(const Row& row, const std::string& column, const std::string& otherwise) {
    return row.cells.contains(column) ? row.text(column) : otherwise;
}

/// The foundry's subcircuit as a row describes it, through the deck reader.
Device<Psp103> device_of(const Row& row, const std::string& subcircuit) {
    static std::map<std::string, Device<Psp103>> read;
    const auto library = test::data_file("cards/ihp_sg13g2/cornerMOS" + subcircuit.substr(5, 2) + ".lib");
    const std::string deck = "one device\n.lib \"" + library.string() + "\" " + cell(row, "corner", "mos_tt") +
                             "\nx1 d g s b " + subcircuit + " w=" + row.text("w") + " l=" + row.text("l") +
                             " ng=" + row.text("ng") + " m=" + cell(row, "m", "1") +
                             " trise=" + cell(row, "trise", "0");
    if (!read.contains(deck)) {
        const Netlist netlist = parse_deck(deck);
        const DeckDevice<Psp103> bound = bind_device(Psp103{}, netlist, netlist.elements.at(0));
        for (const Diagnostic& warning : bound.warnings) FAIL_CHECK(to_string(warning));
        read.emplace(deck, bound.nominal);
    }
    Device<Psp103> device = read.at(deck);
    device.temperature = row["temp"] + zero_celsius;
    if (!row.cells.contains("delvto")) return device;
    device.geometry.w += row["dw"];
    device.geometry.l += row["dl"];
    return device.set("delvto", row["delvto"]).set("factuo", row["factuo"]);
}

Bias<> bias_of(const Row& row) { return {row["vg"], row["vd"], row["vs"], row["vb"]}; }

TEST_CASE("PSP 103 currents match the definition on IHP's cards", "[conformance]") {
    test::WorstErrors worst;
    for (const std::string name :
         {"sg13_lv_nmos_tt", "sg13_lv_pmos_tt", "sg13_hv_nmos_tt", "sg13_hv_pmos_tt", "corners", "instance"}) {
        for (const Row& row : table(name)) {
            const auto device = device_of(row, cell(row, "device", name.substr(0, 12))).prepare();
            const Currents<> currents = device.evaluate(bias_of(row));
            worst.add_relative(name, currents.id, row["id"], 1e-6, 1e-17);
            worst.add_relative(name, currents.ig, row["ig"], 1e-6, 1e-17);
            worst.add_relative(name, currents.is, row["is"], 1e-6, 1e-17);
            worst.add_relative(name, currents.ib, row["ib"], 1e-6, 1e-17);
            worst.add_relative("pack", device.evaluate(bias_of(row).cast<Pack>()).id[0], row["id"], 1e-6, 1e-17);
        }
    }
    worst.check();
}

TEST_CASE("PSP 103 charges match the definition on IHP's cards", "[conformance]") {
    test::WorstErrors worst;
    for (const Row& row : table("charges")) {
        const Charges<> q = Psp103::charges(device_of(row, row.text("device")).prepare().prepared, bias_of(row));
        worst.add_relative("charge", q.qd, row["qd"], 1e-5, 1e-22);
        worst.add_relative("charge", q.qg, row["qg"], 1e-5, 1e-22);
        worst.add_relative("charge", q.qs, row["qs"], 1e-5, 1e-22);
        worst.add_relative("charge", q.qb, row["qb"], 1e-5, 1e-22);
    }
    worst.check();
}

TEST_CASE("PSP 103 derivatives match to third order on IHP's cards", "[conformance]") {
    const std::vector<Row> rows = table("derivatives");
    // The largest value on the transfer or the output curve through a row, whichever is the smaller.
    const auto largest = [&](const Row& row, const std::string& column) {
        double least = std::numeric_limits<double>::infinity();
        for (const char* const fixed : {"vd", "vg"}) {
            double most = 0.0;
            int points = 0;
            for (const Row& other : rows) {
                if (other.text("device") != row.text("device") || other["l"] != row["l"] || other[fixed] != row[fixed])
                    continue;
                most = std::max(most, std::abs(other[column]));
                ++points;
            }
            if (points > 5) least = std::min(least, most);
        }
        REQUIRE(std::isfinite(least));
        return least;
    };
    test::WorstErrors worst;
    for (const Row& row : rows) {
        const auto device = device_of(row, row.text("device")).prepare();
        const auto add = [&](const std::string& column, double value) {
            worst.add(column, value, row[column], 1e-5 * largest(row, column));
        };
        const auto gm = psp::current_derivatives(device, bias_of(row), {.vg = 1.0});
        const auto gds = psp::current_derivatives(device, bias_of(row), {.vd = 1.0});
        for (std::size_t i = 1; i <= 3; ++i) {
            add("gm" + std::to_string(i), gm[i]);
            add("gds" + std::to_string(i), gds[i]);
        }
        add("gmb", operating_point(device.model, device.prepared, bias_of(row)).currents.id.slope[2]);
    }
    worst.check();
}

TEST_CASE("IHP's channels pass Gummel's symmetry test", "[conformance]") {
    const std::string length = GENERATE("0.13u", "10u");
    Device<Psp103> device = device_of({{{"w", "10u"}, {"l", length}, {"ng", "1"}, {"temp", "27"}}}, "sg13_lv_nmos");
    for (const char* const leakage : {"swigate", "swgidl", "swimpact", "swjuncap"}) device.set(leakage, 0.0);
    test::check_gummel_symmetry(device.prepare(), 0.8, 0.0);
}

}  // namespace psp103_ihp_test
