#pragma once
/// Opens the loop of a deck's SRAM cell: each half gets an input of its own, and the library drives the word and bit
/// lines.

#include <fetkit/circuit/sram/cell_nodes.hpp>
#include <fetkit/circuit/sram/levels.hpp>
#include <fetkit/circuit/system/wiring.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// The order of OpenCell::wiring.drives. Only a cell with a read port has the last two.
enum CellDrive : std::size_t {
    left_input,
    right_input,
    word_line,
    bit_line,
    bit_line_bar,
    read_word_line,
    read_bit_line,
    cell_drive_count
};

/// The word line and the two bit lines, each from 0 at its low level to 1 at its high one.
using LineLevels = std::array<double, 3>;

struct OpenCell {
    Wiring wiring;  ///< Only what bears on the storage nodes or is the read port. All drives are against ground.
    std::size_t q = 0;
    std::size_t qb = 0;
    LevelPair rails{};                                 ///< The cell's ground and supply: the range of its inputs.
    std::array<LevelPair, cell_drive_count> levels{};  ///< Of each line, by CellDrive.

    [[nodiscard]] bool has_read_port() const { return wiring.drives.size() > read_bit_line; }

    /// Where a line stands between its levels. With a read port, a read raises that port's word line in place of the
    /// cell's; a write, known by its low bit line, does not.
    [[nodiscard]] double position(std::size_t line, const LineLevels& lines) const {
        const auto [wl, bl, blb] = lines;
        const bool through_port = has_read_port() && bl == 1.0 && blb == 1.0;
        const std::array positions{through_port ? 0.0 : wl, bl, blb, through_port ? wl : 0.0, 1.0};
        return positions.at(line - word_line);
    }
};

/// The two nodes between which an element conducts.
[[nodiscard]] inline std::array<std::size_t, 2> conducting_ends(ElementKind kind,
                                                                const std::vector<std::size_t>& nodes) {
    return {nodes[0], nodes[kind == ElementKind::mosfet ? std::size_t{source_terminal} : 1]};
}

class CellOpener {
public:
    CellOpener(const Netlist& netlist, const CellNodes& names)
        : netlist_(netlist),
          cell_{wiring_of(netlist, 0, netlist.elements.size()), node(names.q), node(names.qb)},
          lines_{node(names.wl), node(names.bl), node(names.blb)},
          voltages_(held_voltages(netlist)) {
        if (names.rbl.empty() != names.rwl.empty()) {
            throw InputError(whole_deck(netlist), "only one line of the cell's read port is named",
                             "name both, as in --cell rbl=NODE,rwl=NODE (CellNodes::rbl and rwl)");
        }
        if (!names.rbl.empty()) lines_.insert(lines_.end(), {node(names.rwl), node(names.rbl)});
        std::vector<std::size_t> all = lines_;
        all.insert(all.end(), {std::size_t{0}, cell_.q, cell_.qb});
        std::sort(all.begin(), all.end());
        if (std::adjacent_find(all.begin(), all.end()) != all.end())
            fail("its named nodes and ground are not all different");
    }

    [[nodiscard]] OpenCell open() && {
        Wiring& wiring = cell_.wiring;
        // The margins need no gmin, and SPICE's default would move those of a low-leakage cell by millivolts.
        if (!netlist_.gmin_given) wiring.gmin = 1e-25;
        std::erase_if(wiring.parts, [&](const Part& part) {
            const bool drives_line = sets_voltage(kind(part)) && (is_line(part.nodes[0]) || is_line(part.nodes[1]));
            return drives_line || part.role() == ElementRole::stores;
        });
        wiring.drives.push_back({wiring.add_node(wiring.nodes[cell_.qb] + "_in")});
        wiring.drives.push_back({wiring.add_node(wiring.nodes[cell_.q] + "_in")});
        for (const std::size_t line : lines_) wiring.drives.push_back({line});
        find_held_nodes();
        cut(cell_.qb, wiring.drives[left_input].node);
        cut(cell_.q, wiring.drives[right_input].node);
        require_bit_lines_on_their_sides();
        keep_what_matters();
        find_line_levels();
        return std::move(cell_);
    }

private:
    [[noreturn]] void fail(const std::string& cause) const {
        throw InputError(whole_deck(netlist_), "the deck holds no SRAM cell: " + cause,
                         "SRAM margins need a closed cell with the nodes q, qb, bl, blb and wl; name other nodes in "
                         "that order with --cell (CircuitOptions::cell)");
    }

