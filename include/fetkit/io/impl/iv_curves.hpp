#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <fetkit/io/csv.hpp>
#include <fetkit/io/decoding.hpp>
#include <fetkit/io/impl/mdm.hpp>
#include <fetkit/io/iv_columns.hpp>
#include <fetkit/io/iv_curves.hpp>
#include <fetkit/model/bias.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA {

namespace detail {

/// For each terminal -1, 0 or 1: how it moves between two rows. Beside the largest step, a read-back's jitter is 0.
[[nodiscard]] inline std::array<int, 4> step_pattern(const Bias<>& from, const Bias<>& to) {
    const std::array steps{to.vg - from.vg, to.vd - from.vd, to.vs - from.vs, to.vb - from.vb};
    double largest = 0.0;
    for (const double step : steps) largest = std::max(largest, std::abs(step));
    std::array<int, 4> pattern{};
    for (std::size_t i = 0; i < 4; ++i) {
        if (std::abs(steps[i]) > 0.25 * largest) pattern[i] = steps[i] > 0.0 ? 1 : -1;
    }
    return pattern;
}

/// One past the last row of the sweep that starts at `first`, and how that sweep moves.
[[nodiscard]] inline std::pair<std::size_t, std::array<int, 4>> sweep_from(const std::vector<Bias<>>& bias,
                                                                           std::size_t first) {
    constexpr std::array<int, 4> at_rest{};
    std::array<int, 4> sweep = at_rest;
    for (std::size_t row = first + 1; row < bias.size(); ++row) {
        const std::array<int, 4> step = step_pattern(bias[row - 1], bias[row]);
        if (sweep == at_rest) sweep = step;
        if (step == at_rest || step == sweep) continue;
        // A turning point that was measured twice ends one sweep and starts the next.
        std::array<int, 4> reversed = step;
        for (int& direction : reversed) direction = -direction;
        const bool doubled = reversed == sweep && step_pattern(bias[row - 2], bias[row - 1]) == at_rest &&
                             row >= first + 3 && step_pattern(bias[row - 3], bias[row - 2]) != at_rest;
        return {doubled ? row - 1 : row, sweep};
    }
    return {bias.size(), sweep};
}

inline void append_curves(const IvColumns& columns, const Table& table, std::vector<IvCurve>& curves) {
    for (std::size_t first = 0; first < table.rows();) {
        const auto [end, sweep] = sweep_from(columns.bias, first);
        const auto moving = std::find_if(sweep.begin(), sweep.end(), [](int step) { return step != 0; });
        IvCurve curve{.where = {table.header.file, table.lines[first]},
                      .swept = static_cast<Electrode>((moving - sweep.begin()) % 4)};
        for (std::size_t row = first; row < end; ++row) {
            curve.bias.push_back(columns.bias[row]);
            curve.id.push_back(columns.id[row]);
        }
        curve.backward =
            std::abs(voltage_of(curve.bias.back(), curve.swept)) < std::abs(voltage_of(curve.bias[0], curve.swept));
        if (!columns.temperature.empty()) curve.temperature = columns.temperature[first];
        curves.push_back(std::move(curve));
        first = end;
    }
}

}  // namespace detail

FETKIT_ENTRY IvData parse_iv_curves(std::string_view text, const std::string& name, const FixedBias& fixed) {
    MdmFile file;
    if (detail::looks_like_mdm(text)) {
        file = parse_mdm(text, name);
    } else {
        file.blocks.push_back({.table = parse_csv(text, name)});
        file.warnings = file.blocks.front().table.warnings;
    }
    IvData data{.warnings = file.warnings};
    bool source_assumed = false;
    for (const MdmBlock& block : file.blocks) {
        const detail::IvColumns columns = detail::IvColumnFinder(file, block, fixed).columns();
        source_assumed = source_assumed || columns.source_assumed;
        detail::append_curves(columns, block.table, data.curves);
    }
    if (source_assumed) {
        data.warnings.push_back(
            {{name},
             "no source voltage is stated, so the others are taken as measured from the source",
             "to confirm or correct that, add a column VS or pass vs as a fixed bias (--fixed vs=0)"});
    }
    return data;
}

FETKIT_ENTRY IvData read_iv_curves(const std::filesystem::path& path, const FixedBias& fixed) {
    return parse_iv_curves(detail::read_text(path), path.string(), fixed);
}

}  // namespace fetkit::inline FETKIT_ISA
