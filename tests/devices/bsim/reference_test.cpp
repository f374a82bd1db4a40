// Real foundry cards against stored operating points of ngspice 39.

#include <fetkit/bsim.hpp>

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "comparison.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/reference_table.hpp"

namespace fetkit::test {
namespace {

std::string library_of(const std::string& table) {
    const std::string cards = "'" + data_file("cards").string();
    if (table.starts_with("freepdk45")) {
        return ".include " + cards + "/freepdk45/models_nom/" + (table[10] == 'n' ? "N" : "P") + "MOS_VTG.inc'\n";
    }
    if (table.starts_with("gf180")) {
        return ".include " + cards + "/gf180mcu/design.ngspice'\n.lib " + cards +
               "/gf180mcu/sm141064.ngspice' typical\n.param sw_stat_global=0 sw_stat_mismatch=0\n";
    }
    if (table.starts_with("sky130c")) return ".lib " + cards + "/sky130/combined_models/sky130.lib.spice' tt\n";
    return ".lib " + cards + "/sky130/fets.lib.spice' " + (table.starts_with("sky130_ss") ? "ss\n" : "tt\n");
}

template <Model M>
void check_case(const ReferenceRow& instance, const std::vector<ReferenceRow>& cold_rows) {
    const std::string& table = instance.text("table");
    INFO(table << ": " << instance.text("instance"));
    std::vector<ReferenceRow> rows = read_reference(data_file("reference/bsim4/" + table + ".csv"));
    for (const ReferenceRow& row : cold_rows) {
        if (row.text("table") == table) rows.push_back(row);
    }
    std::map<double, std::vector<NgspicePoint>> by_temperature;
    for (const ReferenceRow& row : rows) {
        if (row["case"] != instance["case"]) continue;
        NgspicePoint& point = by_temperature[row["temp"]].emplace_back();
        for (const auto& cell : row.cells) point[cell.first] = row[cell.first];
    }
    DeckDevice<M> device = first_device<M>("* one device\n" + library_of(table) + instance.text("instance") + "\n");
    for (const Diagnostic& warning : device.warnings) CHECK_THAT(warning.cause, ContainsSubstring("(ku0)"));
    Comparison comparison;
    for (const auto& [celsius, points] : by_temperature) {
        const auto prepared = device.nominal.set("temperature", celsius + zero_celsius).prepare();
        for (const NgspicePoint& point : points) comparison.add(prepared, point);
    }
    comparison.check();
}

TEST_CASE("every reference table of FreePDK45, sky130 and gf180 is met", "[bsim][conformance]") {
    const std::vector<ReferenceRow> cold_rows = read_reference(data_file("reference/bsim4/at_77K.csv"));
    for (const ReferenceRow& instance : read_reference(data_file("reference/bsim4/cases.csv"))) {
        if (instance.text("ngspice_code").starts_with("BSIM3")) {
            check_case<Bsim3>(instance, cold_rows);
        } else {
            check_case<Bsim4>(instance, cold_rows);
        }
    }
}

}  // namespace
}  // namespace fetkit::test
