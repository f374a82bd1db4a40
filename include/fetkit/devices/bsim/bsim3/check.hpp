#pragma once
/// What is wrong or doubtful about a BSIM3 card at DC, and the values that it gives in vain.

#include <fetkit/devices/bsim/bsim3/diffusion.hpp>
#include <fetkit/devices/bsim/bsim3/prepare.hpp>
#include <fetkit/devices/bsim/bsim3/table.hpp>
#include <fetkit/devices/bsim/bsim3/versions.hpp>
#include <fetkit/devices/bsim/findings.hpp>
#include <fetkit/devices/bsim/values.hpp>
#include <fetkit/model/concepts.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

using Bsim3Parameters = Parameters<double, Bsim3Schema>;

/// Whether a row is given, at another value than the one that applies without it.
[[nodiscard]] inline bool departs(const Bsim3Parameters& parameters, std::size_t row) {
    const ParameterInfo& info = parameters.table()[row];
    const double implied = info.name == "toxm"    ? parameters["tox"]
                           : info.name == "tref"  ? parameters["tnom"]
                           : info.name == "n"     ? parameters["nj"]
                           : info.name == "php"   ? parameters["pbsw"]
                           : info.name == "cjswg" ? parameters["cjsw"]
                           : info.name == "pbswg" ? parameters["pbsw"]
                           : info.name == "mjswg" ? parameters["mjsw"]
                                                  : info.default_value;
    if (info.name == "nlev") return parameters.given_at(row);  // Any value of it overrides noimod.
    // Cards write is = 0 to say that js holds.
    return parameters.given_at(row) && parameters.at(row) != implied &&
           (info.name != "is" || parameters.at(row) != 0.0);
}

/// One warning for all the rows that `picks` and that depart from their defaults: "a, b and c", then `why`.
template <class Picker>
void warn_left_out(const Bsim3Parameters& parameters, const Picker& picks, const std::string& why,
                   const std::string& remedy, Findings<Bsim3Schema>& findings) {
    std::vector<std::string> names;
    for (std::size_t row = 0; row < parameters.table().size(); ++row) {
        if (parameters.given_at(row) && picks(row) && departs(parameters, row))
            names.emplace_back(parameters.table()[row].name);
    }
    if (names.empty()) return;
    std::string text = names[0];
    for (std::size_t i = 1; i < names.size(); ++i) text += (i + 1 < names.size() ? ", " : " and ") + names[i];
    findings.warn(names[0], text + (names.size() == 1 ? " is" : " are") + " left out, as in ngspice, " + why, remedy);
}

/// For the rows that currents read, or for the others.
inline void warn_of_newer_names(const Bsim3Parameters& parameters, int version, bool at_dc,
                                Findings<Bsim3Schema>& findings) {
    const auto newer = [&](std::size_t row) {
        return first_bsim3_version(row) > version && parameters.table()[row].acts_at_dc == at_dc;
    };
    warn_left_out(parameters, newer,
                  "for version " + std::string(version < 310 ? "3.0" : "3.1") + ", so results may differ from HSPICE's",
                  at_dc ? "set version=3.2.4; for xl and xw it is enough to take half of each from lint and wint"
                        : "set version=3.2.4",
                  findings);
}

/// `names` has a blank on either side of each.
inline void warn_of_hspice_names(const Bsim3Parameters& parameters, std::string_view names, const std::string& remedy,
                                 Findings<Bsim3Schema>& findings) {
    const auto listed = [&](std::size_t row) { return lists(names, parameters.table()[row].name); };
    warn_left_out(parameters, listed, "so results may differ from HSPICE's", remedy, findings);
}

inline void check_area_method(const Bsim3Card<double>& card, const Bsim3Parameters& parameters,
                              Findings<Bsim3Schema>& findings) {
    const int method = card.option("acm");
    if (method > 3 && method < 11) {
        findings.refuse("acm", "acm = " + std::to_string(method) + " is not implemented", "use 0 to 3, or 11 to 13");
    } else if (method != 0) {
        findings.require_size("w", "width of the diffusions", diffusion_width(card), "xw");
    } else if (card.version >= 320) {
        warn_of_hspice_names(parameters, " rs rd rsc rdc ", "set acm above 0 to apply them", findings);
    }
    if (card["wmlt"] != 1.0) {
        findings.warn("wmlt", "wmlt does not scale the channel's width, as in ngspice; in HSPICE it does",
                      "scale w on the instance line instead");
    }
}

[[nodiscard]] inline std::vector<Finding> check_bsim3(const Bsim3Parameters& parameters,
                                                      const Geometry<double>& geometry, double temperature) {
    const VersionedCard<double> versioned(parameters, geometry);
    const Bsim3Card<double>& card = versioned.card();
    Findings<Bsim3Schema> findings(parameters, geometry);
    if (geometry.nf != 1.0) {
        findings.refuse("nf", "nf = " + format_number(geometry.nf) + ", but BSIM3 has no fingers",
                        "give the width of one finger as w, and their number as m");
    }
    check_size(card, findings);
    if (findings.failed) return findings.list;
    const Values<double> v = bsim3_instance_values(card, temperature);
    check_values(card, v, findings);
    findings.require(card["nlx"] >= -card.size.leff, "nlx", card["nlx"], "at least minus the effective length");
    check_area_method(card, parameters, findings);
    if (card.version >= 330 && card["lmlt"] != 1.0) {
        findings.warn("lmlt", "lmlt is left out in version 3.3, as in ngspice", "scale l on the instance line instead");
    }
    warn_of_newer_names(parameters, card.version, true, findings);
    warn_of_hspice_names(parameters, " tref n is tlev trs trd binflag del scalm ",
                         "write tnom for tref, nj for n and js for is; remove the others if they can be spared",
                         findings);
    check_temperature(temperature, v.stack.tnom, findings);
    return findings.list;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
