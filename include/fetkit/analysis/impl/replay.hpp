#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include <fetkit/analysis/bench_parameters.hpp>
#include <fetkit/analysis/benches.hpp>
#include <fetkit/analysis/replay.hpp>
#include <fetkit/io/decoding.hpp>
#include <fetkit/io/text.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/write.hpp>

namespace fetkit::inline FETKIT_ISA {

namespace detail {

/// `measure` as the text of a `.meas ... param`, in which each v() and i() is the name that the bench gives it.
[[nodiscard]] inline std::string over_printed_names(const std::string& measure, const Bench& bench) {
    const std::string text = to_lower(decode_text(measure, "measure"));
    std::string result;
    for (std::size_t at = measure_name(text) == text ? 0 : text.find('=') + 1; at < text.size(); ++at) {
        const char letter = text[at];
        const bool starts_word = at == 0 || !(is_letter(text[at - 1]) || is_digit(text[at - 1]) || text[at - 1] == '_');
        const std::size_t next = text.find_first_not_of(" \t", at + 1);
        if (starts_word && (letter == 'v' || letter == 'i') && next != std::string::npos && text[next] == '(') {
            const std::size_t close = text.find(')', next);
            const Probe probe = Expression(text.substr(at, close + 1 - at)).probes().at(0);
            const auto found = std::find(bench.probes.begin(), bench.probes.end(), probe);
            result += bench.names.at(static_cast<std::size_t>(found - bench.probes.begin()));
            at = close;
        } else if (letter != '\'' && !is_blank(letter) && letter != '\n') {
            result += letter == '{' ? '(' : letter == '}' ? ')' : letter;
        }
    }
    return result;
}

/// `formula` with each of `names` replaced by its value. A `.param` would not do: ngspice reserves many names.
[[nodiscard]] inline std::string with_numbers(const std::string& formula, const std::vector<Probe>& names,
                                              const std::vector<double>& values) {
    const auto in_word = [](char c) { return is_letter(c) || is_digit(c) || c == '_' || c == '.'; };
    std::string result;
    for (auto at = formula.begin(); at != formula.end();) {
        const auto end = in_word(*at) ? std::find_if_not(at, formula.end(), in_word) : at + 1;
        const std::string word(at, end);
        const auto name = std::find(names.begin(), names.end(), Probe{Probe::Kind::name, word});
        const bool stays = name == names.end() || (end != formula.end() && *end == '(');
        result += stays ? word : '(' + format_number(values[static_cast<std::size_t>(name - names.begin())], 0) + ')';
        at = end;
    }
    return result;
}

}  // namespace detail

FETKIT_ENTRY std::string replay_deck(const Netlist& netlist, const std::string& measure, std::span<const double> point,
                                     const CellNodes& cell) {
    const detail::BenchParameters parameters(netlist, {Expression(measure)});
    const std::vector<detail::Bench> benches =
        detail::plan_benches(netlist, cell, {Expression(measure)}, parameters.probes());
    if (benches.size() > 1) {
        throw InputError("'" + measure + "' needs more than one kind of analysis, and one deck can replay only one",
                         "give a spec for each analysis");
    }
    const detail::Bench& bench = benches.front();
    const detail::Directive* const line = detail::find_measure_line(netlist, bench.probes.front());
    const std::string analysis = line != nullptr ? detail::analysis_of(*line).substr(1) : "dc";
    if (analysis == "noise") {
        throw InputError("'" + measure + "' cannot be replayed: ngspice has no .meas for noise",
                         "leave --export out; the sample's normals are in the result");
    }
    std::string name = "result";
    const auto taken = [&](const detail::Directive& other) { return other.name == name; };
    while (std::any_of(netlist.directives.begin(), netlist.directives.end(), taken)) name += '_';
    std::vector<double> values;
    parameters.append_values(point, values);
    const std::string formula =
        detail::with_numbers(detail::over_printed_names(measure, bench), parameters.probes(), values);
    return format_deck(bench.netlist, point,
                       {.title = netlist.title + "\nOne sample, for ngspice -b: " + name + " is " + measure,
                        .appendix = bench.appendix + ".meas " + analysis + ' ' + name + " param='" + formula + "'\n"});
}

}  // namespace fetkit::inline FETKIT_ISA
