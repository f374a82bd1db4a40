#pragma once

#include <fetkit/devices/bsim/bsim4.hpp>
#include <fetkit/devices/bsim/bsim4/check.hpp>
#include <fetkit/devices/bsim/bsim4/check_dynamic.hpp>
#include <fetkit/numeric/config.hpp>

#include <vector>

namespace fetkit::inline FETKIT_ISA {

FETKIT_ENTRY std::vector<Finding> Bsim4::check(const Parameters<double, Schema>& values,
                                               const Geometry<double>& geometry, double temperature) {
    return detail::bsim::check_bsim4(values, geometry, detail::bsim::Temperatures<double>::all(temperature));
}

FETKIT_ENTRY std::vector<Finding> Bsim4::check_dynamic(const Parameters<double, Schema>& values,
                                                       const Geometry<double>& geometry, double temperature) {
    return detail::bsim::check_bsim4_dynamic(values, geometry, temperature);
}

}  // namespace fetkit::inline FETKIT_ISA
