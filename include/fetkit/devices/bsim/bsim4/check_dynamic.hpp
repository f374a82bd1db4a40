#pragma once
/// What is wrong or doubtful about the part of a BSIM4 card that only charges and noise read.

#include <fetkit/devices/bsim/bsim4/check.hpp>
#include <fetkit/devices/bsim/bsim4/prepare.hpp>
#include <fetkit/devices/bsim/bsim4/thermal_noise.hpp>
#include <fetkit/devices/bsim/charges/size.hpp>
#include <fetkit/devices/bsim/findings.hpp>
#include <fetkit/model/concepts.hpp>
#include <fetkit/numeric/config.hpp>

#include <initializer_list>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

[[nodiscard]] inline std::string name_of(Bsim4Card<double>::Key key) {
    return std::string(Bsim4Schema::rows()[key.row].name);
}

inline void check_charge_values(const Bsim4Card<double>& card, Bsim4Findings& findings) {
    using Key = Bsim4Card<double>::Key;
    const ActiveSize<double> size = active_size(card);
    findings.require_size("l", "length of the gate capacitor", size.length, "xl, dlc");
    findings.require_size("w", "width of the gate capacitor", size.width, "xw, dwc");
    findings.require(card["clc"] >= 0.0, "clc", card["clc"], "at least 0");
    const int mode = card.option("capmod");
    if (mode == 2) findings.require_positive("moin", card["moin"]);
    if (mode != 0 && (card.option("cvchargemod") == 0 || card.version < 460)) {
        findings.require_positive("noff", card["noff"]);
    }
    const auto check_kappa = [&](const std::string& name, double kappa, Key depletable) {
        if (mode == 0 || card[depletable] == 0.0) return;
        findings.require_positive(name, kappa);
        findings.doubt(kappa <= 0.0 || kappa >= 0.02, name, kappa);
    };
    check_kappa("ckappas", card["ckappas"], "cgsl");
    check_kappa("ckappad", card.value_or("ckappad", card.base("ckappas")), "cgdl");
    for (const Key key : {Key("mjs"), Key("mjsws"), Key("mjswgs"), Key("mjd"), Key("mjswd"), Key("mjswgd")}) {
        findings.doubt(card[key] <= 0.99, name_of(key), card[key]);
    }
}

inline void check_noise_values(const Bsim4Card<double>& card, Bsim4Findings& findings) {
    using Key = Bsim4Card<double>::Key;
    const auto require_no_negative = [&](std::initializer_list<Key> keys) {
        for (const Key key : keys) findings.require(card[key] >= 0.0, name_of(key), card[key], "at least 0");
    };
    if (card.option("fnoimod") == 1) {
        findings.require_size("l", "length for flicker noise", card.size.leff - 2.0 * card["lintnoi"], "lint, lintnoi");
        require_no_negative({"noia"});
    } else {
        require_no_negative({"kf"});
    }
    const int mode = card.option("tnoimod");
    if (mode == 0) return require_no_negative({"ntnoi"});
    for (const Key key : {Key("rnoia"), Key("rnoib"), Key("tnoia"), Key("tnoib")}) {
        findings.doubt(card[key] >= 0.0, name_of(key), card[key]);
    }
    if (mode == 1 && card.version >= 480) findings.require_positive("idovvds", card["idovvds"]);
    if (mode == 2) require_no_negative({"rnoic"});
}

/// ngspice's version 4.5 takes the share theta^2 off the channel's noise and does not add it at the source. That is an
/// error of some percent in most devices, and the whole noise where theta passes 1 in the working range.
inline void check_split_noise(const Bsim4Card<double>& card, double temperature, Bsim4Findings& findings) {
    if (card.option("tnoimod") != 1 || card.version >= 460 || card.given("berkeley")) return;
    constexpr double working_field = 4.3e8;  // [V/m] 1.8 V on 4.2 nm of oxide, or 5 V on 11.6 nm.
    const Values<double> v = nominal_values(card);
    const double supply = working_field * v.stack.tox;
    const Bsim4Prepared<double> p = prepare_bsim4(card, v, Temperatures<double>::all(temperature));
    const HeatedFactor<double> theta{card["rnoib"], card["tnoib"] * card.size.leff};
    if (!(heated(theta, bsim4_channel(p.channel, supply, 0.0, 0.0)) > 1.0)) return;
    findings.warn(
        "tnoimod",
        "with tnoimod = 1 in version 4.5 this channel's thermal noise falls to zero in triode before the gate "
        "reaches " +
            format_number(supply, 2) + " V; in ngspice it turns negative",
        "add berkeley = 1 to the card for the published model, or berkeley = 0 to keep this");
}

[[nodiscard]] inline std::vector<Finding> check_bsim4_dynamic(const Parameters<double, Bsim4Schema>& parameters,
                                                              const Geometry<double>& geometry, double temperature) {
    const Bsim4Card<double> card(parameters, geometry);
    Bsim4Findings findings(parameters, geometry);
    if (!(card.size.leff > 0.0 && card.size.weff > 0.0)) return {};  // check_bsim4() says so.
    findings.require_setting("capmod", card["capmod"], 2);
    findings.require_setting("cvchargemod", card["cvchargemod"], 1);
    findings.require_setting("trnqsmod", card["trnqsmod"], 1);
    findings.require_setting("acnqsmod", card["acnqsmod"], 1);
    findings.require_setting("fnoimod", card["fnoimod"], 1);
    findings.require_setting("tnoimod", card["tnoimod"], 2);
    if (findings.failed) return findings.list;
    if (card.option("tnoimod") == 2) require_version(card, "tnoimod", 2, 470, findings);
    check_additions(parameters, card, false, findings);
    check_charge_values(card, findings);
    check_noise_values(card, findings);
    check_split_noise(card, temperature, findings);
    return findings.list;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
