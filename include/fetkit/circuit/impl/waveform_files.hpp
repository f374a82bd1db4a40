#pragma once

#include <fetkit/circuit/raw_file.hpp>
#include <fetkit/circuit/waveform_files.hpp>
#include <fetkit/circuit/waveform_results.hpp>
#include <fetkit/io/output_file.hpp>
#include <fetkit/io/text.hpp>
#include <fetkit/io/touchstone/write.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <map>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA {
namespace detail {

enum class WaveformFormat : std::uint8_t { csv, raw, touchstone };

/// Throws InputError if the name gives none that can hold one of `analyses`.
[[nodiscard]] inline WaveformFormat waveform_format(const std::filesystem::path& path,
                                                    const std::vector<std::string>& analyses) {
    if (analyses.empty())
        throw InputError("there are no waveforms to write", "ask for them with RunOptions::waveforms");
    const std::string ending = to_lower(path.extension().string());
    if (ending == ".csv" || ending == ".raw") return ending == ".csv" ? WaveformFormat::csv : WaveformFormat::raw;
    const bool counts_ports = ending.size() > 3 && ending.starts_with(".s") && ending.ends_with('p') &&
                              std::all_of(ending.begin() + 2, ending.end() - 1, is_digit);
    if (!counts_ports && ending != ".ts") {
        throw InputError("cannot tell the format of '" + path.string() + "'",
                         "end its name in .csv, .raw, or for S-parameters .s2p and its like");
    }
    if (const auto count = std::count(analyses.begin(), analyses.end(), ".sp"); count != 1) {
        throw InputError("'" + path.string() + "' holds one .sp analysis, and the deck has " + std::to_string(count),
                         "end its name in .csv or .raw");
    }
    return WaveformFormat::touchstone;
}

[[nodiscard]] inline std::vector<std::pair<std::string, const std::vector<double>*>> csv_columns(
    const Waveforms& waves) {
    std::vector<std::pair<std::string, const std::vector<double>*>> columns;
    if (!waves.abscissa.empty()) columns.emplace_back(waves.abscissa, &waves.points);
    for (const Waveforms::Signal& signal : waves.signals) {
        columns.emplace_back(signal.imaginary.empty() ? signal.name : "real(" + signal.name + ')', &signal.values);
        if (!signal.imaginary.empty()) columns.emplace_back("imag(" + signal.name + ')', &signal.imaginary);
    }
    return columns;
}

[[nodiscard]] inline std::string csv_heading(std::string name) {
    if (name.find_first_of(",\"") == std::string::npos) return name;
    replace_all(name, "\"", "\"\"");
    return '"' + name + '"';
}

inline void write_waveform_table(std::ostream& file, const std::vector<Waveforms>& all) {
    const bool several = all.size() > 1;
    std::map<std::string, std::size_t> position;
    file << (several ? "analysis," : "");
    for (const Waveforms& waves : all) {
        for (const auto& [name, values] : csv_columns(waves)) {
            const bool first = position.empty();
            if (position.emplace(name, position.size()).second) file << (first ? "" : ",") << csv_heading(name);
        }
    }
    file << '\n';
    std::map<std::string, int> lines_of;
    for (const Waveforms& waves : all) {
        std::vector<const std::vector<double>*> cells(position.size(), nullptr);
        for (const auto& [name, values] : csv_columns(waves)) cells[position.at(name)] = values;
        const int number = ++lines_of[waves.analysis];
        const std::string label = waves.analysis.substr(1) + (number > 1 ? std::to_string(number) : "");
        for (std::size_t k = 0; k < point_count(waves); ++k) {
            if (several) file << label << ',';
            for (std::size_t j = 0; j < cells.size(); ++j)
                file << (j == 0 ? "" : ",") << (cells[j] == nullptr ? "" : format_number(cells[j]->at(k), 0));
            file << '\n';
        }
    }
}

}  // namespace detail

FETKIT_ENTRY void check_waveform_file(const std::filesystem::path& path, const std::vector<std::string>& analyses,
                                      const std::vector<std::filesystem::path>& inputs) {
    static_cast<void>(detail::waveform_format(path, analyses));
    const OutputFile trial(path, inputs);
}

FETKIT_ENTRY std::vector<Diagnostic> write_waveforms(const std::filesystem::path& path, const RunResult& result,
                                                     const std::vector<std::filesystem::path>& inputs) {
    std::vector<std::string> analyses;
    for (const Waveforms& waves : result.waveforms) analyses.push_back(waves.analysis);
    const detail::WaveformFormat format = detail::waveform_format(path, analyses);
    std::vector<Diagnostic> left_out;
    if (format == detail::WaveformFormat::touchstone) {
        for (const Waveforms& waves : result.waveforms) {
            const std::string& analysis = waves.analysis;
            if (analysis == ".sp") {
                write_touchstone(path, sparameters(waves), {}, inputs);
                continue;
            }
            left_out.push_back({{},
                                "'" + path.string() + "' holds the S-parameters, and nothing of " + analysis,
                                "a .csv or .raw file holds every analysis"});
        }
        return left_out;
    }
    OutputFile file(path, inputs);
    if (format == detail::WaveformFormat::csv) {
        detail::write_waveform_table(file.stream(), result.waveforms);
    } else {
        for (const Waveforms& waves : result.waveforms) detail::write_raw_plot(file.stream(), waves);
    }
    file.commit();
    return left_out;
}

}  // namespace fetkit::inline FETKIT_ISA
