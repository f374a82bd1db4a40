#pragma once
/// A cryogenic device with plain = 1 as values for a standard BSIM4 card.

#include <fetkit/devices/bsim/cryo/model.hpp>
#include <fetkit/model/device.hpp>
#include <fetkit/numeric/config.hpp>

#include <map>
#include <string>
#include <string_view>

namespace fetkit::inline FETKIT_ISA::detail::cryo {

/// What has to change on the foundry's card: the adjusted values replace their size terms, and the temperature
/// coefficients are zero. The card then holds at this size and at `tcold` only.
[[nodiscard]] inline std::map<std::string, double> plain_card_values(const Device<CryoBsim4>& device) {
    const Parameters<double, Bsim4::Schema> core = core_of(device.parameters);
    const bsim::Bsim4Card<double> card(core, device.geometry);
    const bsim::Values<double> v = adjusted(device.parameters, 1.0, bsim::nominal_values(card));
    std::map<std::string, double> values;
    const auto replace = [&](const std::string& name, double value) {
        values[name] = value;
        for (const char prefix : bsim::term_prefixes) {
            const auto term = Bsim4::Schema::find(prefix + name);
            if (term && core.given_at(*term)) values[prefix + name] = 0.0;
        }
    };
    for (const Adjustment<double>& change : adjustments<double>)
        replace(std::string(change.card_name()), v.*change.value);
    // The instance keeps its own delvto and mulu0.
    replace("vth0", card.polarity * v.vth0 - card["delvto"]);
    if (card.given("vfb")) replace("vfb", v.vfb - card.polarity * card["delvto"]);
    replace("u0", v.u0 / card["mulu0"] * (v.u0 / card["mulu0"] > 1.0 ? 1e4 : 1.0));  // Above 1 is read as cm^2/(V s).
    replace("k1", v.k1);
    for (const char* const name : {"kt1", "kt2", "ute", "ua1", "ub1", "uc1", "at"}) replace(name, 0.0);
    for (const char* const name : {"up", "kt1l", "ud1", "prt", "tvoff", "tvfbsdoff", "tnfactor", "teta0", "tku0"}) {
        for (const std::string prefix : {"", "l", "w", "p"}) {
            const auto row = Bsim4::Schema::find(prefix + name);
            if (row && core.given_at(*row)) values[prefix + name] = 0.0;
        }
    }
    if (card.option("mobmod") == 3) replace("ucste", 0.0);
    return values;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::cryo
