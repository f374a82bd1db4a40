#pragma once

#include <fetkit/devices/bsim/cryo/triode.hpp>
#include <fetkit/numeric/config.hpp>

#include <string>
#include <string_view>

namespace fetkit::inline FETKIT_ISA {

FETKIT_ENTRY TransportValues transport_values(const Device<CryoTriode>& device, const Bias<>& bias) {
    const TriodeFactors<> wanted = CryoTriode::factors(device.prepare().prepared, bias);
    Parameters<double, Bsim4::Schema> core = detail::cryo::core_of(device.parameters);
    const auto with_vsat = [&](double vsat) {
        core.set("vsat", vsat).set("lvsat", 0.0).set("wvsat", 0.0).set("pvsat", 0.0);
        const CryoTriode::Prepared<double> prepared{
            Bsim4::prepare(core, device.geometry, device.temperature), {}, {}, {}, {}};
        return CryoTriode::factors(prepared, bias);
    };
    // Every law of vsat is linear in it, so two values give the inverse.
    const TriodeFactors<> slow = with_vsat(1e5);
    const TriodeFactors<> fast = with_vsat(2e5);
    const double share = (wanted.e_sat * wanted.mu_eff / slow.mu_eff - slow.e_sat) / (fast.e_sat - slow.e_sat);
    const double u0 = detail::bsim::Bsim4Card<double>(core, device.geometry).for_p_type("u0", 0.025);
    return {(u0 > 1.0 ? 1e-4 * u0 : u0) * wanted.mu_eff / slow.mu_eff, 1e5 * (1.0 + share)};
}

FETKIT_ENTRY Device<CryoTriode> triode_preset(std::string_view name) {
    for (const TriodePreset& row : triode_presets) {
        if (row.name != detail::to_lower(name)) continue;
        Device<CryoTriode> device{.geometry = {row.w, row.l}, .temperature = row.name.ends_with("_lht") ? 4.2 : 298.0};
        return device.set("mu_eff", row.mu_eff).set("q_ch0", row.q_ch0).set("v_b", row.v_b).set("e_sat", row.e_sat);
    }
    throw InputError("there is no preset '" + std::string(name) + "'",
                     "join nmos1, nmos2 or nmos3, fit or foundry, and rt or lht, as in nmos1_fit_lht");
}

FETKIT_ENTRY std::vector<Finding> CryoTriode::check(const Parameters<double, Schema>& p,
                                                    const Geometry<double>& geometry, double temperature) {
    const bool all_given = p.given("mu_eff") && p.given("q_ch0") && p.given("v_b") && p.given("e_sat");
    return Bsim4::check(detail::cryo::core_of(p), geometry, all_given ? p["tnom"] + zero_celsius : temperature);
}

}  // namespace fetkit::inline FETKIT_ISA
