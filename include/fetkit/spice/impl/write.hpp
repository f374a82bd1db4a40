#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <fetkit/io/text.hpp>
#include <fetkit/model/bias.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/card_level.hpp>
#include <fetkit/spice/expression/program.hpp>
#include <fetkit/spice/netlist.hpp>
#include <fetkit/spice/write.hpp>

namespace fetkit::inline FETKIT_ISA {

namespace detail::spice {

class DeckWriter {
public:
    DeckWriter(const Netlist& netlist, std::span<const double> normals)
        : netlist_(netlist), normals_(normals.begin(), normals.end()), slots_(netlist.program.size()) {
        if (!normals.empty() && normals.size() != netlist.variables.size()) {
            throw InputError("the point has " + std::to_string(normals.size()) + " coordinates, but the deck has " +
                                 std::to_string(netlist.variables.size()) + " random variables",
                             "give one standard normal number a variable");
        }
        normals_.resize(netlist.variables.size());
        run_program<double>(netlist.program, normals_, slots_);
    }

    [[nodiscard]] std::string write(const DeckFormat& options) {
        add_comment(options.title.empty() ? netlist_.title : options.title);
        for (std::size_t i = 0; i < normals_.size(); ++i) {
            if (normals_[i] != 0.0)
                add_comment(netlist_.variables[i].name + " at " + format_number(normals_[i]) + " sigma");
        }
        add_line(".options tnom=" + celsius(netlist_.nominal_temperature) + " gmin=" + format_number(netlist_.gmin, 0),
                 {});
        if (netlist_.scale != 1.0) add_line(".option scale=" + format_number(netlist_.scale, 0), {});
        add_line(".temp " + celsius(netlist_.temperature), {});
        for (const Element& element : netlist_.elements) add_element(element);
        const std::vector<bool> used = used_cards(netlist_);
        for (std::size_t i = 0; i < used.size(); ++i) {
            if (used[i]) add_card(netlist_.cards[i]);
        }
        for (const NodeValue& nodeset : netlist_.nodesets) {
            add_line(".nodeset v(" + netlist_.nodes[nodeset.node] + ")=" + number(nodeset.value, {}), {});
        }
        for (const Directive& directive : netlist_.directives) {
            if (!options.directives && directive.keyword != ".options") continue;
            add_line(text(directive.text, directive.place), directive.place);
        }
        deck_ += options.appendix;
        if (!deck_.ends_with('\n')) deck_ += '\n';
        return std::move(deck_) + ".end\n";
    }

    /// One `.model` by itself.
    [[nodiscard]] std::string write_card(const Card& card) {
        add_card(card);
        return std::move(deck_);
    }

private:
    static std::string celsius(double kelvin) { return format_number(kelvin - zero_celsius, 12); }

    /// The blank after the star matters: ngspice runs a line that starts with `*#` as a command.
    void add_comment(std::string_view comment) {
        if (comment.empty()) deck_ += "*\n";
        for (const std::string_view line : split_lines(comment)) {
            deck_ += "* ";
            for (const char c : line) deck_ += static_cast<unsigned char>(c) < ' ' || c == '\\' ? ' ' : c;
            deck_ += '\n';
        }
    }

    void add_line(const std::string& line, Place place) {
        if (line.find_first_of("`\n\r") != std::string::npos) {
            netlist_.sources.fail(place, "this line cannot be written back: ngspice may run text in ` as a command",
                                  "take the ` out of it");
        }
        deck_.append(line).append(1, '\n');
    }

    [[nodiscard]] std::string number(const Value& value, Place place) const {
        const auto sampled = value_of<double>(value, slots_);
        if (std::isfinite(sampled)) return format_number(sampled, 0);
        netlist_.sources.fail(place, "this value is not finite in the sample being written",
                              "bound the random expression, for example with max()");
    }

