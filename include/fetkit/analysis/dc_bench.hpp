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
#include <fetkit/spice/expression/operations.hpp>
#include <fetkit/spice/netlist.hpp>

namespace fetkit::inline FETKIT_ISA::detail {

inline constexpr const char* tight_dc_options = ".options reltol=1e-6 vntol=1e-9 abstol=1e-15 itl1=500 itl2=200\n";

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
        const bool reads_deck =
            std::any_of(probes.begin(), probes.end(), [](const Probe& p) { return p.kind != Probe::Kind::name; });
        if (!reads_deck) {
            bench_.netlist.elements.clear();
            bench_.netlist.nodesets.clear();
        } else {  // ngspice reads .ic in a transient only; here it is a stated start, as it is to fetkit's solver.
            std::vector<NodeValue>& start = bench_.netlist.nodesets;
            start.insert(start.end(), deck_.initial_voltages.begin(), deck_.initial_voltages.end());
        }
        std::erase_if(bench_.netlist.directives, [](const Directive& line) { return line.keyword != ".options"; });
        bench_.probes = probes;
        for (const Probe& probe : probes) {
            bench_.names.push_back(probe.kind == Probe::Kind::name ? add_margin(probe.first) : add_reading(probe));
        }
        if (cell_) use_cell_gmin(reads_deck);
        // 2048 steps find the top of a lobe within 10 uV.
        add({tight_dc_options, "v_fetkit_t fetkit_t 0 0\n", ".dc v_fetkit_t 0 1 ", cell_ ? "0.00048828125" : "0.5"});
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
        if (probe.kind == Probe::Kind::device) {
            throw InputError(whole_deck(deck_),
                             "'@" + probe.first + '[' + probe.second + "]' cannot be written for ngspice",
                             "measure voltages and currents there, or use fetkit's own solver without --export");
        }
        if (probe.kind == Probe::Kind::voltage) {
            add({"e_fetkit_", name, " fetkit_", name, " 0 ", node_name(probe.first), " ", node_name(probe.second),
                 " 1"});
            return add_measure(name, "max v(fetkit_" + name + ")");
        }
        const Element& source = deck_.elements[probed_source(deck_, probe.first)];
        return add_measure(name, "max i(" + spice::simulator_name(source.letter, source.name) + ")");
    }

    void add_element(ElementKind kind, const std::string& name, std::vector<std::size_t> nodes, const Value& value) {
        Element& element = bench_.netlist.elements.emplace_back();
        element.kind = kind;
        element.letter = name.front();
        element.name = name;
        element.nodes = std::move(nodes);
        element.value = value;
    }

    /// ngspice has one gmin for a run, and it must be the margins'. If the deck's own circuit is in the run too, its
    /// transistors get theirs back as resistors.
    void use_cell_gmin(bool reads_deck) {
        bench_.netlist.gmin = cell_->wiring.gmin;
        if (!reads_deck || deck_.gmin == cell_->wiring.gmin) return;
        for (const Element& element : deck_.elements) {
            if (element.kind != ElementKind::mosfet) continue;
            for (const Terminal side : {drain_terminal, source_terminal}) {
                add_element(ElementKind::resistor, "r_fetkit_gmin" + std::to_string(bench_.netlist.elements.size()),
                            {element.nodes[side], element.nodes[bulk_terminal]},
                            {1.0 / (deck_.gmin * element.multiplier)});
            }
        }
    }

    /// A source that holds a node at a level of the cell, as it is in the sample. It is named after the node.
    void hold(std::size_t node, const SourceSum& level) {
        Program& program = bench_.netlist.program;
        Value sum;
        for (const SourceSum::Term& term : level.terms) {
            sum = spice::emit(program, spice::Op::add, sum,
                              spice::emit(program, spice::Op::multiply, {term.factor}, term.value));
        }
        add_element(ElementKind::voltage_source, "v_" + bench_.netlist.nodes[node], {node, 0}, sum);
    }

    [[nodiscard]] std::string add_margin(const std::string& name) {
        if (!cell_) {
            cell_ = open_cell(deck_, names_);
            std::vector<std::string>& nodes = bench_.netlist.nodes;
            nodes.insert(nodes.end(), {"fetkit_supply", "fetkit_ground"});
            hold(nodes.size() - 2, cell_->rails.high);
            hold(nodes.size() - 1, cell_->rails.low);
        }
        const CellMeasure& measure = *find_cell_measure(name);
        if (measure.side != CellMeasure::worse) return add_side(measure.test, measure.side);
        const std::string first = add_side(measure.test, CellMeasure::first);
        return add_measure(name, "param='min(" + first + ',' + add_side(measure.test, CellMeasure::second) + ")'");
    }

    [[nodiscard]] std::string add_side(CellTest test, CellMeasure::Side side) {
        const auto is_it = [&](const CellMeasure& measure) { return measure.test == test && measure.side == side; };
        std::string name(std::find_if(cell_measures.begin(), cell_measures.end(), is_it)->name);
        if (measured_.contains(name)) return name;
        if (test == CellTest::read_current) return add_measure(name, "param='" + add_read_current(side) + "'");
        const bool first = side == CellMeasure::first;
        add_copy(name, line_levels(test, side));
        const auto v = [&](const std::string& node) { return "v(" + name + '_' + node + ')'; };
        add_copy(name + "_end", line_levels(test, side));
        hold_inputs(name + "_end", !first, first);
        const std::string high = v(first ? "end_q" : "end_qb");
        const std::string low = v(first ? "end_qb" : "end_q");
        const std::string sign = first ? "1" : "-1";
        add_source(name + "_w", sign + "*v(fetkit_t)*max(0,min(min(" + high + ",v(fetkit_supply))-v(fetkit_ground)," +
                                    "v(fetkit_supply)-" + low + "))");
        add_source(name + "_left", v("q") + '-' + v("w"));
        add_source(name + "_right", v("qb") + '+' + v("w"));
        // A write succeeds when the lobe is gone, so its margin is minus the widest gap.
        const bool write = test == CellTest::write;
        add_source(name + "_gap", (first != write ? "(" : "-(") + v("q") + '-' + v("qb") + '-' + v("w") + ')');
        const std::string gap = add_measure("gap_" + name, (write ? "min " : "max ") + v("gap"));
        return add_measure(name, "param='abs(" + gap + ")<" + format_number(margin_resolution) + "?0:" + gap + "'");
    }

    void hold_inputs(const std::string& copy, bool left_high, bool right_high) {
        add_source(copy + "_left", left_high ? "v(fetkit_supply)" : "v(fetkit_ground)");
        add_source(copy + "_right", right_high ? "v(fetkit_supply)" : "v(fetkit_ground)");
    }

    /// An expression for the current from a bit line; for a read port, the larger of those in the two states.
    [[nodiscard]] std::string add_read_current(CellMeasure::Side side) {
        const auto current = [&](CellDrive line, bool left_high, bool right_high) {
            const std::string copy = "current_" + std::to_string(measured_.size());
            add_copy(copy, line_levels(CellTest::read_current, side));
            hold_inputs(copy, left_high, right_high);
            return '-' + add_measure(copy, "max i(v_" + copy + '_' + line_roles.at(line) + ')');
        };
        if (!cell_->has_read_port()) return current(side == CellMeasure::first ? bit_line : bit_line_bar, true, true);
        const std::string holding_one = current(read_bit_line, false, true);
        return "max(" + holding_one + ',' + current(read_bit_line, true, false) + ')';
    }

    /// The opened cell with its word and bit lines driven. The nodes that expressions read get plain names, such as
    /// `copy_q`, whatever the deck calls them.
    void add_copy(const std::string& copy, const LineLevels& levels) {
        const Wiring& wiring = cell_->wiring;
        std::vector<std::string>& nodes = bench_.netlist.nodes;
        const std::size_t offset = nodes.size();
        for (const std::string& node : wiring.nodes) nodes.push_back(node == "0" ? node : copy + '.' + node);
        nodes[offset + cell_->q] = copy + "_q";
        nodes[offset + cell_->qb] = copy + "_qb";
        for (std::size_t drive = 0; drive < wiring.drives.size(); ++drive) {
            const std::size_t node = offset + wiring.drives[drive].node;
            nodes[node] = copy + '_' + line_roles.at(drive);
            if (drive < word_line) continue;
            const LevelPair& pair = cell_->levels.at(drive);
            hold(node, cell_->position(drive, levels) == 0.0 ? pair.low : pair.high);
        }
        for (const Part& part : wiring.parts) {
            Element& element = bench_.netlist.elements.emplace_back(deck_.elements[part.element]);
            element.name = element.letter + ('.' + copy + '.' + element.name);
            std::transform(part.nodes.begin(), part.nodes.end(), element.nodes.begin(),
                           [&](std::size_t n) { return offset + n; });
        }
    }

    /// By CellDrive.
    static constexpr std::array<const char*, cell_drive_count> line_roles{"left", "right", "wl", "bl",
                                                                          "blb",  "rwl",   "rbl"};

    const Netlist& deck_;
    const CellNodes& names_;
    Bench bench_;
    std::optional<OpenCell> cell_;
    std::set<std::string> measured_;
    std::string measures_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
