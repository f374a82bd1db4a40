#pragma once
/// The parameters of SPICE's level 1, in a card's units.

#include <fetkit/devices/bsim/table.hpp>
#include <fetkit/model/bias.hpp>
#include <fetkit/model/concepts.hpp>
#include <fetkit/model/names.hpp>
#include <fetkit/model/schema.hpp>
#include <fetkit/numeric/config.hpp>

#include <array>
#include <string_view>

namespace fetkit::inline FETKIT_ISA::detail::level1 {

using bsim::on_instance;
using bsim::option;
using bsim::plain;

inline constexpr auto current_rows = std::to_array<bsim::Row>({
    option("type", 1.0, {-1.0, 1.0}),
    plain("tnom", "C", 27.0, {.low = -zero_celsius, .excludes_low = true}),
    // The square law
    plain("vto", "V", 0.0),
    plain("kp", "A/V^2", 2e-5, Range::non_negative()),
    plain("gamma", "V^0.5", 0.0),
    plain("phi", "V", 0.6, Range::positive()),
    plain("lambda", "1/V", 0.0),
    plain("ld", "m", 0.0),
    // The process, which gives those of the first four that a card leaves out
    plain("tox", "m", 0.0, Range::non_negative()),
    plain("u0", "cm^2/(V s)", 600.0, Range::non_negative()),
    plain("nsub", "cm^-3", 0.0),
    plain("nss", "cm^-2", 0.0),
    option("tpg", 1.0, {-1.0, 1.0}),
    // Resistors and diodes
    plain("rs", "ohm", 0.0, Range::non_negative()),
    plain("rd", "ohm", 0.0, Range::non_negative()),
    plain("rsh", "ohm", 0.0, Range::non_negative()),
    plain("is", "A", 1e-14, Range::non_negative()),
    plain("js", "A/m^2", 0.0, Range::non_negative()),
    // Instance
    on_instance("as", "m^2", 0.0, Range::non_negative()),
    on_instance("ad", "m^2", 0.0, Range::non_negative()),
    on_instance("nrs", "", 1.0, Range::non_negative()),
    on_instance("nrd", "", 1.0, Range::non_negative()),
    on_instance("delvto", "V", 0.0),
    on_instance("mulu0", "", 1.0, Range::positive()),
});

/// These have no ranges, so that they cannot stop a DC analysis: check_dynamic() tests them.
inline constexpr auto dynamic_rows = bsim::idle_at_dc(std::to_array<bsim::Row>({
    plain("cgso", "F/m", 0.0),
    plain("cgdo", "F/m", 0.0),
    plain("cgbo", "F/m", 0.0),
    plain("cbs", "F", 0.0),
    plain("cbd", "F", 0.0),
    plain("cj", "F/m^2", 0.0),
    plain("cjsw", "F/m", 0.0),
    plain("mj", "", 0.5),
    plain("mjsw", "", 0.5),
    plain("pb", "V", 0.8),
    plain("fc", "", 0.5),
    plain("kf", "", 0.0),
    plain("af", "", 1.0),
    on_instance("ps", "m", 0.0),
    on_instance("pd", "m", 0.0),
}));

using Schema = StaticSchema<bsim::Table<current_rows, dynamic_rows>::rows>;

[[nodiscard]] inline ForeignName foreign_name(std::string_view name) {
    using Kind = ForeignName::Kind;
    if (name == "vt0") return {Kind::alias, "vto"};
    if (name == "uo") return {Kind::alias, "u0"};
    if (lists(" level lmin lmax wmin wmax off ic ", name)) return {Kind::inert};
    return {name == "temp" || name == "dtemp" ? Kind::unsupported : Kind::unknown};
}

}  // namespace fetkit::inline FETKIT_ISA::detail::level1
