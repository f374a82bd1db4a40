#pragma once

// Which runs of ngspice give a list of measures. In batch mode ngspice applies `.meas` to its last analysis alone, so
// each kind of analysis is a run of its own.

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <fetkit/analysis/dc_bench.hpp>
#include <fetkit/io/text.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/expression.hpp>
#include <fetkit/spice/netlist.hpp>

namespace fetkit::inline FETKIT_ISA::detail {

/// `.tran` for the line `.meas tran ...`, and for a `.tran` line itself.
[[nodiscard]] inline std::string analysis_of(const Directive& measure) {
    if (measure.keyword != ".meas") return measure.keyword;
    std::string_view text = measure.text.front().text;
    text = trim(text.substr(std::min(text.find(' '), text.size())));
    return '.' + std::string(text.substr(0, text.find(' ')));
}

/// The deck's `.meas` line that gives `probe`, or its `.noise` line for a total of that; null if it is one of fetkit's
/// own DC measures.
/// @throws InputError if it is none of these.
[[nodiscard]] inline const Directive* find_measure_line(const Netlist& netlist, const Probe& probe) {
    if (probe.kind != Probe::Kind::name) return nullptr;
    const Directive* found = nullptr;
    std::string known;
    for (const Directive& line : netlist.directives) {
        if (line.keyword != ".meas") continue;
        known += (known.empty() ? "; it has " : ", ") + line.name;
        if (line.name != probe.first) continue;
        if (found != nullptr)
            netlist.sources.fail(line.place, "there are two .meas called '" + line.name + "'", "rename one");
        found = &line;
    }
    if (found != nullptr || find_cell_measure(probe.first) != nullptr) return found;
    for (const Directive& line : netlist.directives) {
        if (line.keyword == ".noise" && (probe.first == "inoise_total" || probe.first == "onoise_total")) return &line;
    }
    throw InputError(whole_deck(netlist), "the deck has no .meas called '" + probe.first + "'" + known,
                     "write the analysis and the .meas as dot lines: a .control block is not run");
}

/// The deck with the one analysis that the `.meas` line needs, and all the `.meas` lines of that analysis.
[[nodiscard]] inline Bench analysis_bench(const Netlist& deck, const Directive& measure) {
    const std::string analysis = analysis_of(measure);
    const auto count = [&](const std::string& keyword) {
        return std::count_if(deck.directives.begin(), deck.directives.end(),
                             [&](const Directive& line) { return line.keyword == keyword; });
    };
    if (count(analysis) != 1) {
        deck.sources.fail(
            measure.place,
            "this .meas needs one " + analysis + " line, and the deck has " + std::to_string(count(analysis)),
            "give it exactly one, as a dot line: a .control block is not run");
    }
    // Left to itself, ngspice saves only what it can spot in the .meas lines, and it misses vdb() and the like.
    Bench bench{deck, count(".save") == 0 ? ".save all\n" : ""};
    const bool is_noise = analysis == ".noise";  // ngspice has no .meas for it, but can print its totals.
    if (is_noise) bench.appendix = ".control\nset numdgt=10\nrun\nprint inoise_total onoise_total\nquit\n.endc\n";
    std::erase_if(bench.netlist.directives, [&](const Directive& line) {
        if (is_noise && (line.keyword == ".meas" || line.keyword == ".save")) return true;
        if (line.keyword == ".meas") return analysis_of(line) != analysis;
        return line.keyword != analysis && line.keyword != ".options" && line.keyword != ".ic" &&
               line.keyword != ".save";
    });
    return bench;
}

/// The runs that give every probe of `measures` once, in the order of their first use.
/// @param known  probes that need no run
[[nodiscard]] inline std::vector<Bench> plan_benches(const Netlist& deck, const CellNodes& cell,
                                                     const std::vector<Expression>& measures,
                                                     const std::vector<Probe>& known = {}) {
    std::vector<std::pair<std::string, std::vector<Probe>>> groups;
    for (const Expression& measure : measures) {
        for (const Probe& probe : measure.probes()) {
            if (std::count(known.begin(), known.end(), probe) > 0) continue;
            const Directive* const line = find_measure_line(deck, probe);
            const std::string analysis = line != nullptr ? analysis_of(*line) : "";
            auto group = std::find_if(groups.begin(), groups.end(), [&](const auto& g) { return g.first == analysis; });
            if (group == groups.end()) group = groups.insert(group, {analysis, {}});
            if (std::count(group->second.begin(), group->second.end(), probe) == 0) group->second.push_back(probe);
        }
    }
    if (groups.empty())
        throw InputError("there is nothing to measure", "name a .meas of the deck, v(node) or read_snm");
    std::vector<Bench> benches;
    for (const auto& [analysis, probes] : groups) {
        if (analysis.empty()) {
            benches.push_back(DcBenchBuilder(deck, cell).build(probes));
            continue;
        }
        Bench& bench = benches.emplace_back(analysis_bench(deck, *find_measure_line(deck, probes.front())));
        bench.probes = probes;
        for (const Probe& probe : probes) bench.names.push_back(probe.first);
    }
    return benches;
}

/// The value of `measure`, from what the benches printed for their `probes`.
[[nodiscard]] inline double value_from(const Expression& measure, const std::vector<Probe>& probes,
                                       const std::vector<double>& printed) {
    std::vector<double> inputs;
    for (const Probe& probe : measure.probes())
        inputs.push_back(
            printed[static_cast<std::size_t>(std::find(probes.begin(), probes.end(), probe) - probes.begin())]);
    std::vector<double> scratch(measure.size());
    return measure.evaluate<double>(inputs, scratch);
}

}  // namespace fetkit::inline FETKIT_ISA::detail
