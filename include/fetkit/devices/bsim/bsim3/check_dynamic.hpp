#pragma once
/// What is wrong or doubtful about a BSIM3 card's charges and noise.

#include <fetkit/devices/bsim/bsim3/charges.hpp>
#include <fetkit/devices/bsim/bsim3/check.hpp>
#include <fetkit/devices/bsim/bsim3/diffusion.hpp>
#include <fetkit/devices/bsim/bsim3/versions.hpp>
#include <fetkit/devices/bsim/charges/size.hpp>
#include <fetkit/devices/bsim/findings.hpp>
#include <fetkit/model/concepts.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

inline void check_bsim3_switches(const Bsim3Card<double>& card, Findings<Bsim3Schema>& findings) {
    const auto require = [&](const std::string& name, double value, int first, int last) {
        if (value >= first && value <= last && value == std::floor(value)) return;
        findings.refuse(name,
                        name + " = " + format_number(value) + " is not a setting of that switch in BSIM3 " +
                            format_number(card["version"]),
                        "give a whole number from " + std::to_string(first) + " to " + std::to_string(last) +
                            ", or a later version");
    };
    if (card.given("capmod")) require("capmod", card["capmod"], card.version < 310 ? 1 : 0, card.version < 320 ? 2 : 3);
    require("noimod", card["noimod"], 1, card.version < 310 ? 2 : card.version < 330 ? 4 : 6);
    findings.require_setting("nqsmod", card["nqsmod"], 1);
    findings.require_setting("acnqsmod", card["acnqsmod"], 1);
}

inline void check_bsim3_charges(const Bsim3Card<double>& card, Findings<Bsim3Schema>& findings) {
    const ActiveSize<double> size = active_size(card);
    findings.require_size("l", "length of the gate capacitor", size.length, "xl, dlc");
    findings.require_size("w", "width of the gate capacitor", size.width, "xw, dwc");
    findings.require(card["clc"] >= 0.0, "clc", card["clc"], "at least 0");
    const int capmod = bsim3_capmod(card);
    if (capmod == 0) return;
    findings.require_positive("noff", card["noff"]);
    if (capmod == 3) findings.require_positive("moin", card["moin"]);
    if (card["cgsl"] != 0.0 || card["cgdl"] != 0.0) findings.require_positive("ckappa", card["ckappa"]);
}

[[nodiscard]] inline std::vector<Finding> check_bsim3_dynamic(const Bsim3Parameters& parameters,
                                                              const Geometry<double>& geometry) {
    const VersionedCard<double> versioned(parameters, geometry);
    const Bsim3Card<double>& card = versioned.card();
    Findings<Bsim3Schema> findings(parameters, geometry);
    check_bsim3_switches(card, findings);
    if (findings.failed) return findings.list;
    check_bsim3_charges(card, findings);
    if (card.version >= 330) {
        findings.require(2.0 * card["lintnoi"] < card.size.leff, "lintnoi", card["lintnoi"],
                         "less than half the effective length");
    }
    findings.require(card["kf"] >= 0.0, "kf", card["kf"], "at least 0");
    if (card.version < 310 && card.option("noimod") == 2) {
        findings.warn("noimod", "version 3.0's flicker noise is that of a device 273 K hotter, as in ngspice",
                      "set version=3.1");
    }
    if (has_least_perimeter(card) && !card.given("hdif") && std::min(card["ps"], card["pd"]) < card.size.weff) {
        findings.warn("version",
                      "version 3.1 lengthens a ps or pd that is shorter than the channel's width; ngspice does so for "
                      "only one transistor of each size",
                      "give as, ad, ps and pd on the instance lines, or hdif on the card");
    }
    warn_of_newer_names(parameters, card.version, false, findings);
    warn_of_hspice_names(parameters, " php cjgate cbs cbd tt tlevc cta ctp pta ptp nlev vfbflag sfvtflag ",
                         "write pbsw for php and cjswg for cjgate; remove the others if they can be spared", findings);
    return findings.list;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
