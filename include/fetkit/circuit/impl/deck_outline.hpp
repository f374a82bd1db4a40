#pragma once

#include <fetkit/circuit/analyses/measures/units.hpp>
#include <fetkit/circuit/deck_outline.hpp>
#include <fetkit/circuit/measures.hpp>
#include <fetkit/circuit/system/wiring.hpp>
#include <fetkit/circuit/testbench.hpp>
#include <fetkit/io/text.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/expression.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace fetkit::inline FETKIT_ISA {
namespace detail {

/// By spice::AnalysisKind.
inline constexpr std::array<std::string_view, 6> runnable_keywords{".op", ".dc", ".tran", ".ac", ".noise", ".sp"};

/// The first `.control` line outside the libraries. The reader keeps nothing of such a block.
[[nodiscard]] inline std::optional<Place> find_control_block(const Netlist& netlist) {
    constexpr std::string_view keyword = ".control";
    const std::size_t files = netlist.files().size();
    for (std::uint32_t file = 1; file <= files; ++file) {
        const std::string_view whole = netlist.sources.file({file, 0}).text;
        for (std::string_view rest = whole; !rest.empty();) {
            const std::string_view line = trim(take_line(rest));
            if (!line.starts_with('.') || to_lower(line.substr(0, keyword.size())) != keyword) continue;
            const Place place{file, static_cast<std::uint32_t>(line.data() - whole.data())};
            if (!netlist.sources.in_library(place)) return place;
        }
    }
    return std::nullopt;
}

[[nodiscard]] inline std::vector<std::string> names_in(const std::vector<std::string>& measures) {
    std::vector<std::string> names;
    for (const std::string& measure : measures) {
        const Expression expression(measure);
        for (const Probe& probe : expression.probes()) {
            if (probe.kind == Probe::Kind::name) names.push_back(probe.first);
        }
    }
    return names;
}

/// What a `.meas` follows along its analysis, and the measures that it is made of.
[[nodiscard]] inline std::vector<spice::MeasureInput> followed_by(const spice::MeasureLine& line) {
    std::vector<spice::MeasureInput> inputs;
    for (const auto* expression :
         {&line.quantity, &line.event.signal, &line.event.level, &line.target.signal, &line.target.level}) {
        inputs.insert(inputs.end(), expression->inputs.begin(), expression->inputs.end());
    }
    return inputs;
}

/// The names that Waveforms gives to the parts of `input`.
[[nodiscard]] inline std::vector<std::string> waveform_names(const Netlist& netlist, const spice::MeasureInput& input) {
    using Kind = spice::MeasureInput::Kind;
    if (input.kind == Kind::current) return {"i(" + input.name + ')'};
    if (input.kind == Kind::name) return {input.name};
    std::vector<std::string> names;
    for (const std::size_t node : {input.node, input.reference}) {
        if (node != 0) names.push_back("v(" + netlist.nodes[node] + ')');
    }
    return names;
}

}  // namespace detail

FETKIT_ENTRY std::vector<std::string> deck_analyses(const Netlist& netlist) {
    std::vector<std::string> keywords;
    for (const detail::Directive& line : netlist.directives) {
        if (std::count(detail::runnable_keywords.begin(), detail::runnable_keywords.end(), line.keyword) > 0)
            keywords.push_back(line.keyword);
    }
    return keywords;
}

FETKIT_ENTRY std::vector<Diagnostic> check_analyses(const Netlist& netlist) {
    constexpr std::array<std::string_view, 6> others{".tf", ".sens", ".pz", ".disto", ".pss", ".four"};
    std::vector<Diagnostic> passed_over;
    if (const std::optional<detail::Place> block = detail::find_control_block(netlist)) {
        passed_over.push_back({netlist.locate(*block), "the .control block is not run",
                               "write its analyses and measures as dot lines, such as .tran and .meas"});
    }
    for (const detail::Directive& line : netlist.directives) {
        if (std::count(others.begin(), others.end(), line.keyword) == 0) continue;
        passed_over.push_back({netlist.locate(line.place), line.keyword + " is not run",
                               "use .op, .dc, .tran, .ac, .noise or .sp, with .meas"});
    }
    if (!deck_analyses(netlist).empty()) return passed_over;
    const std::string nothing = "the deck has no analysis line to run";
    if (passed_over.empty()) {
        throw InputError(detail::whole_deck(netlist), nothing,
                         "add .op, .dc, .tran, .ac, .noise or .sp; 'fetkit op' needs none");
    }
    const Diagnostic& first = passed_over.front();
    throw InputError(first.where, nothing + ", and " + first.cause, first.remedy);
}

FETKIT_ENTRY bool needs_testbench(const Netlist& netlist, const std::vector<std::string>& measures) {
    const std::vector<std::string> own = deck_measures(netlist);
    const std::vector<std::string> named = detail::names_in(measures);
    return std::find_first_of(named.begin(), named.end(), own.begin(), own.end()) != named.end();
}

FETKIT_ENTRY std::string measure_unit(const Netlist& netlist, std::string_view measure) {
    const Expression expression(measure);
    if (expression.size() != 1 || !needs_testbench(netlist, {std::string(measure)})) return measure_unit(measure);
    return detail::MeasureUnits(netlist).of_name(expression.probes().front().first);
}

FETKIT_ENTRY std::vector<std::string> measured_signals(const Netlist& netlist, const std::string& analysis,
                                                       const std::vector<std::string>& measures) {
    const std::vector<std::string> own = deck_measures(netlist);
    std::vector<std::string> open = detail::names_in(measures);
    std::set<std::string> seen;
    std::vector<std::string> signals;
    for (std::size_t next = 0; next < open.size(); ++next) {
        if (!seen.insert(open[next]).second) continue;
        if (analysis == ".noise" && (open[next] == "inoise_total" || open[next] == "onoise_total"))
            signals.push_back(open[next].substr(0, open[next].find('_')) + "_spectrum");
        for (const detail::Directive& line : netlist.directives) {
            if (line.name != open[next] || !line.measure) continue;
            const bool here =
                detail::runnable_keywords.at(static_cast<std::size_t>(line.measure->analysis)) == analysis;
            for (const detail::spice::MeasureInput& input : detail::followed_by(*line.measure)) {
                for (const std::string& name : detail::waveform_names(netlist, input)) {
                    const bool is_measure = std::count(own.begin(), own.end(), name) > 0;
                    if (is_measure || here) (is_measure ? open : signals).push_back(name);
                }
            }
        }
    }
    seen = {"time", "frequency"};
    std::erase_if(signals, [&](const std::string& name) { return !seen.insert(name).second; });
    return signals;
}

}  // namespace fetkit::inline FETKIT_ISA
