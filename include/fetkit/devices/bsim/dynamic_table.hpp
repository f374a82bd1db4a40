#pragma once
/// The parameters of charges and noise that BSIM3 and BSIM4 have in common. None has a range, so that a value which no
/// current reads cannot stop a DC analysis: each model's check_dynamic() tests them.

#include <fetkit/devices/bsim/table.hpp>
#include <fetkit/numeric/config.hpp>

#include <array>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

inline constexpr auto shared_dynamic_rows = idle_at_dc(std::to_array<Row>({
    option("xpart", 0.0, {}),
    // Length of the gate capacitor
    plain("dlc", "m", 0.0),
    plain("llc", "", 0.0),
    plain("lwc", "", 0.0),
    plain("lwlc", "", 0.0),
    // Intrinsic charges
    binned("clc", "m", 1e-7),
    binned("cle", "", 0.6),
    binned("vfbcv", "V", -1.0),
    binned("acde", "m/V", 1.0),
    binned("moin", "", 15.0),
    binned("noff", "", 1.0),
    binned("voffcv", "V", 0.0),
    // Overlap and fringe
    plain("cgso", "F/m", 0.0),
    plain("cgdo", "F/m", 0.0),
    plain("cgbo", "F/m", 0.0),
    binned("cgsl", "F/m", 0.0),
    binned("cgdl", "F/m", 0.0),
    binned("cf", "F/m", 0.0),
    // Temperature laws of the junctions' capacitance
    plain("tcj", "1/K", 0.0),
    plain("tcjsw", "1/K", 0.0),
    plain("tcjswg", "1/K", 0.0),
    plain("tpb", "V/K", 0.0),
    plain("tpbsw", "V/K", 0.0),
    plain("tpbswg", "V/K", 0.0),
    // Flicker noise
    plain("kf", "", 0.0),
    plain("af", "", 1.0),
    plain("ef", "", 1.0),
    plain("em", "V/m", 4.1e7),
    plain("lintnoi", "m", 0.0),
}));

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
