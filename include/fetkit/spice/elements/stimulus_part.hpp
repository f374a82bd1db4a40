#pragma once

// The parts of a V or I line beyond its DC value, as a `Stimulus`. DC needs none of them, so a part that makes no sense
// only leaves its reason in the element's `refusal`.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/elements/element_line.hpp>
#include <fetkit/spice/typed/stimulus.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

/// Empty if they are pairs of a time and a level, with times that never fall.
[[nodiscard]] inline std::string fault_of_points(Program& program, const std::vector<Value>& points) {
    if (points.size() % 2 != 0) return "its pwl has a time without a level";
    for (std::size_t i = 2; i < points.size(); i += 2) {
        if (holds(program, Op::less, points[i], points[i - 2])) return "the times of its pwl fall";
    }
    return {};
}

/// @return why it cannot be taken, or nothing
[[nodiscard]] inline std::string take_waveform(Program& program, Stimulus& stimulus, std::string_view name,
                                               const std::vector<Value>& arguments) {
    struct Form {
        std::string_view name;
        WaveShape shape;
        std::size_t most_arguments;
    };
    const std::array<Form, 6> forms = {{{"pulse", WaveShape::pulse, 8},
                                        {"pwl", WaveShape::pwl, arguments.size()},
                                        {"sin", WaveShape::sin, 6},
                                        {"sine", WaveShape::sin, 6},
                                        {"exp", WaveShape::exp, 6},
                                        {"sffm", WaveShape::sffm, 7}}};
    const auto form = std::find_if(forms.begin(), forms.end(), [&](const Form& known) { return known.name == name; });
    if (form == forms.end()) return "the waveform " + quote(name) + " is not supported";
    if (stimulus.shape != WaveShape::constant) return "it has two waveforms";
    if (arguments.size() < 2 || arguments.size() > form->most_arguments) {
        return "its " + std::string(name) + " has too " + (arguments.size() < 2 ? "few" : "many") + " values";
    }
    stimulus.shape = form->shape;
    stimulus.arguments = arguments;
    return form->shape == WaveShape::pwl ? fault_of_points(program, arguments) : "";
}

/// `portnum` or `z0`.
inline void take_port(ElementLine& line, Stimulus& stimulus, std::string_view keyword,
                      const std::vector<Value>& values) {
    constexpr double most_ports = 1e6;  // Only so that the number fits its type.
    const bool fixed = !values.empty() && !values.front().varies();
    const double value = fixed ? settled(line.reading.netlist.program, values.front()) : 0.0;
    const bool valid = value > 0.0 && (keyword == "z0" || (value <= most_ports && value == std::floor(value)));
    if (!valid || line.element.letter != 'v') {
        line.reading.fail(line.element.place, quote(line.element.name) + " is not a valid port",
                          "write Vname node node dc 0 ac 1 portnum 1 z0 50");
    }
    if (keyword == "z0") {
        stimulus.port_impedance = value;
    } else {
        stimulus.port = static_cast<std::size_t>(value);
    }
}

/// Takes one keyword of the line, other than `dc`, with its values.
inline void add_to_stimulus(ElementLine& line, std::string_view keyword, const std::vector<Value>& values) {
    if (keyword.starts_with("distof")) return;  // Only for `.disto`.
    Element& element = line.element;
    Stimulus& stimulus = element.stimulus ? *element.stimulus : element.stimulus.emplace();
    std::string fault;
    if (keyword == "ac") {
        stimulus.ac_size = values.empty() ? Value{1.0} : values[0];
        stimulus.ac_phase = values.size() < 2 ? Value{} : values[1];
    } else if (keyword == "portnum" || keyword == "z0") {
        take_port(line, stimulus, keyword, values);
    } else if (keyword != "r" && keyword != "td") {
        fault = take_waveform(line.reading.netlist.program, stimulus, keyword, values);
    } else if (stimulus.shape != WaveShape::pwl) {
        fault = std::string(keyword) + "= follows no pwl";
    } else if (keyword == "td") {
        stimulus.pwl_delay = values.front();
    } else if (!holds(line.reading.netlist.program, Op::less, values.front(), {})) {  // ngspice: -1 is no repeat.
        stimulus.pwl_repeat = values.front();
    }
    if (element.refusal.empty()) element.refusal = fault;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
