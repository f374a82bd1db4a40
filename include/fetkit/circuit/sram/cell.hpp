#pragma once
/// Opens the loop of a deck's SRAM cell: each half gets an input of its own, and the library drives the word and bit
/// lines.

#include <fetkit/circuit/system/wiring.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// The deck's names for the nodes of an SRAM cell. `bl` is on the side of `q`.
struct CellNodes {
    std::string q = "q";
    std::string qb = "qb";
    std::string bl = "bl";
    std::string blb = "blb";
    std::string wl = "wl";
};

namespace detail {

/// The order of OpenCell::wiring.drives.
enum CellDrive : std::size_t { word_line, bit_line, bit_line_bar, left_input, right_input, cell_drive_count };

struct OpenCell {
    Wiring wiring;  ///< Only what bears on the storage nodes. All drives are against ground.
    std::size_t q = 0;
    std::size_t qb = 0;
    std::vector<std::size_t> rails{};  ///< Nodes held by sources that feed the cell; the highest is its supply.
};

class CellOpener {
public:
    CellOpener(const Netlist& netlist, const CellNodes& names)
        : netlist_(netlist),
          cell_{wiring_of(netlist, 0, netlist.elements.size()), node(names.q), node(names.qb)},
          lines_{node(names.wl), node(names.bl), node(names.blb)} {
        std::array all{std::size_t{0}, cell_.q, cell_.qb, lines_[0], lines_[1], lines_[2]};
        std::sort(all.begin(), all.end());
        if (std::adjacent_find(all.begin(), all.end()) != all.end())
            fail("its five nodes and ground are not all different");
    }

    [[nodiscard]] OpenCell open() && {
        Wiring& wiring = cell_.wiring;
        // The margins need no gmin, and SPICE's default would move those of a low-leakage cell by millivolts.
        if (!netlist_.gmin_given) wiring.gmin = 1e-25;
        std::erase_if(wiring.parts, [&](const Part& part) {
            const bool drives_line = sets_voltage(kind(part)) && (is_line(part.nodes[0]) || is_line(part.nodes[1]));
            return drives_line || kind(part) == ElementKind::capacitor;
        });
        for (const std::size_t line : lines_) wiring.drives.push_back({line});
        wiring.drives.push_back({wiring.add_node(wiring.nodes[cell_.qb] + "_in")});
        wiring.drives.push_back({wiring.add_node(wiring.nodes[cell_.q] + "_in")});
        find_held_nodes();
        cut(cell_.qb, wiring.drives[left_input].node);
        cut(cell_.q, wiring.drives[right_input].node);
        require_bit_lines_on_their_sides();
        keep_what_matters();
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

    void find_held_nodes() {
        NodeSets tied(cell_.wiring.nodes.size());
        for (const Drive& drive : cell_.wiring.drives) tied.join(drive.node, 0);
        for (const Part& part : cell_.wiring.parts) {
            if (sets_voltage(kind(part)) && kind(part) != ElementKind::vcvs) tied.join(part.nodes[0], part.nodes[1]);
        }
        for (std::size_t n = 0; n < cell_.wiring.nodes.size(); ++n) held_.push_back(tied.together(n, 0) ? 1 : 0);
        if (held_[cell_.q] != 0 || held_[cell_.qb] != 0) fail("a voltage source holds one of its storage nodes");
    }

    /// The two nodes between which a part conducts.
    [[nodiscard]] std::array<std::size_t, 2> ends(const Part& part) const {
        return {part.nodes[0], part.nodes[kind(part) == ElementKind::mosfet ? std::size_t{source_terminal} : 1]};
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
        const std::size_t bl = lines_[bit_line];
        if (joined(bl, cell_.qb) && !joined(bl, cell_.q)) {
            const std::vector<std::string>& names = cell_.wiring.nodes;
            fail("bit line '" + names[bl] + "' leads to '" + names[cell_.qb] + "', but must be on the side of '" +
                 names[cell_.q] + "'");
        }
    }

    /// Drops the parts that held nodes shield from the storage nodes: other cells of a column, a read port.
    void keep_what_matters() {
        NodeSets coupled(held_.size());
        coupled.join(cell_.q, cell_.qb);
        const auto free_node = [&](const Part& part) {
            const auto found =
                std::find_if(part.nodes.begin(), part.nodes.end(), [&](std::size_t n) { return held_[n] == 0; });
            return found == part.nodes.end() ? 0 : *found;
        };
        for (const Part& part : cell_.wiring.parts) {
            for (const std::size_t n : part.nodes) {
                if (held_[n] == 0) coupled.join(n, free_node(part));
            }
        }
        std::erase_if(cell_.wiring.parts, [&](const Part& part) {
            return free_node(part) == 0 ? !sets_voltage(kind(part)) : !coupled.together(free_node(part), cell_.q);
        });
        for (const Part& part : cell_.wiring.parts) {
            if (free_node(part) == 0) continue;
            for (const std::size_t n : ends(part)) {
                if (held_[n] != 0 && n != 0 && n < netlist_.nodes.size() && !is_line(n)) cell_.rails.push_back(n);
            }
        }
        if (cell_.rails.empty()) fail("no voltage source supplies it");
    }

    const Netlist& netlist_;
    OpenCell cell_;
    std::array<std::size_t, 3> lines_;
    std::vector<char> held_;  ///< For each node: sources or drives fix its voltage.
};

/// Throws InputError if the deck has no such cell.
[[nodiscard]] inline OpenCell open_cell(const Netlist& netlist, const CellNodes& names) {
    return CellOpener(netlist, names).open();
}

}  // namespace detail
}  // namespace fetkit::inline FETKIT_ISA