    [[nodiscard]] std::size_t node(const std::string& name) const {
        if (const auto found = netlist_.find_node(name)) return *found;
        fail("it has no node '" + name + "'");
    }
    [[nodiscard]] ElementKind kind(const Part& part) const { return netlist_.elements[part.element].kind; }
    [[nodiscard]] bool is_line(std::size_t n) const { return std::count(lines_.begin(), lines_.end(), n) > 0; }
    [[nodiscard]] std::size_t line_node(std::size_t drive) const { return cell_.wiring.drives[drive].node; }
    [[nodiscard]] bool is_input(std::size_t n) const { return n >= netlist_.nodes.size(); }

    void find_held_nodes() {
        NodeSets tied(cell_.wiring.nodes.size());
        for (const Drive& drive : cell_.wiring.drives) tied.join(drive.node, 0);
        for (const Part& part : cell_.wiring.parts) {
            if (sets_voltage(kind(part)) && kind(part) != ElementKind::vcvs) tied.join(part.nodes[0], part.nodes[1]);
        }
        for (std::size_t n = 0; n < cell_.wiring.nodes.size(); ++n) held_.push_back(tied.together(n, 0) ? 1 : 0);
        if (held_[cell_.q] != 0 || held_[cell_.qb] != 0) fail("a voltage source holds one of its storage nodes");
    }

    [[nodiscard]] std::array<std::size_t, 2> ends(const Part& part) const {
        return conducting_ends(kind(part), part.nodes);
    }

    /// Moves the gates that `storage` drives, directly or through wire resistance, to `input`. Gates of its own half
    /// stay, as do those of a diode-connected load or of a Schmitt trigger's feedback.
    void cut(std::size_t storage, std::size_t input) {
        std::vector<Part>& parts = cell_.wiring.parts;
        NodeSets own_half(held_.size());
        NodeSets wires(held_.size());  // Joined to ground if anything but gates and resistors is on them.
        for (const Part& part : parts) {
            const auto [a, b] = ends(part);
            if (held_[a] == 0 && held_[b] == 0) own_half.join(a, b);
            if (kind(part) != ElementKind::resistor) {
                for (const std::size_t n : {a, b}) wires.join(n, 0);
            } else if (a != storage && b != storage) {
                wires.join(a, b);
            }
        }
        bool moved = false;
        for (Part& part : parts) {
            const auto [a, b] = ends(part);
            const bool other_half = !own_half.together(a, storage) && !own_half.together(b, storage);
            const bool gate = kind(part) == ElementKind::mosfet && other_half && part.nodes[gate_terminal] == storage;
            const bool wire = kind(part) == ElementKind::resistor && (a == storage || b == storage) &&
                              !wires.together(a == storage ? b : a, 0);
            if (gate) part.nodes[gate_terminal] = input;
            if (wire) std::replace(part.nodes.begin(), part.nodes.end(), storage, input);
            moved = moved || gate || wire;
        }
        if (!moved) fail("node '" + cell_.wiring.nodes[storage] + "' drives no gate of the other half");
    }

    void require_bit_lines_on_their_sides() const {
        const auto joined = [&](std::size_t a, std::size_t b) {
            return std::any_of(cell_.wiring.parts.begin(), cell_.wiring.parts.end(), [&](const Part& part) {
                return ends(part) == std::array{a, b} || ends(part) == std::array{b, a};
            });
        };
        const std::size_t bl = line_node(bit_line);
        if (joined(bl, cell_.qb) && !joined(bl, cell_.q)) {
            const std::vector<std::string>& names = cell_.wiring.nodes;
            fail("bit line '" + names[bl] + "' leads to '" + names[cell_.qb] + "', but must be on the side of '" +
                 names[cell_.q] + "'");
        }
    }

    /// One of a part's nodes that nothing holds; 0 if it has none.
    [[nodiscard]] std::size_t free_node(const Part& part) const {
        const auto found =
            std::find_if(part.nodes.begin(), part.nodes.end(), [&](std::size_t n) { return held_[n] == 0; });
        return found == part.nodes.end() ? 0 : *found;
    }

