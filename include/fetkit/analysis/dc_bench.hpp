#pragma once

// fetkit's DC measures as a circuit and `.meas` lines for ngspice. One sweep of a parameter t from 0 to 1 gives them
// all, with no `.control` block. Each lobe of an SRAM margin gets two copies of the opened cell: one finds where the
// lobe ends, and the other is held on the line Q - QB = w while t takes w from 0 to that end.

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include <fetkit/circuit/probes.hpp>
#include <fetkit/circuit/sram/cell.hpp>
#include <fetkit/circuit/sram/margins.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/expression.hpp>
#include <fetkit/spice/netlist.hpp>

namespace fetkit::inline FETKIT_ISA::detail {

/// One run of ngspice, for any sample: a netlist, lines to add to it, and the names under which probes are printed.
struct Bench {
    Netlist netlist;
    std::string appendix{};
    std::vector<Probe> probes{};
    std::vector<std::string> names{};
};

class DcBenchBuilder {
public:
    DcBenchBuilder(const Netlist& deck, const CellNodes& cell) : deck_(deck), names_(cell), bench_{deck} {}

    /// @throws InputError for a node, source or cell that the deck does not have.
    [[nodiscard]] Bench build(const std::vector<Probe>& probes) && {
        if (std::all_of(probes.begin(), probes.end(), [](const Probe& p) { return p.kind == Probe::Kind::name; })) {
            bench_.netlist.elements.clear();
            bench_.netlist.nodesets.clear();
        }
        std::erase_if(bench_.netlist.directives, [](const Directive& line) { return line.keyword != ".options"; });
        bench_.probes = probes;
        for (const Probe& probe : probes) {
            bench_.names.push_back(probe.kind == Probe::Kind::name ? add_margin(probe.first) : add_reading(probe));
        }
        // 2048 steps find the top of a lobe within 10 uV.
        add({".options reltol=1e-6 vntol=1e-9 abstol=1e-15 itl1=500 itl2=200\n", "v_fetkit_t fetkit_t 0 0\n",
             ".dc v_fetkit_t 0 1 ", cell_ ? "0.00048828125" : "0.5"});
        bench_.appendix += measures_;
        return std::move(bench_);
    }

private:
    void add(const std::vector<std::string>& pieces) {
        for (const std::string& piece : pieces) bench_.appendix += piece;
        bench_.appendix += '\n';
    }

    void add_source(const std::string& node, const std::string& voltage) {
        add({"b_", node, " ", node, " 0 v=", voltage});
    }

    std::string add_measure(const std::string& name, const std::string& rule) {
        if (measured_.insert(name).second) measures_ += ".meas dc " + name + ' ' + rule + '\n';
        return name;
    }

    [[nodiscard]] std::string node_name(const std::string& name) const { return deck_.nodes[probed_node(deck_, name)]; }

    /// A voltage or a current of the deck's own circuit, which does not change along the sweep.
    [[nodiscard]] std::string add_reading(const Probe& probe) {
        const std::string name = "probe_" + std::to_string(bench_.names.size() + 1);
        if (probe.kind == Probe::Kind::voltage) {
            add({"e_fetkit_", name, " fetkit_", name, " 0 ", node_name(probe.first), " ", node_name(probe.second),
                 " 1"});
            return add_measure(name, "max v(fetkit_" + name + ")");
        }
        const Element& source = deck_.elements[probed_source(deck_, probe.first)];
        return add_measure(name, "max i(" + spice::simulator_name(source.letter, source.name) + ")");
    }

    [[nodiscard]] std::string add_margin(const std::string& name) {
        if (!cell_) cell_ = open_cell(deck_, names_);
        const CellMeasure& measure = *find_cell_measure(name);
        if (measure.side != CellMeasure::worse) return add_side(measure.test, measure.side);
        const std::string first = add_side(measure.test, CellMeasure::first);
        return add_measure(name, "param='min(" + first + ',' + add_side(measure.test, CellMeasure::second) + ")'");
    }

