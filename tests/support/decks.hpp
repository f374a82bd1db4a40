#pragma once
/// Decks that several tests and benchmarks build.

#include <string>

#include "support/files.hpp"

namespace fetkit::test {

inline std::string include_line(const std::filesystem::path& file) { return ".include \"" + file.string() + "\"\n"; }

inline std::string generic65() { return include_line(source_file("examples/decks/generic65.lib")); }

inline std::string freepdk45() {
    return include_line(data_file("cards/freepdk45/models_nom/NMOS_VTG.inc")) +
           include_line(data_file("cards/freepdk45/models_nom/PMOS_VTG.inc"));
}

inline std::string sky130(const std::string& section) {
    return ".lib " + data_file("cards/sky130/fets.lib.spice").string() + ' ' + section + '\n';
}

inline std::string gf180(bool mismatch) {
    return include_line(data_file("cards/gf180mcu/design.ngspice")) + ".lib " +
           data_file("cards/gf180mcu/sm141064.ngspice").string() +
           " typical\n.param sw_stat_global=0 sw_stat_mismatch=" + (mismatch ? "1\n" : "0\n");
}

/// An SRAM column on the bundled card with six variables a cell. Cell 0 is read against the leakage of the others,
/// which store the opposite value and are far from off; the bit lines hang on resistors, and v(blb, bl) is the signal.
inline std::string sram_column(int cells) {
    std::string deck = "* SRAM column\n" + generic65() +
                       ".temp 125\n.subckt cell q qb bl blb wl vdd\n"
                       "mpul q qb vdd vdd pch w=90n l=65n delvto={agauss(0, 39m, 1)}\n"
                       "mpdl q qb 0 0 nch w=210n l=65n delvto={agauss(0, 26m, 1)}\n"
                       "mpgl bl wl q 0 nch w=130n l=75n delvto={agauss(0, 30m, 1)}\n"
                       "mpur qb q vdd vdd pch w=90n l=65n delvto={agauss(0, 39m, 1)}\n"
                       "mpdr qb q 0 0 nch w=210n l=65n delvto={agauss(0, 26m, 1)}\n"
                       "mpgr blb wl qb 0 nch w=130n l=75n delvto={agauss(0, 30m, 1)}\n.ends\n"
                       "vdd vdd 0 1.1\nvwl wl 0 0.62\nvoff off 0 0.3\nrbl vdd bl 100k\nrblb vdd blb 100k\n";
    for (int i = 0; i < cells; ++i) {
        const std::string n = std::to_string(i);
        deck += "x" + n + " q" + n + " qb" + n + " bl blb " + (i == 0 ? "wl" : "off") + " vdd cell\n";
        deck += ".nodeset v(q" + n + (i == 0 ? ")=0 v(qb" + n + ")=1.1\n" : ")=1.1 v(qb" + n + ")=0\n");
    }
    return deck;
}

}  // namespace fetkit::test