    /// Drops the parts that held nodes shield from the storage nodes, such as the other cells of a column. A named read
    /// port stays: it is the group of parts that both listens to an input and touches the read bit line.
    void keep_what_matters() {
        std::vector<Part>& parts = cell_.wiring.parts;
        const std::size_t nodes = held_.size();
        NodeSets groups(nodes + parts.size());  // The nodes, then the parts.
        groups.join(cell_.q, cell_.qb);
        for (std::size_t i = 0; i < parts.size(); ++i) {
            for (const std::size_t n : parts[i].nodes) {
                if (held_[n] == 0) groups.join(nodes + i, n);
            }
        }
        std::vector<char> listens(nodes + parts.size(), 0);
        std::vector<char> is_read(listens);
        for (std::size_t i = 0; i < parts.size() && cell_.has_read_port(); ++i) {
            for (const std::size_t n : parts[i].nodes) {
                if (is_input(n)) listens[groups.find(nodes + i)] = 1;
                if (n == line_node(read_bit_line)) is_read[groups.find(nodes + i)] = 1;
            }
        }
        std::vector<Part> core;
        std::vector<Part> kept;
        for (std::size_t i = 0; i < parts.size(); ++i) {
            const std::size_t group = groups.find(nodes + i);
            const bool in_core = group == groups.find(cell_.q);
            const bool holds_a_node = sets_voltage(kind(parts[i])) && free_node(parts[i]) == 0;
            if (in_core) core.push_back(parts[i]);
            if (in_core || holds_a_node || (listens[group] != 0 && is_read[group] != 0)) kept.push_back(parts[i]);
        }
        parts = std::move(kept);
        find_rails(core);
    }

    /// A transistor on a storage node whose gate a source holds: the pass gate of a second port, or a fixed load.
    [[nodiscard]] bool has_fixed_gate(const Part& part) const {
        if (kind(part) != ElementKind::mosfet) return false;
        const auto [a, b] = ends(part);
        const std::size_t gate = part.nodes[gate_terminal];
        return held_[gate] != 0 && !is_input(gate) && (a == cell_.q || a == cell_.qb || b == cell_.q || b == cell_.qb);
    }

    /// The supply is the highest voltage that feeds the cell and its ground the lowest. Another port's bit lines are
    /// neither, so transistors with fixed gates count only if the others lead to a single voltage.
    void find_rails(const std::vector<Part>& core) {
        std::optional<SourceSum> lowest;
        std::optional<SourceSum> highest;
        const auto found_both = [&] { return lowest && highest && lowest->nominal() < highest->nominal(); };
        for (const bool fixed_gates : {false, true}) {
            if (found_both()) break;
            for (const Part& part : core) {
                if (has_fixed_gate(part) != fixed_gates || sets_voltage(kind(part))) continue;
                for (const std::size_t n : ends(part)) {
                    if (is_input(n) || is_line(n) || !voltages_[n]) continue;
                    const double voltage = voltages_[n]->nominal();
                    if (!lowest || voltage < lowest->nominal()) lowest = voltages_[n];
                    if (n != 0 && (!highest || voltage > highest->nominal())) highest = voltages_[n];
                }
            }
        }
        if (!highest) fail("no voltage source supplies it");
        cell_.rails = {found_both() ? *lowest : SourceSum{}, *highest};
    }

    /// The bit lines are a pair: a level that only one of them shows, such as the negative one of a write, serves both.
    void find_line_levels() {
        for (std::size_t line = word_line; line < cell_.wiring.drives.size(); ++line) {
            LevelPair& levels = cell_.levels.at(line) = default_line_levels(cell_.rails);
            if (line == bit_line) take_level(voltages_[line_node(bit_line_bar)], cell_.rails, levels);
            if (line == bit_line_bar) take_level(voltages_[line_node(bit_line)], cell_.rails, levels);
            take_level(voltages_[line_node(line)], cell_.rails, levels);
        }
    }

    const Netlist& netlist_;
    OpenCell cell_;
    std::vector<std::size_t> lines_;  ///< Their nodes, in the order of CellDrive.
    HeldVoltages voltages_;           ///< As the deck has them, before the lines' sources are taken out.
    std::vector<char> held_;          ///< For each node: sources or drives fix its voltage.
};

/// Throws InputError if the deck has no such cell.
[[nodiscard]] inline OpenCell open_cell(const Netlist& netlist, const CellNodes& names) {
    return CellOpener(netlist, names).open();
}

}  // namespace fetkit::inline FETKIT_ISA::detail
