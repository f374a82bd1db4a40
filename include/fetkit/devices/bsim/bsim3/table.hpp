#pragma once
/// BSIM3's parameters. Defaults are those of an N device with mobmod 1; `prepare` applies the ones that depend on
/// polarity, a switch or another parameter.

#include <fetkit/devices/bsim/shared_table.hpp>
#include <fetkit/devices/bsim/table.hpp>
#include <fetkit/model/concepts.hpp>
#include <fetkit/model/schema.hpp>
#include <fetkit/numeric/config.hpp>

#include <array>
#include <string_view>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

inline constexpr auto bsim3_rows = std::to_array<Row>({
    option("version", 3.3, {3.2, 3.39}),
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
});

using Bsim3Schema = StaticSchema<Table<shared_rows, bsim3_rows>::rows>;

/// Charge and noise, and the layout values that only acm > 0 reads.
inline constexpr std::string_view bsim3_inert =
    " noimod nqsmod pb mj pbsw mjsw pbswg mjswg cj cjsw cjswg dwc wlc wwc wwlc calcacm geo hdif ldif ld rd rs rdc rsc"
    " wmlt ";
inline constexpr std::string_view bsim3_inert_binned = " elm ckappa ";

[[nodiscard]] inline ForeignName bsim3_foreign(std::string_view name) {
    if (name == "acm") return {ForeignName::Kind::unsupported};
    if (lists(bsim3_inert, name) || lists_binned(bsim3_inert_binned, name)) return {ForeignName::Kind::inert};
    return shared_foreign(name);
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
