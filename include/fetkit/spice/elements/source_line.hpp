#pragma once

// V and I lines, and the linear forms of E and G.

#include <cstddef>
#include <numbers>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/elaborate/kept_text.hpp>
#include <fetkit/spice/elements/element_line.hpp>
#include <fetkit/spice/elements/stimulus_part.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

inline constexpr std::string_view source_form = "Vname node node dc value, then any ac or waveform part";

[[nodiscard]] inline bool is_waveform(std::string_view word) {
    return is_one_of(word, {"pulse", "sin", "sine", "exp", "pwl", "sffm", "am", "trnoise", "trrandom"});
}

[[nodiscard]] inline bool is_source_keyword(std::string_view word) {
    return word == "dc" || word == "ac" || word == "distof1" || word == "distof2" || word == "portnum" ||
           word == "z0" || is_waveform(word);
}

/// Where a waveform starts, which is the DC value of a source that gives none. Empty if that is not its first level.
[[nodiscard]] inline std::optional<Value> initial_level(Program& program, std::string_view shape,
                                                        const std::vector<Value>& arguments) {
    const auto argument = [&](std::size_t i) { return i < arguments.size() ? arguments[i] : Value{}; };
    const auto not_negative = [&](std::size_t i) { return holds(program, Op::greater_equal, argument(i), {}); };
    if (shape == "trnoise") return Value{};
    if ((shape == "pulse" && arguments.size() < 8) || shape == "exp") {
        if (not_negative(2)) return argument(0);  // The delay.
    } else if (shape == "pwl") {
        if (arguments.size() >= 2 && not_negative(0)) return argument(1);
    } else if (shape == "sffm") {
        if (arguments.size() <= 5) return argument(0);
    } else if (shape.starts_with("sin") && not_negative(3)) {
        const Value phase = emit(program, Op::multiply, argument(5), {std::numbers::pi / 180.0});
        return emit(program, Op::add, argument(0),
                    emit(program, Op::multiply, argument(1), emit(program, Op::sin, phase)));
    }
    return std::nullopt;
}

/// The values that follow a keyword.
[[nodiscard]] inline std::vector<Value> take_source_values(ElementLine& line, std::string_view keyword,
                                                           std::size_t most) {
    std::vector<Value> values;
    while (values.size() < most && !line.rest.empty() && line.rest.front().is_word() &&
           !is_source_keyword(line.rest.front().value.text)) {
        values.push_back(line.reader(keyword).number(line.take().value));
    }
    return values;
}

inline void read_source(ElementLine& line) {
    Element& element = line.element;
    element.kind = element.letter == 'v' ? ElementKind::voltage_source : ElementKind::current_source;
    line.take_nodes(2, source_form);
    KeptText tail(line.reading, element.place);
    std::vector<Value> dc = take_source_values(line, "dc", 1);
    std::optional<Value> start = Value{};
    if (dc.empty() && line.rest.empty()) {
        line.reading.warn(element.place, "value", quote(element.name) + " has no value, so it is 0",
                          "give one, or check that both nodes are there");
    }
    while (!line.rest.empty()) {
        const Field field = line.take();
        const std::string_view keyword = field.is_word() ? field.value.text : field.name.text;
        if (element.letter == 'i' && line.take_multiplier(field)) continue;
        const bool of_waveform = !field.is_word() && (keyword == "r" || keyword == "td");
        if (!(is_source_keyword(keyword) || of_waveform) || (keyword == "dc" && !dc.empty())) {
            line.fail_unexpected(field, source_form);
        }
        const std::size_t most = is_waveform(keyword)                          ? line.rest.size()
                                 : is_one_of(keyword, {"dc", "portnum", "z0"}) ? 1
                                 : of_waveform                                 ? 0
                                                                               : 2;
        std::vector<Value> values = take_source_values(line, keyword, field.is_word() || most == 0 ? most : most - 1);
        if (!field.is_word()) values.insert(values.begin(), line.reader(keyword).number(field.value));
        if (keyword == "dc") {
            dc = values;
            continue;
        }
        add_to_stimulus(line, keyword, values);
        if (is_waveform(keyword)) start = initial_level(line.reading.netlist.program, keyword, values);
        tail.add(' ' + std::string(keyword) + (is_waveform(keyword) ? "(" : of_waveform ? "=" : " "));
        for (std::size_t i = 0; i < values.size(); ++i) {
            tail.add(i > 0 ? " " : "");
            tail.add(values[i]);
        }
        if (is_waveform(keyword)) tail.add(")");
    }
    if (!dc.empty()) start = dc.front();
    if (!start) line.refuse("the value of this waveform at time zero is not worked out; give the source a dc value");
    element.value = start.value_or(Value{});
    element.tail = tail.take();
}

[[nodiscard]] inline bool is_port(const Element& element) {
    return element.kind == ElementKind::voltage_source && element.stimulus && element.stimulus->port > 0;
}

/// Moves a port's source behind its z0, and returns that: a G that its own voltage controls, since as in ngspice it
/// has no noise.
[[nodiscard]] inline Element split_port(Reading& reading, Element& source) {
    Stimulus& port = source.stimulus.value();
    port.port_node = source.nodes[0];
    source.nodes[0] = reading.node_index(source.name + "#port", source.place);
    Element impedance;
    impedance.kind = ElementKind::vccs;
    impedance.name = source.name + "#z0";
    impedance.nodes = {port.port_node, source.nodes[0], port.port_node, source.nodes[0]};
    impedance.value = {1.0 / port.port_impedance};
    impedance.place = source.place;
    return impedance;
}

/// Whether an E or G line is four nodes and a gain.
[[nodiscard]] inline bool is_linear_controlled_source(const ElementLine& line) {
    if (line.words() < 3) return line.words() < 2 || line.rest.size() == 2;  // Incomplete, or `vol=...`.
    return !is_one_of(line.rest[2].value.text, {"poly", "table", "value", "laplace", "vol", "cur"});
}

inline void read_controlled_source(ElementLine& line) {
    constexpr std::string_view form = "Ename node node control control gain";
    Element& element = line.element;
    element.kind = element.letter == 'e' ? ElementKind::vcvs : ElementKind::vccs;
    line.take_nodes(2, form);
    if (line.words() == 4 && line.rest.front().value.text == (element.letter == 'e' ? "vcvs" : "vccs")) line.take();
    line.take_nodes(2, form);
    if (line.rest.empty() || !(line.rest.front().is_word() || line.rest.front().name.text == "gain")) {
        line.fail_incomplete(form);
    }
    element.value = line.reader("gain").number(line.take().value);
    for (const Field& field : line.rest) {
        if (element.letter != 'g' || !line.take_multiplier(field)) line.fail_unexpected(field, form);
    }
}

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
