#pragma once

// Analysis lines:
//
//     .op
//     .dc NAME start stop step [NAME start stop step]
//     .tran step stop [start [max_step]] [uic]
//     .ac GRID                                          GRID: dec|oct|lin points first last
//     .noise v(out[, reference]) SOURCE GRID [points_a_summary]
//     .sp GRID [with_noise]

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/directives/directive_line.hpp>
#include <fetkit/spice/typed/analysis.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

/// @param name  without a dot
[[nodiscard]] inline std::optional<AnalysisKind> analysis_named(std::string_view name) {
    constexpr std::array<std::string_view, 6> names = {"op", "dc", "tran", "ac", "noise", "sp"};
    for (std::size_t i = 0; i < names.size(); ++i) {
        if (names[i] == name) return static_cast<AnalysisKind>(i);
    }
    return std::nullopt;
}

[[nodiscard]] inline DcSweep read_sweep(DirectiveLine& line) {
    Program& program = line.reading.netlist.program;
    DcSweep sweep{.name = std::string(line.word("what it sweeps").text)};
    if (sweep.name == "temp") {
        sweep.target = DcSweep::Target::temperature;
    } else if (const Element* const element = line.element(sweep.name, "vir")) {
        sweep.name = element->name;
    } else if (line.top.defines(sweep.name)) {
        sweep.target = DcSweep::Target::parameter;
    } else {
        line.fail(quote(sweep.name) + " is not a source, a resistor, a .param or temp");
    }
    sweep.start = line.number("its start");
    sweep.stop = line.number("its stop");
    sweep.step = line.number("its step");
    const Value advance = emit(program, Op::multiply, emit(program, Op::subtract, sweep.stop, sweep.start), sweep.step);
    if (holds(program, Op::equal, sweep.step, {}) || holds(program, Op::less, advance, {})) {
        line.fail("its step does not lead from its start to its stop");
    }
    return sweep;
}

[[nodiscard]] inline TimeSpan read_time_span(DirectiveLine& line) {
    Program& program = line.reading.netlist.program;
    TimeSpan time;
    time.step = line.number("its step");
    time.stop = line.number("its stop");
    if (!line.at_end() && line.peek().text != "uic") time.start = line.number("its start");
    if (!line.at_end() && line.peek().text != "uic") time.max_step = line.number("its largest step");
    time.uic = line.take("uic");
    if (!holds(program, Op::greater, time.step, {}) || holds(program, Op::less, time.max_step, {})) {
        line.fail("its step is not positive");
    }
    if (holds(program, Op::less, time.start, {}) || !holds(program, Op::less, time.start, time.stop)) {
        line.fail("it does not run from a start at or after 0 to a later stop");
    }
    return time;
}

[[nodiscard]] inline FrequencyGrid read_frequencies(DirectiveLine& line) {
    Program& program = line.reading.netlist.program;
    FrequencyGrid grid;
    if (line.take("oct")) {
        grid.spacing = FrequencyGrid::Spacing::octave;
    } else if (line.take("lin")) {
        grid.spacing = FrequencyGrid::Spacing::linear;
    } else if (!line.take("dec")) {
        line.fail("it lacks dec, oct or lin");
    }
    grid.points = line.count("its number of points");
    grid.first = line.number("its first frequency");
    grid.last = line.number("its last frequency");
    const Op above_zero = grid.spacing == FrequencyGrid::Spacing::linear ? Op::greater_equal : Op::greater;
    if (!holds(program, above_zero, grid.first, {}) || holds(program, Op::less, grid.last, grid.first)) {
        line.fail("its frequencies do not rise from above 0");
    }
    return grid;
}

inline void read_noise_ends(DirectiveLine& line, AnalysisLine& analysis) {
    const std::string_view output = line.word("its output").text;
    if (!output.starts_with("v(") || !output.ends_with(')')) line.fail("its output is not v(node) or v(node, node)");
    std::tie(analysis.output, analysis.reference) = line.node_pair(output.substr(2, output.size() - 3));
    const std::string_view input = line.word("its input source").text;
    const Element* const source = line.element(input, "vi");
    if (source == nullptr) line.fail("its input " + quote(input) + " is not a V or I source");
    analysis.input = source->name;
}

/// @throws InputError with the reason if the line is of no such form.
[[nodiscard]] inline AnalysisLine read_analysis(DirectiveLine& line, AnalysisKind kind) {
    AnalysisLine analysis{kind};
    if (kind == AnalysisKind::dc) {
        analysis.sweeps.push_back(read_sweep(line));
        if (!line.at_end()) analysis.sweeps.push_back(read_sweep(line));
    } else if (kind == AnalysisKind::tran) {
        analysis.time = read_time_span(line);
    } else if (kind != AnalysisKind::op) {
        if (kind == AnalysisKind::noise) read_noise_ends(line, analysis);
        analysis.frequencies = read_frequencies(line);
        if (kind != AnalysisKind::ac && !line.at_end()) {
            // For `.noise` it only says how often ngspice prints each device's share.
            const double option = settled(line.reading.netlist.program, line.number("its last value"));
            analysis.with_noise = kind == AnalysisKind::sp && option != 0.0;
        }
    }
    line.require_end();
    return analysis;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
