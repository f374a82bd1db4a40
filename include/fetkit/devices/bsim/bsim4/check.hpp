#pragma once
/// What is wrong or doubtful about a BSIM4 card at one size and temperature.

#include <fetkit/devices/bsim/bsim4/prepare.hpp>
#include <fetkit/devices/bsim/bsim4/table.hpp>
#include <fetkit/devices/bsim/findings.hpp>
#include <fetkit/model/concepts.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#include <cstddef>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

using Bsim4Findings = Findings<Bsim4Schema>;

/// Refuses a switch setting that came with version `first`, on an older card.
inline void require_version(const Bsim4Card<double>& card, const std::string& name, int setting, int first,
                            Bsim4Findings& findings) {
    if (card.version >= first) return;
    findings.refuse(
        name, name + " = " + std::to_string(setting) + " does not exist in version " + format_number(card["version"]),
        "set version = " + format_number(first / 100.0) + " or later, or another " + name);
}

/// Parameters that are newer than the card's version: those that act at DC, or the others.
inline void check_additions(const Parameters<double, Bsim4Schema>& parameters, const Bsim4Card<double>& card,
                            bool acting_at_dc, Bsim4Findings& findings) {
    for (std::size_t row = 0; row < parameters.table().size(); ++row) {
        const ParameterInfo& info = parameters.table()[row];
        if (info.acts_at_dc != acting_at_dc || !parameters.given_at(row) || parameters.at(row) == 0.0) continue;
        for (const Bsim4Addition& addition : bsim4_additions) {
            if (card.version >= addition.version || !lists_binned(addition.names, info.name)) continue;
            const std::string name(info.name);
            findings.warn(name,
                          name + " does not exist in version " + format_number(card["version"]) +
                              " and is left out, as in ngspice",
                          "set version = " + format_number(addition.version / 100.0) + " or later, or remove it");
        }
    }
}

inline void check_version(const Parameters<double, Bsim4Schema>& parameters, const Bsim4Card<double>& card,
                          Bsim4Findings& findings) {
    if (const int mode = card.option("mobmod"); mode >= 3)
        require_version(card, "mobmod", mode, mode == 3 ? 460 : 480, findings);
    if (card.option("tempmod") == 3) require_version(card, "tempmod", 3, 460, findings);
    if (card.version < 480) check_additions(parameters, card, true, findings);
}

/// The three places where ngspice, and so the default here, departs from the published model.
inline void check_departures(const Bsim4Card<double>& card, Bsim4Findings& findings) {
    if (card.given("berkeley")) return;
    const std::string remedy = "add berkeley = 1 to the card for the published model, or berkeley = 0 to keep this";
    if (is_stressed(card) && card["ku0"] != 0.0) {
        findings.warn("ku0", "stress does not change the mobility (ku0), as in ngspice", remedy);
    }
    if (card.option("wpemod") == 1 && card["ku0we"] * scattered_dose(card) != 0.0) {
        findings.warn("ku0we", "well proximity does not change the mobility (ku0we), as in ngspice", remedy);
    }
    if (card.option("rgeomod") > 1 && !(card.given("nrd") && card.given("nrs"))) {
        findings.warn("rgeomod", "rgeomod above 1 runs as 1, as it does on a card in ngspice", remedy);
    }
}

inline void check_layout(const Bsim4Card<double>& card, Bsim4Findings& findings) {
    constexpr double most_stressed_fingers = 1e5;  // Stress is summed finger by finger.
    findings.require_size("w", "junction width of a finger", junction_width(card), "xw, dwj");
    if (card.option("rgatemod") != 0) {
        findings.require_positive("ngcon", card["ngcon"]);
        findings.require_size("l", "gate length", card.size.length - card["xgl"], "xl, xgl");
    }
    if (is_stressed(card)) {
        findings.require_positive("saref", card["saref"]);
        findings.require_positive("sbref", card["sbref"]);
        if (card.geometry.nf > most_stressed_fingers) {
            findings.refuse("nf",
                            "nf = " + format_number(card.geometry.nf) + " is above the limit of 100000 for stress",
                            "use m for devices in parallel, or leave out sa and sb");
        }
    }
    if (card.option("wpemod") == 1) findings.require_positive("scref", card["scref"]);
    if (card.option("rbodymod") == 2) {
        using Key = Bsim4Card<double>::Key;
        for (const Key key : {Key("rbps0"), Key("rbpd0"), Key("rbpbx0"), Key("rbpby0"), Key("rbsbx0"), Key("rbsby0"),
                              Key("rbdbx0"), Key("rbdby0")}) {
            findings.require_positive(std::string(Bsim4Schema::rows()[key.row].name), card[key]);
        }
    }
}

/// `v` is at temperature.
inline void check_bsim4_values(const Bsim4Card<double>& card, const Values<double>& v, Bsim4Findings& findings) {
    findings.require_positive("toxe", v.stack.tox);
    findings.require_positive("toxp", physical_oxide(card));
    findings.require_positive("nsd", card["nsd"]);
    if (findings.failed) return;
    check_values(card, v, findings);
    findings.require(card["lpe0"] >= -card.size.leff, "lpe0", card["lpe0"], "at least minus the effective length");
    findings.require(card["lpeb"] >= -card.size.leff, "lpeb", card["lpeb"], "at least minus the effective length");
    findings.doubt(card["prwg"] >= 0.0, "prwg", card["prwg"]);
    if (card["up"] != 0.0) findings.require_positive("lp", card["lp"]);
    if (card.option("rgatemod") >= 2) findings.require_positive("xrcrg1", card["xrcrg1"]);
    if (card.option("igcmod") != 0) {
        findings.require_positive("nigc", card["nigc"]);
        findings.require_positive("poxedge", card["poxedge"]);
        if (!card.given("pigcd") && card.version >= 470) {
            findings.warn("igcmod", "pigcd is not given, and BSIM4's own formula for it diverges near threshold",
                          "add pigcd to the card; 1 is usual");
        }
    }
    if (card.option("igbmod") != 0) {
        findings.require_positive("nigbacc", card["nigbacc"]);
        findings.require_positive("nigbinv", card["nigbinv"]);
    }
}

[[nodiscard]] inline std::vector<Finding> check_bsim4(const Parameters<double, Bsim4Schema>& parameters,
                                                      const Geometry<double>& geometry, const Temperatures<double>& t) {
    const Bsim4Card<double> card(parameters, geometry);
    Bsim4Findings findings(parameters, geometry);
    check_size(card, findings);
    if (!findings.failed) check_version(parameters, card, findings);
    if (!findings.failed) check_layout(card, findings);
    if (findings.failed) return findings.list;
    const Values<double> v = bsim4_instance_values(card, nominal_values(card), t);
    check_bsim4_values(card, v, findings);
    check_departures(card, findings);
    check_temperature(t.transport, v.stack.tnom, findings);
    return findings.list;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
