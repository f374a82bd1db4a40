#pragma once
/// The one place where a model's nominal input is checked.

#include <fetkit/model/bias.hpp>
#include <fetkit/model/concepts.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/model/parameters.hpp>
#include <fetkit/numeric/config.hpp>

#include <array>
#include <limits>
#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA {
namespace detail {

/// The values that a device has beside its model's table, in the order of Geometry, then the temperature.
inline constexpr std::array<ParameterInfo, 5> instance_rows{
    {{"w", "m", 1e-6, Range::positive()},
     {"l", "m", 1e-6, Range::positive()},
     {"nf", "", 1.0, {1.0}},
     {"m", "", 1.0, Range::positive()},
     {"temperature", "K", room_temperature, Range::positive()}}};

[[nodiscard]] inline std::string describe(const Range& range) {
    const bool has_low = range.low > std::numeric_limits<double>::lowest();
    const bool has_high = range.high < std::numeric_limits<double>::max();
    std::string text = has_low ? (range.excludes_low ? "above " : "at least ") + format_number(range.low) : "";
    if (has_high) text += (has_low ? " and at most " : "at most ") + format_number(range.high);
    return text.empty() ? "finite" : text;
}

inline void check_range(const ParameterInfo& row, double value, std::vector<Finding>& findings) {
    if (row.range.contains(value)) return;
    const std::string name(row.name);
    const std::string unit = row.unit.empty() ? "" : " " + std::string(row.unit);
    findings.push_back({name, name + " = " + format_number(value) + unit + ", but it must be " + describe(row.range),
                        "give " + name + " a value in that range" + (unit.empty() ? "" : ", in" + unit)});
}

/// Sizes that only a slip of the unit explains: micrometres taken as metres, which is a warning, and metres scaled by
/// a millionth once more, which is a fault.
[[nodiscard]] inline std::vector<Finding> check_size_units(const Geometry<double>& size) {
    constexpr double smallest = 0.5e-9;      // [m] One cell of the silicon lattice.
    constexpr double longest = 2e-3;         // [m] Above any current source or thin-film transistor; below 0.003 "um".
    constexpr double widest_finger = 25e-3;  // [m] A whole die; the narrowest fin is given as 0.027 "um".
    std::vector<Finding> findings;
    const auto check = [&](const std::string& name, double given, double one, double largest, const char* too_large) {
        if (one >= smallest && one <= largest) return;
        const bool tiny = one < smallest;
        findings.push_back(
            {name, name + " = " + format_number(given) + " m is " + (tiny ? "smaller than an atom" : too_large),
             tiny ? "give sizes in metres, as in " + name + "=0.5u; under .option scale=1u they take no suffix"
                  : "give sizes in metres, as in " + name + "=0.5u, or set .option scale=1u" +
                        (name == "w" ? "; split a power device by nf or m" : ""),
             tiny});
    };
    check("l", size.l, size.l, longest, "longer than any channel");
    check("w", size.w, size.w / size.nf, widest_finger, "wider than any finger");
    return findings;
}

}  // namespace detail

/// Everything wrong or doubtful about a device: given values outside their ranges, else sizes in the wrong
/// unit and what the model itself finds.
template <Model M>
[[nodiscard]] std::vector<Finding> check(const M& model, const Parameters<double, typename M::Schema>& parameters,
                                         const Geometry<double>& geometry, double temperature) {
    std::vector<Finding> findings;
    const std::array<double, 5> instance{geometry.w, geometry.l, geometry.nf, geometry.m, temperature};
    for (std::size_t i = 0; i < instance.size(); ++i)
        detail::check_range(detail::instance_rows[i], instance[i], findings);
    for (std::size_t row = 0; row < parameters.table().size(); ++row) {
        if (parameters.given_at(row)) detail::check_range(parameters.table()[row], parameters.at(row), findings);
    }
    if (!findings.empty()) return findings;
    findings = detail::check_size_units(geometry);
    if constexpr (requires { model.check(parameters, geometry, temperature); }) {
        for (Finding& finding : model.check(parameters, geometry, temperature)) findings.push_back(std::move(finding));
    }
    return findings;
}

}  // namespace fetkit::inline FETKIT_ISA
