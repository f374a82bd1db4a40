#pragma once

#include <fetkit/devices/bsim/bsim4/check.hpp>
#include <fetkit/devices/bsim/cryo/model.hpp>
#include <fetkit/numeric/config.hpp>

#include <vector>

namespace fetkit::inline FETKIT_ISA {

FETKIT_ENTRY std::vector<Finding> CryoBsim4::check(const Parameters<double, Schema>& values,
                                                   const Geometry<double>& geometry, double temperature) {
    std::vector<Finding> findings = detail::bsim::check_bsim4(detail::cryo::core_of(values), geometry,
                                                              detail::cryo::temperatures(values, temperature));
    detail::cryo::check_cold_use(values, temperature, findings);
    return findings;
}

FETKIT_ENTRY std::vector<Finding> CryoBsim4::check_dynamic(const Parameters<double, Schema>& values,
                                                           const Geometry<double>& geometry, double temperature) {
    std::vector<Finding> findings = Bsim4::check_dynamic(detail::cryo::core_of(values), geometry, temperature);
    if (temperature < detail::cryo::warm_limit) {
        findings.push_back({"temperature", "the cryogenic model's charges and noise are not validated by data",
                            "take them as estimates, and compare with C-V and noise measurements at " +
                                format_number(temperature) + " K",
                            false});
    }
    return findings;
}

}  // namespace fetkit::inline FETKIT_ISA
