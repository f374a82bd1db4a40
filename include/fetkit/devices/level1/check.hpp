#pragma once
/// What is wrong or doubtful about a level 1 card, beyond the ranges of its table.

#include <fetkit/devices/level1/prepare.hpp>
#include <fetkit/model/bias.hpp>
#include <fetkit/model/concepts.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::level1 {

/// SPICE's law takes a potential to zero at some hundreds of degrees.
inline void require_potential(const std::string& name, double at_tnom, const CardValues<double>& card,
                              double temperature, std::vector<Finding>& findings) {
    const double potential = potential_at(at_tnom, card["tnom"] + zero_celsius, temperature);
    if (std::min(potential, at_tnom) > 0.0) return;
    findings.push_back({name,
                        name + " comes to " + format_number(std::min(potential, at_tnom)) + " V at " +
                            format_number(temperature) + " K, but it must be positive",
                        "raise " + name + " or lower the temperature; SPICE temperatures are in Celsius"});
}

inline void check_process(const CardValues<double>& card, double temperature, std::vector<Finding>& findings) {
    if (has_oxide(card) && card.given("nsub") && card["nsub"] <= intrinsic_density) {
        findings.push_back({"nsub", "nsub = " + format_number(card["nsub"]) + " is below the intrinsic density",
                            "give the doping in cm^-3, as in nsub=1e16"});
        return;
    }
    require_potential("phi", nominal_square_law(card, 1.0).phi, card, temperature, findings);
    if (card["tpg"] != std::floor(card["tpg"])) {
        findings.push_back({"tpg", "tpg = " + format_number(card["tpg"]) + " is no kind of gate", "give 1, 0 or -1"});
    }
    if (has_oxide(card)) return;
    const bool idle_mobility = card.given("u0") && !card.given("kp");
    const bool idle_doping = card.given("nsub") && !(card.given("vto") && card.given("gamma") && card.given("phi"));
    if (idle_mobility || idle_doping) {
        const std::string name = idle_mobility ? "u0" : "nsub";
        findings.push_back({name, name + " is left out, as in ngspice, since the card has no tox",
                            "give tox; some simulators assume 100 nm", false});
    }
}

[[nodiscard]] inline std::vector<Finding> check(const CardValues<double>& card, const Geometry<double>& size,
                                                double temperature) {
    std::vector<Finding> findings;
    if (std::abs(card["type"]) != 1.0) {
        findings.push_back({"type", "type = " + format_number(card["type"]) + " is no polarity", "give 1 or -1"});
    }
    if (size.nf != 1.0) {
        findings.push_back({"nf", "nf = " + format_number(size.nf) + ", but level 1 has no fingers",
                            "give the width of one finger as w, and their number as m"});
    }
    if (const double length = size.l - 2.0 * card["ld"]; length <= 0.0) {
        findings.push_back({"l",
                            "the effective length comes to " + format_number(length) + " m, but it must be positive",
                            "make l larger than twice ld; sizes are in metres"});
    }
    check_process(card, temperature, findings);
    return findings;
}

[[nodiscard]] inline std::vector<Finding> check_dynamic(const CardValues<double>& card, double temperature) {
    std::vector<Finding> findings;
    for (const std::string name : {"cbs", "cbd", "cj", "cjsw", "ps", "pd", "kf", "fc"}) {
        const double value = card.get(name);
        if (value >= 0.0 && (name != "fc" || value < 1.0)) continue;
        findings.push_back({name, name + " = " + format_number(value) + " is out of range",
                            name == "fc" ? "give at least 0 and less than 1" : "give at least 0"});
    }
    require_potential("pb", card["pb"], card, temperature, findings);
    if (has_oxide(card)) {
        findings.push_back({"tox",
                            "the gate has conserved charges in place of Meyer's capacitances, so results differ from "
                            "SPICE's where the channel is in triode, off, or switched with its body biased",
                            "for SPICE's own result use --simulator ngspice", false});
    }
    return findings;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::level1
