#pragma once

#include <fetkit/devices/rf/multi_cell.hpp>
#include <fetkit/extract/rf/subcircuit.hpp>
#include <fetkit/io/text.hpp>
#include <fetkit/model/device.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>

namespace fetkit::inline FETKIT_ISA {

namespace detail::multicell {

/// One element line. SPICE replaces a resistance of zero by a milliohm, so that becomes a source of 0 V.
[[nodiscard]] inline std::string element(const std::string& name, const std::string& nodes, double value) {
    if (value == 0.0 && name.front() != 'g') return name.front() == 'c' ? "" : "v" + name + ' ' + nodes + " 0\n";
    return name + ' ' + nodes + ' ' + format_number(value, 0) + '\n';
}

/// A cell, its links left out, between the nodes g, d and s.
[[nodiscard]] inline std::string cell_subcircuit(const std::string& name, const Cell<>& cell) {
    if (cell.tau < 0.0) throw InputError("the delay tau is negative, which no circuit can be", "set tau to 0");
    std::string text = ".subckt " + name + " g d s\n" + element("rg", "g gi", cell.rg) +
                       element("rd", "d di", cell.rd) + element("rs", "s si", cell.rs) +
                       element("cgs", "gi si", cell.cgs) + element("cgd", "gi di", cell.cgd) +
                       element("cds", "di si", cell.cds) + element("rds", "di si", cell.rds) +
                       element("cjd", "di bi", cell.cjd) + element("rsub", "bi s", cell.rsub);
    if (cell.tau == 0.0) return text + element("gm", "di si gi si", cell.gm) + ".ends\n";
    return text +
           "* The delay: a buffer drives a matched line.\nebuffer near 0 gi si 1\ntdelay near 0 far 0 z0=50 td=" +
           format_number(cell.tau, 0) + "\nrmatch far 0 50\n" + element("gm", "di si far 0", cell.gm) + ".ends\n";
}

/// Feedline `x` from its outer node to the node x0.
[[nodiscard]] inline std::string feedline_elements(const std::string& x, double resistance, double inductance,
                                                   double skin_resistance, double skin_inductance) {
    const std::string pair = x + "b " + x + "0";
    const bool skin = skin_resistance > 0.0 && skin_inductance > 0.0;
    return element("rl" + x + "a", x + ' ' + x + 'a', resistance) +
           element("ll" + x + "a", x + "a " + x + 'b', inductance) +
           element("rl" + x + "b", pair, skin ? skin_resistance : 0.0) +
           (skin ? element("ll" + x + "b", pair, skin_inductance) : "");
}

[[nodiscard]] inline std::string fixture_elements(const Fixture<>& f) {
    return element("cpg", "g gp", f.cpg) + element("rpg", "gp s", f.rpg) + element("cpd", "d dp", f.cpd) +
           element("rpd", "dp s", f.rpd) + element("cpgd", "g d", f.cpgd) +
           feedline_elements("g", f.rlga, f.llga, f.rlgb, f.llgb) +
           feedline_elements("d", f.rlda, f.llda, f.rldb, f.lldb) +
           feedline_elements("s", f.rlsa, f.llsa, f.rlsb, f.llsb);
}

}  // namespace detail::multicell

namespace rf {

FETKIT_ENTRY std::string format_subcircuit(const Device<MultiCell>& device, const std::string& name) {
    using namespace detail::multicell;
    const auto allowed = [](char c) { return detail::is_letter(c) || detail::is_digit(c) || c == '_'; };
    if (name.empty() || !std::all_of(name.begin(), name.end(), allowed)) {
        throw InputError("'" + name + "' cannot name a subcircuit", "use letters, digits and '_'");
    }
    const MultiCell::Prepared<double> network = device.prepare().prepared;
    const Layout& layout = device.model.layout();
    const double copies = network.multiplier;
    std::string text = "* Multi-cell small-signal model, written by fetkit " FETKIT_VERSION "\n";
    const auto cell_name = [&](std::size_t k) { return name + "_cell" + std::to_string(k % network.cells.size() + 1); };
    for (std::size_t k = 0; k < network.cells.size(); ++k) {
        text += cell_subcircuit(cell_name(k), scale_width(network.cells[k], copies));
    }
    text += ".subckt " + name + " g0 d0 s0\n";
    for (std::size_t k = 0; k < layout.cells; ++k) {
        const Cell<>& cell = network.cells[k % network.cells.size()];
        const std::string to = std::to_string(k + 1);
        const std::string from = layout.connection == Connection::ladder ? std::to_string(k) : "0";
        text += element("lg" + to, "g" + from + " g" + to, cell.lg / copies) +
                element("ld" + to, "d" + from + " d" + to, cell.ld / copies) +
                element("ls" + to, "s" + from + " s" + to, cell.ls / copies);
        text += "x" + to + " g" + to + " d" + to + " s" + to + ' ' + cell_name(k) + '\n';
    }
    text += ".ends\n";
    if (!layout.fixture) return text;
    return text + ".subckt " + name + "_probed g d s\n" + fixture_elements(network.fixture) + "xdevice g0 d0 s0 " +
           name + "\n.ends\n";
}

}  // namespace rf

}  // namespace fetkit::inline FETKIT_ISA
