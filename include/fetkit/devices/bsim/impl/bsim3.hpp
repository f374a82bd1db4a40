#pragma once

#include <fetkit/devices/bsim/bsim3.hpp>
#include <fetkit/devices/bsim/bsim3/check.hpp>
#include <fetkit/devices/bsim/bsim3/check_dynamic.hpp>
#include <fetkit/numeric/config.hpp>

#include <vector>

namespace fetkit::inline FETKIT_ISA {

FETKIT_ENTRY std::vector<Finding> Bsim3::check(const Parameters<double, Schema>& values,
                                               const Geometry<double>& geometry, double temperature) {
    return detail::bsim::check_bsim3(values, geometry, temperature);
}

FETKIT_ENTRY std::vector<Finding> Bsim3::check_dynamic(const Parameters<double, Schema>& values,
                                                       const Geometry<double>& geometry, double /*temperature*/) {
    return detail::bsim::check_bsim3_dynamic(values, geometry);
}

}  // namespace fetkit::inline FETKIT_ISA