    [[nodiscard]] std::string add_side(CellTest test, CellMeasure::Side side) {
        const auto is_it = [&](const CellMeasure& measure) { return measure.test == test && measure.side == side; };
        std::string name(std::find_if(cell_measures.begin(), cell_measures.end(), is_it)->name);
        if (measured_.contains(name)) return name;
        const bool first = side == CellMeasure::first;
        add_copy(name, line_levels(test, side));
        const auto v = [&](const std::string& node) { return "v(" + name + '_' + node + ')'; };
        if (test == CellTest::read_current) {
            add_source(name + "_left", v("supply"));
            add_source(name + "_right", v("supply"));
            const std::string source = "i(e_" + name + (first ? "_bl)" : "_blb)");
            return add_measure(name, "param='-" + add_measure(name + "_source", "max " + source) + "'");
        }
        add_copy(name + "_end", line_levels(test, side));
        add_source(name + "_end_left", first ? "0" : v("supply"));
        add_source(name + "_end_right", first ? v("supply") : "0");
        const std::string high = v(first ? "end_q" : "end_qb");
        const std::string low = v(first ? "end_qb" : "end_q");
        const std::string sign = first ? "1" : "-1";
        add_source(name + "_w", sign + "*v(fetkit_t)*max(0,min(" + high + ',' + v("supply") + '-' + low + "))");
        add_source(name + "_left", v("q") + '-' + v("w"));
        add_source(name + "_right", v("qb") + '+' + v("w"));
        // A write succeeds when the lobe is gone, so its margin is minus the widest gap.
        const bool write = test == CellTest::write;
        add_source(name + "_gap", (first != write ? "(" : "-(") + v("q") + '-' + v("qb") + '-' + v("w") + ')');
        return add_measure(name, (write ? "min " : "max ") + v("gap"));
    }

    /// The opened cell with its word and bit lines driven. The nodes that expressions read get plain names, such as
    /// `copy_q`, whatever the deck calls them.
    void add_copy(const std::string& copy, const LineLevels& levels) {
        const Wiring& wiring = cell_->wiring;
        std::vector<std::string>& nodes = bench_.netlist.nodes;
        const std::size_t offset = nodes.size();
        for (const std::string& node : wiring.nodes) nodes.push_back(node == "0" ? node : copy + '.' + node);
        const auto rename = [&](std::size_t node, const std::string& role) {
            return nodes[offset + node] = copy + '_' + role;
        };
        rename(cell_->q, "q");
        rename(cell_->qb, "qb");
        rename(wiring.drives[left_input].node, "left");
        rename(wiring.drives[right_input].node, "right");
        std::string supply;
        for (const std::size_t rail : std::set(cell_->rails.begin(), cell_->rails.end())) {
            const std::string voltage = "v(" + rename(rail, "rail" + std::to_string(rail)) + ')';
            supply = supply.empty() ? voltage : "max(" + supply + ',' + voltage + ')';
        }
        add_source(copy + "_supply", supply);
        for (const CellDrive line : {word_line, bit_line, bit_line_bar}) {
            const std::string node = rename(wiring.drives[line].node, std::array{"wl", "bl", "blb"}[line]);
            add({"e_", node, " ", node, " 0 ", copy, "_supply 0 ", format_number(levels[line])});
        }
        for (const Part& part : wiring.parts) {
            Element& element = bench_.netlist.elements.emplace_back(deck_.elements[part.element]);
            element.name = element.letter + ('.' + copy + '.' + element.name);
            std::transform(part.nodes.begin(), part.nodes.end(), element.nodes.begin(),
                           [&](std::size_t n) { return offset + n; });
        }
    }

    const Netlist& deck_;
    const CellNodes& names_;
    Bench bench_;
    std::optional<OpenCell> cell_;
    std::set<std::string> measured_;
    std::string measures_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
