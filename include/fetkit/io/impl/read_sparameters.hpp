#pragma once

#include <fetkit/io/decoding.hpp>
#include <fetkit/io/impl/mdm.hpp>
#include <fetkit/io/read_sparameters.hpp>
#include <fetkit/io/sparameters.hpp>
#include <fetkit/io/text.hpp>
#include <fetkit/io/touchstone/impl/read.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <map>
#include <numeric>
#include <set>
#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

namespace detail::mdm_sparameters {

[[nodiscard]] inline std::map<std::string, double> bias_of(const MdmFile& file, const MdmBlock& block) {
    std::map<std::string, double> bias(block.variables.begin(), block.variables.end());
    bias.insert(file.constants.begin(), file.constants.end());
    return bias;
}

[[nodiscard]] inline bool matches(const std::map<std::string, double>& bias, const MdmSelection& selection) {
    return std::all_of(selection.bias.begin(), selection.bias.end(), [&](const auto& wanted) {
        const auto found = bias.find(to_lower(wanted.first));
        return found != bias.end() && std::abs(found->second - wanted.second) <= 1e-6 * std::abs(wanted.second) + 1e-15;
    });
}

/// "vb = 0.68 to 1.04 (37 values), ve = 0".
[[nodiscard]] inline std::string describe(const std::vector<std::map<std::string, double>>& biases) {
    std::map<std::string, std::set<double>> values;
    for (const auto& bias : biases) {
        for (const auto& [name, value] : bias) values[name].insert(value);
    }
    std::string text;
    for (const auto& [name, seen] : values) {
        text += (text.empty() ? "" : ", ") + name + " = " + format_number(*seen.begin());
        if (seen.size() == 1) continue;
        text += " to " + format_number(*seen.rbegin()) + " (" + std::to_string(seen.size()) + " values)";
    }
    return text.empty() ? "no variables" : text;
}

[[nodiscard]] inline std::string heading(char part, const std::string& matrix, std::size_t row, std::size_t column) {
    return part + (':' + matrix) + '(' + std::to_string(row + 1) + ',' + std::to_string(column + 1) + ')';
}

[[nodiscard]] inline SParameters read_block(const Table& table, const MdmSelection& selection) {
    SParameters data{.ports = 1, .source = table.header.file, .warnings = table.warnings};
    while (table.find(heading('R', selection.matrix, 0, data.ports)) != nullptr) ++data.ports;
    const char* const name =
        table.find("frequency") != nullptr ? "frequency" : (table.find("f") != nullptr ? "f" : "freq");
    const std::vector<double>& frequencies = table.values(name, "Hz");
    std::vector<std::size_t> order(table.rows());
    std::iota(order.begin(), order.end(), std::size_t{0});
    std::stable_sort(order.begin(), order.end(),
                     [&](std::size_t a, std::size_t b) { return frequencies[a] < frequencies[b]; });

    const std::size_t n = data.ports;
    std::vector<const std::vector<double>*> parts;
    for (std::size_t i = 0; i < 2 * n * n; ++i) {
        parts.push_back(&table.values(heading(i % 2 == 0 ? 'R' : 'I', selection.matrix, i / 2 / n, i / 2 % n)));
    }
    for (const std::size_t row : order) {
        data.frequencies.push_back(frequencies[row]);
        data.lines.push_back(table.lines[row]);
        for (std::size_t i = 0; i < parts.size(); i += 2)
            data.values.emplace_back((*parts[i])[row], (*parts[i + 1])[row]);
    }
    data.references.assign(order.size() * n, selection.reference);
    require_consistent(data);
    return data;
}

}  // namespace detail::mdm_sparameters

FETKIT_ENTRY std::vector<SParameters> read_sparameters(const std::filesystem::path& path,
                                                       const MdmSelection& selection) {
    using namespace detail::mdm_sparameters;
    const std::string name = path.string();
    const std::string text = detail::read_text(path);
    std::vector<SParameters> result;
    if (detail::touchstone::ports_in_name(path) != 0 || !detail::looks_like_mdm(text)) {
        if (!selection.bias.empty() || detail::to_lower(selection.matrix) != "s") {
            throw InputError({.file = name}, "a Touchstone file has no biases or matrices to choose from",
                             "leave the choice out for this file");
        }
        result.push_back(detail::touchstone::Reader(text, name).read());
        return result;
    }
    const MdmFile file = parse_mdm(text, name);
    std::vector<std::map<std::string, double>> biases;
    for (const MdmBlock& block : file.blocks) {
        biases.push_back(bias_of(file, block));
        if (!matches(biases.back(), selection)) continue;
        result.push_back(read_block(block.table, selection));
        result.back().bias = biases.back();
    }
    if (result.empty()) {
        throw InputError({.file = name}, "no block has " + describe({selection.bias}),
                         "choose among " + describe(biases));
    }
    result.front().warnings.insert(result.front().warnings.end(), file.warnings.begin(), file.warnings.end());
    return result;
}

FETKIT_ENTRY SParameters read_network(const std::filesystem::path& path, const MdmSelection& selection) {
    std::vector<SParameters> found = read_sparameters(path, selection);
    if (found.size() == 1) return std::move(found.front());
    std::vector<std::map<std::string, double>> biases;
    for (const SParameters& data : found) biases.push_back(data.bias);
    throw InputError({.file = path.string()}, std::to_string(found.size()) + " biases match, and one is needed",
                     "choose a bias among " + detail::mdm_sparameters::describe(biases));
}

}  // namespace fetkit::inline FETKIT_ISA
