#pragma once
/// Writing what run() recorded.
///
///     write_waveforms("write.raw", run(bench, {.waveforms = true}), bench.netlist().files());

#include <fetkit/circuit/testbench.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#include <filesystem>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// Writes the file whole or not at all, and never over one of `inputs`. Its name chooses the format:
///
/// - `.csv`: a row for each point, and `real(v(a))`, `imag(v(a))` for what is complex. With several analyses the first
///   column says which one a row is of, and the cells that it does not have are empty.
/// - `.raw`: ngspice's text format, with a plot for each analysis.
/// - `.s2p` and its like, or `.ts`: the `.sp` analysis, as Touchstone.
///
/// Returns a warning for each analysis that the format cannot hold. Throws InputError for any other name.
std::vector<Diagnostic> write_waveforms(const std::filesystem::path& path, const RunResult& result,
                                        const std::vector<std::filesystem::path>& inputs = {});

/// Throws InputError, before a long run, if write_waveforms() could not write these analyses (".tran", ...) there.
void check_waveform_file(const std::filesystem::path& path, const std::vector<std::string>& analyses,
                         const std::vector<std::filesystem::path>& inputs = {});

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/circuit/impl/waveform_files.hpp>
#endif