    [[nodiscard]] std::string text(const std::vector<TextPiece>& pieces, Place place) const {
        std::string joined;
        for (const TextPiece& piece : pieces) joined += piece.text + (piece.value ? number(*piece.value, place) : "");
        return joined;
    }

    [[nodiscard]] std::string stated_start(const Element& transistor) const {
        std::string start = transistor.off ? " off" : "";
        for (std::size_t i = 0; i < transistor.initial_condition.size(); ++i) {
            start += (i == 0 ? " ic=" : ",") + number(transistor.initial_condition[i], transistor.place);
        }
        return start;
    }

    void add_element(const Element& element) {
        if (element.letter == ' ' && element.name.ends_with("#z0")) return;  // Its port's line gives it.
        const bool passive = is_reactive(element.kind);
        if ((passive || element.kind == ElementKind::unsupported) && element.tail.empty()) {
            netlist_.sources.fail(element.place, quote(element.name) + " cannot be written back: " + element.refusal,
                                  "mend it, or replace it with a simpler element");
        }
        std::string line = simulator_name(element.letter, element.name);
        std::vector<std::size_t> nodes = element.nodes;
        if (element.kind == ElementKind::voltage_source && element.stimulus && element.stimulus->port > 0)
            nodes[0] = element.stimulus->port_node;
        for (const std::size_t node : nodes) line += ' ' + netlist_.nodes[node];
        if (element.kind == ElementKind::mosfet) {
            line += ' ' + netlist_.cards[element.card.value()].flat_name;
        } else if (element.kind == ElementKind::voltage_source || element.kind == ElementKind::current_source) {
            line += " dc " + number(element.value, element.place);
        } else if (!passive && element.kind != ElementKind::unsupported) {
            line += ' ' + number(element.value, element.place);
        }
        for (const NamedValue& parameter : element.parameters) {
            line += ' ' + parameter.name + '=' + number(parameter.value, parameter.place);
        }
        if (element.kind == ElementKind::mosfet) line += stated_start(element);
        line += text(element.tail, element.place);
        // Copies of a voltage source are the same source, and ngspice multiplies no B, S, T or W either.
        if (element.multiplier != 1.0 &&
            std::string_view("vehkbstwou").find(element.letter) == std::string_view::npos) {
            line += " m=" + format_number(element.multiplier, 0);
        }
        add_line(line, element.place);
    }

    void add_card(const Card& card) {
        if (find_value(card.parameters, "tcold") != nullptr) {
            netlist_.sources.fail(card.place, "model " + quote(card.name) + " is cryogenic, which no simulator can run",
                                  "use a card from cryo-fit --plain-card instead of overrides");
        }
        constexpr std::size_t width = 100;
        std::string line = ".model " + card.flat_name + ' ' + card.type;
        for (const NamedValue& parameter : card.parameters) {
            // The bin is chosen, and ngspice would refuse a sample whose size has varied across its edge.
            const std::string& name = parameter.name;
            if (name == "lmin" || name == "lmax" || name == "wmin" || name == "wmax") continue;
            std::string assignment = ' ' + parameter.name + '=' + number(parameter.value, parameter.place);
            if (name == "level") assignment = " level=" + format_number(ngspice_level(card), 0);
            // ngspice compares versions as text.
            if (parameter.name == "version" && assignment.find('.') == std::string::npos) assignment += ".0";
            if (line.size() + assignment.size() > width) add_line(std::exchange(line, "+"), card.place);
            line += assignment;
        }
        add_line(line, card.place);
    }

    const Netlist& netlist_;
    std::vector<double> normals_;
    std::vector<double> slots_;
    std::string deck_;
};

}  // namespace detail::spice

FETKIT_ENTRY std::string format_deck(const Netlist& netlist, std::span<const double> normals,
                                     const DeckFormat& options) {
    return detail::spice::DeckWriter(netlist, normals).write(options);
}

}  // namespace fetkit::inline FETKIT_ISA
