#pragma once
/// The parameters that BSIM3 and BSIM4 have in common, and the names that neither needs.

#include <fetkit/devices/bsim/table.hpp>
#include <fetkit/model/bias.hpp>
#include <fetkit/model/concepts.hpp>
#include <fetkit/numeric/config.hpp>

#include <array>
#include <string_view>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

inline constexpr auto shared_rows = std::to_array<Row>({
    option("type", 1.0, {-1.0, 1.0}),
    option("binunit", 1.0, {0.0, 2.0}),
    plain("tnom", "C", 27.0, {.low = -zero_celsius, .excludes_low = true}),
    // Effective size
    plain("xl", "m", 0.0),
    plain("lint", "m", 0.0),
    plain("lln", "", 1.0),
    plain("lwn", "", 1.0),
    plain("ll", "", 0.0),
    plain("lw", "", 0.0),
    plain("lwl", "", 0.0),
    plain("xw", "m", 0.0),
    plain("wint", "m", 0.0),
    plain("wln", "", 1.0),
    plain("wwn", "", 1.0),
    plain("wl", "", 0.0),
    plain("ww", "", 0.0),
    plain("wwl", "", 0.0),
    binned("dwg", "m/V", 0.0),
    binned("dwb", "m/V^0.5", 0.0),
    // Doping
    binned("xj", "m", 1.5e-7),
    binned("nsub", "cm^-3", 6e16),
    binned("ngate", "cm^-3", 0.0),
    binned("gamma1", "V^0.5", 0.0),
    binned("gamma2", "V^0.5", 0.0),
    binned("vbx", "V", 0.0),
    binned("vbm", "V", -3.0),
    binned("xt", "m", 1.55e-7),
    // Threshold and swing
    binned("vth0", "V", 0.7),
    binned("vfb", "V", -1.0),
    binned("k1", "V^0.5", 0.53),
    binned("k2", "", -0.0186),
    binned("k3", "", 80.0),
    binned("k3b", "1/V", 0.0),
    binned("w0", "m", 2.5e-6),
    binned("dvt0", "", 2.2),
    binned("dvt1", "", 0.53),
    binned("dvt2", "1/V", -0.032),
    binned("dvt0w", "", 0.0),
    binned("dvt1w", "1/m", 5.3e6),
    binned("dvt2w", "1/V", -0.032),
    binned("eta0", "", 0.08),
    binned("etab", "1/V", -0.07),
    binned("dsub", "", 0.56),
    binned("voff", "V", -0.08),
    binned("nfactor", "", 1.0),
    binned("cit", "F/m^2", 0.0),
    binned("cdsc", "F/m^2", 2.4e-4),
    binned("cdscb", "F/(V m^2)", 0.0),
    binned("cdscd", "F/(V m^2)", 0.0),
    // Mobility, bulk charge and saturation
    binned("u0", "m^2/(V s)", 0.067),
    binned("uc", "m/V^2", -0.0465e-9),
    binned("vsat", "m/s", 8e4),
    binned("a0", "", 1.0),
    binned("ags", "1/V", 0.0),
    binned("b0", "m", 0.0),
    binned("b1", "m", 0.0),
    binned("keta", "1/V", -0.047),
    binned("a1", "1/V", 0.0),
    binned("a2", "", 1.0),
    binned("delta", "V", 0.01),
    // Resistance
    binned("prwb", "1/V^0.5", 0.0),
    binned("wr", "", 1.0),
    plain("rsh", "ohm", 0.0, Range::non_negative()),
    // Output conductance and impact ionisation
    binned("pclm", "", 1.3),
    binned("pdiblc1", "", 0.39),
    binned("pdiblc2", "", 0.0086),
    binned("pdiblcb", "1/V", 0.0),
    binned("drout", "", 0.56),
    binned("pvag", "", 0.0),
    binned("pscbe1", "V/m", 4.24e8),
    binned("pscbe2", "m/V", 1e-5),
    binned("alpha0", "m/V", 0.0),
    binned("alpha1", "1/V", 0.0),
    // Temperature
    binned("kt1", "V", -0.11),
    binned("kt1l", "V m", 0.0),
    binned("kt2", "", 0.022),
    binned("ute", "", -1.5),
    binned("uc1", "m/V^2", -0.056e-9),
    binned("at", "m/s", 3.3e4),
    binned("prt", "ohm um", 0.0),
    // Instance
    on_instance("as", "m^2", 0.0, Range::non_negative()),
    on_instance("ad", "m^2", 0.0, Range::non_negative()),
    on_instance("ps", "m", 0.0, Range::non_negative()),
    on_instance("pd", "m", 0.0, Range::non_negative()),
    on_instance("nrs", "", 1.0, Range::non_negative()),
    on_instance("nrd", "", 1.0, Range::non_negative()),
    on_instance("delvto", "V", 0.0),
    on_instance("mulu0", "", 1.0, Range::positive()),
});

/// Bin limits, safe operating area and solver hints.
inline constexpr std::string_view shared_inert =
    " level paramchk lmin lmax wmin wmax vgs_max vgd_max vgb_max vds_max vbs_max vbd_max vgsr_max vgdr_max vgbr_max"
    " vbsr_max vbdr_max off ic ";

[[nodiscard]] inline ForeignName shared_foreign(std::string_view name) {
    using Kind = ForeignName::Kind;
    constexpr std::array<std::array<std::string_view, 2>, 5> aliases{
        {{"vtho", "vth0"}, {"lvtho", "lvth0"}, {"wvtho", "wvth0"}, {"pvtho", "pvth0"}, {"delvt0", "delvto"}}};
    for (const auto& alias : aliases) {
        if (name == alias[0]) return {Kind::alias, alias[1]};
    }
    if (lists(shared_inert, name)) return {Kind::inert};
    // A device's own temperature would change every current.
    return {name == "temp" || name == "dtemp" ? Kind::unsupported : Kind::unknown};
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
