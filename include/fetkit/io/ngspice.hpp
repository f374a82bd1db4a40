#pragma once

// Runs ngspice in batch mode and reads the values that it prints.

#include <charconv>
#include <cstddef>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include <fetkit/io/process.hpp>
#include <fetkit/io/scratch_folder.hpp>
#include <fetkit/io/text.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA::detail {

/// Start-up settings: the HSPICE dialect that foundry cards are written in, no parameter-check log, and one thread.
inline constexpr std::string_view ngspice_settings = "set ngbehavior=hsa\nset ng_nomodcheck\nset num_threads=1\n";

/// Runs `deck` in `folder`, whose `.spiceinit` keeps the user's own from being read.
[[nodiscard]] inline ProcessResult run_ngspice_in(const ScratchFolder& folder, std::string_view deck, double timeout,
                                                  const std::string& program = "ngspice") {
    folder.write(".spiceinit", ngspice_settings);
    folder.write("deck.cir", deck);
    return run_process(
        {program, "-b", "deck.cir"},
        {.directory = folder.path(), .environment = {"LC_ALL=C", "OMP_NUM_THREADS=1"}, .timeout = timeout});
}

/// The lines `name = number ...` that `.meas` and `print` write, by name, in the order printed.
[[nodiscard]] inline std::map<std::string, std::vector<double>, std::less<>> ngspice_values(std::string_view output) {
    std::map<std::string, std::vector<double>, std::less<>> values;
    while (!output.empty()) {
        const std::string_view line = take_line(output);
        const std::size_t equals = line.find('=');
        if (equals == std::string_view::npos) continue;
        const std::size_t number = line.find_first_not_of(' ', equals + 1);
        std::string_view name = line.substr(0, equals);
        name = name.substr(0, name.find_last_not_of(' ') + 1);
        double value = 0.0;
        if (number != std::string_view::npos &&
            read_double(line.data() + number, line.data() + line.size(), value).ec == std::errc()) {
            values[std::string(name)].push_back(value);
        }
    }
    return values;
}

}  // namespace fetkit::inline FETKIT_ISA::detail
