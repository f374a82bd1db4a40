#pragma once
/// BSIM3's parameters. Defaults are those of an N device with mobmod 1; `prepare` applies the ones that depend on
/// polarity, a switch or another parameter.

#include <fetkit/devices/bsim/dynamic_table.hpp>
#include <fetkit/devices/bsim/shared_table.hpp>
#include <fetkit/devices/bsim/table.hpp>
#include <fetkit/model/concepts.hpp>
#include <fetkit/model/schema.hpp>
#include <fetkit/numeric/config.hpp>

#include <array>
#include <string_view>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

inline constexpr auto bsim3_rows = std::to_array<Row>({
    option("version", 3.3, {3.0, 3.39}),
    option("mobmod", 1.0, {1.0, 3.0}),
    plain("tox", "m", 1.5e-8, Range::positive()),
    plain("toxm", "m", 1.5e-8, Range::positive()),
    plain("lmlt", "", 1.0, Range::positive()),
    binned("nch", "cm^-3", 1.7e17),
    binned("nlx", "m", 1.74e-7),
    binned("ua", "m/V", 2.25e-9),
    binned("ub", "m^2/V^2", 5.87e-19),
    binned("ua1", "m/V", 4.31e-9),
    binned("ub1", "m^2/V^2", -7.61e-18),
    binned("rdsw", "ohm um", 0.0),
    binned("prwg", "1/V", 0.0),
    binned("beta0", "V", 30.0),
    plain("js", "A/m^2", 1e-4),
    plain("jsw", "A/m", 0.0),
    plain("nj", "", 1.0, Range::positive()),
    plain("xti", "", 3.0),
    plain("ijth", "A", 0.1, Range::non_negative()),
    // HSPICE's ways to work out the diffusions
    option("acm", 0.0, {0.0, 13.0}),
    option("calcacm", 0.0, {0.0, 1.0}),
    option("geo", 0.0, {0.0, 3.0}, ParameterScope::both),
    plain("hdif", "m", 0.0, Range::non_negative()),
    plain("ldif", "m", 0.0),
    plain("ld", "m", 0.0),
    plain("wmlt", "", 1.0, Range::positive()),
    plain("rs", "ohm", 0.0, Range::non_negative()),
    plain("rd", "ohm", 0.0, Range::non_negative()),
    plain("rsc", "ohm", 0.0, Range::non_negative()),
    plain("rdc", "ohm", 0.0, Range::non_negative()),
});

inline constexpr auto bsim3_dynamic_rows = idle_at_dc(std::to_array<Row>({
    option("capmod", 3.0, {}),
    option("noimod", 1.0, {}),
    option("nqsmod", 0.0, {}, ParameterScope::both),
    option("acnqsmod", 0.0, {}, ParameterScope::both),
    plain("dwc", "m", 0.0),
    plain("wlc", "", 0.0),
    plain("wwc", "", 0.0),
    plain("wwlc", "", 0.0),
    binned("ckappa", "V", 0.6),
    plain("cj", "F/m^2", 5e-4),
    plain("cjsw", "F/m", 5e-10),
    plain("cjswg", "F/m", 5e-10),
    plain("pb", "V", 1.0),
    plain("pbsw", "V", 1.0),
    plain("pbswg", "V", 1.0),
    plain("mj", "", 0.5),
    plain("mjsw", "", 0.33),
    plain("mjswg", "", 0.33),
    plain("noia", "", 1e20),
    plain("noib", "", 5e4),
    plain("noic", "", -1.4e-12),
}));

/// Names that only HSPICE reads. No equation here does: they are held so that a card whose values would change
/// HSPICE's results gets one warning for all of them, and any other card none.
inline constexpr auto hspice_rows = idle_at_dc(std::to_array<Row>({
    plain("tref", "C", 27.0),  plain("n", "", 1.0),        plain("is", "A", 1e-14),     plain("tlev", "", 0.0),
    plain("trs", "1/K", 0.0),  plain("trd", "1/K", 0.0),   plain("binflag", "", 0.0),   plain("del", "m", 0.0),
    plain("scalm", "", 1.0),   plain("php", "V", 1.0),     plain("cjgate", "F/m", 0.0), plain("cbs", "F", 0.0),
    plain("cbd", "F", 0.0),    plain("tt", "s", 0.0),      plain("tlevc", "", 0.0),     plain("cta", "1/K", 0.0),
    plain("ctp", "1/K", 0.0),  plain("pta", "V/K", 0.0),   plain("ptp", "V/K", 0.0),    plain("nlev", "", 0.0),
    plain("vfbflag", "", 0.0), plain("sfvtflag", "", 0.0),
}));

using Bsim3Schema =
    StaticSchema<Table<shared_rows, bsim3_rows, shared_dynamic_rows, bsim3_dynamic_rows, hspice_rows>::rows>;

/// HSPICE's solver hints, and values that act only under one of its switches above.
inline constexpr std::string_view bsim3_inert = " hspver update apwarn capop fc nds vnds lref wref xlref xwref gdsnoi ";

[[nodiscard]] inline ForeignName bsim3_foreign(std::string_view name) {
    // elm sets the delay of a non-quasi-static channel.
    if (lists(bsim3_inert, name) || lists_binned(" elm ", name)) return {ForeignName::Kind::inert};
    return shared_foreign(name);
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
