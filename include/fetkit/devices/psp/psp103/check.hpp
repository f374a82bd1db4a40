#pragma once
/// What the ranges in the table cannot say about a PSP 103 device.

#include <fetkit/devices/psp/psp103/instance.hpp>
#include <fetkit/devices/psp/psp103/parameters.hpp>
#include <fetkit/model/check.hpp>
#include <fetkit/model/concepts.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#include <cmath>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::psp {

[[nodiscard]] inline std::vector<Finding> check_switches(const Psp103Card<double>& p) {
    std::vector<Finding> findings;
    for (std::size_t row = 0; row < card_rows.size(); ++row) {
        const bool is_switch = card_rows[row].kind == ParameterKind::option && card_rows[row].acts_at_dc;
        if (!is_switch || p.at(row) == std::floor(p.at(row))) continue;
        const std::string name(card_rows[row].name);
        findings.push_back(
            {name, name + " = " + format_number(p.at(row)) + ", but it is a switch", "give a whole number"});
    }
    if (p["type"] == 0.0) findings.push_back({"type", "type = 0 is no polarity", "give 1 for N or -1 for P"});
    if (p.option("swgeo") != 1) {
        findings.push_back({"swgeo",
                            "swgeo = " + format_number(p["swgeo"]) + " (a local or binned card) is not supported",
                            "use a card with global scaling, swgeo = 1"});
    }
    return findings;
}

[[nodiscard]] inline std::vector<Finding> check_device(const Psp103Card<double>& p, const Geometry<double>& geometry,
                                                       double ambient) {
    std::vector<Finding> findings = check_switches(p);
    const Instance<double> it = instance_of(p, geometry, ambient);
    const std::string kelvin = format_number(it.kelvin) + " K";
    if (it.kelvin <= 0.0) {
        findings.push_back({"dta", "dta = " + format_number(p["dta"]) + " K puts the device at " + kelvin,
                            "give the offset from the ambient temperature in kelvin"});
    } else if (it.kelvin < 150.0) {
        findings.push_back({"temperature", "the temperature laws of PSP 103 are not made for " + kelvin,
                            "trust the result only if the card was fitted at this temperature", false});
    }
    if (it.length <= least_size) {
        findings.push_back({"l", "l = " + format_number(geometry.l) + " m leaves no channel after lap and lvaro",
                            "give a length that the card was made for, in metres"});
    }
    if (it.width <= least_size) {
        findings.push_back({"w", "w = " + format_number(geometry.w) + " m leaves no channel after nf, wot and wvaro",
                            "give the width of all fingers together, in metres"});
    }
    if (it.fingers != geometry.nf) {
        findings.push_back({"nf", "nf = " + format_number(geometry.nf) + " is rounded to " + format_number(it.fingers),
                            "give a whole number of fingers", false});
    }
    return findings;
}

[[nodiscard]] inline std::vector<Finding> check_charges_and_noise(const Psp103Card<double>& p) {
    std::vector<Finding> findings;
    if (p.option("swdelvtac") != 0) {
        findings.push_back({"swdelvtac",
                            "swdelvtac = " + format_number(p["swdelvtac"]) +
                                " (a separate threshold for the charges) is not implemented",
                            "set it to 0, if its effect can be spared; DC currents do not depend on it"});
    }
    check_range({"swign", "", 1.0, {0.0, 1.0}}, p["swign"], findings);
    check_range({"swnqs", "", 0.0, {0.0, 9.0}}, p["swnqs"], findings);
    check_range({"fntexcl", "", 0.0, Range::non_negative()}, p["fntexcl"], findings);
    return findings;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::psp
