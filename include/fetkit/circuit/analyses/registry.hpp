#pragma once
/// From an analysis line to its analysis.

#include <fetkit/circuit/analyses/analysis.hpp>
#include <fetkit/circuit/analyses/frequency/ac.hpp>
#include <fetkit/circuit/analyses/frequency/noise.hpp>
#include <fetkit/circuit/analyses/frequency/scattering.hpp>
#include <fetkit/circuit/analyses/sweep/single_point.hpp>
#include <fetkit/circuit/analyses/sweep/sweep.hpp>
#include <fetkit/circuit/analyses/transient/transient.hpp>
#include <fetkit/circuit/circuit.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>

#include <array>
#include <cstddef>
#include <memory>
#include <string>

namespace fetkit::inline FETKIT_ISA::detail {

[[nodiscard]] inline std::string keyword_of(spice::AnalysisKind kind) {
    constexpr std::array keywords{".op", ".dc", ".tran", ".ac", ".noise", ".sp"};
    return keywords.at(static_cast<std::size_t>(kind));
}

/// Whether it is a line that has waveforms.
[[nodiscard]] inline bool is_analysis(const Directive& line) {
    return line.keyword == ".dc" || line.keyword == ".tran" || line.keyword == ".ac" || line.keyword == ".noise" ||
           line.keyword == ".sp";
}

/// `circuit` must be bound for Regime::dynamic, and outlive the result. Throws InputError if the line cannot be run.
[[nodiscard]] inline std::unique_ptr<const Analysis> make_analysis(const Circuit& circuit, const Directive& line,
                                                                   const SimulationOptions& options) {
    const SourceLocation where = circuit.netlist().locate(line.place);
    if (!line.analysis) {
        throw InputError(where, line.keyword + " cannot be run" + (line.refusal.empty() ? "" : ": " + line.refusal),
                         "correct the line, or use --simulator ngspice");
    }
    switch (line.analysis->kind) {
        case spice::AnalysisKind::dc:
            return std::make_unique<Sweep>(circuit, line, options);
        case spice::AnalysisKind::tran:
            return std::make_unique<Transient>(bound_deck(circuit), line, options);
        case spice::AnalysisKind::ac:
            return std::make_unique<Ac>(bound_deck(circuit), line, options);
        case spice::AnalysisKind::noise:
            return std::make_unique<Noise>(bound_deck(circuit), line, options);
        case spice::AnalysisKind::sp:
            return std::make_unique<Scattering>(bound_deck(circuit), line, options);
        case spice::AnalysisKind::op:
            break;
    }
    return std::make_unique<SinglePoint>(circuit);
}

}  // namespace fetkit::inline FETKIT_ISA::detail
