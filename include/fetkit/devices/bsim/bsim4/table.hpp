#pragma once
/// BSIM4's parameters. Defaults are those of an N device of version 4.8 with mobmod 0; `prepare` applies the ones that
/// depend on polarity, version, a switch or another parameter.

#include <fetkit/devices/bsim/bsim4/dynamic_table.hpp>
#include <fetkit/devices/bsim/dynamic_table.hpp>
#include <fetkit/devices/bsim/shared_table.hpp>
#include <fetkit/devices/bsim/table.hpp>
#include <fetkit/model/concepts.hpp>
#include <fetkit/model/schema.hpp>
#include <fetkit/numeric/config.hpp>

#include <array>
#include <string_view>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

inline constexpr auto bsim4_channel_rows = std::to_array<Row>({
    option("version", 4.82, {4.0, 4.89}),
    option("berkeley", 0.0, {0.0, 1.0}),
    option("mobmod", 0.0, {0.0, 6.0}),
    option("rdsmod", 0.0, {0.0, 1.0}),
    option("tempmod", 0.0, {0.0, 3.0}),
    option("wpemod", 0.0, {0.0, 1.0}),
    // Oxide and doping
    plain("toxe", "m", 3e-9, Range::positive()),
    plain("toxp", "m", 3e-9, Range::positive()),
    plain("toxm", "m", 3e-9, Range::positive()),
    plain("dtox", "m", 0.0),
    plain("epsrox", "", 3.9, Range::positive()),
    plain("ados", "", 1.0),
    plain("bdos", "", 1.0),
    binned("ndep", "cm^-3", 1.7e17),
    binned("nsd", "cm^-3", 1e20),
    binned("phin", "V", 0.0),
    // Threshold and swing
    binned("lpe0", "m", 1.74e-7),
    binned("lpeb", "m", 0.0),
    binned("dvtp0", "m", 0.0),
    binned("dvtp1", "1/V", 0.0),
    binned("dvtp2", "", 0.0),
    binned("dvtp3", "", 0.0),
    binned("dvtp4", "1/V", 0.0),
    binned("dvtp5", "V", 0.0),
    binned("minv", "", 0.0),
    plain("voffl", "V m", 0.0),
    // Mobility and velocity
    binned("ua", "m/V", 1e-9),
    binned("ub", "m^2/V^2", 1e-19),
    binned("ud", "1/m^2", 0.0),
    binned("up", "", 0.0),
    binned("lp", "m", 1e-8),
    binned("eu", "", 1.67),
    binned("ucs", "", 1.67),
    binned("lambda", "m^3/(V s)", 0.0),
    binned("vtl", "m/s", 2e5),
    binned("xn", "", 3.0),
    plain("lc", "m", 5e-9),
    // Series resistance
    binned("rdsw", "ohm um", 200.0),
    binned("rsw", "ohm um", 100.0),
    binned("rdw", "ohm um", 100.0),
    plain("rdswmin", "ohm um", 0.0),
    plain("rswmin", "ohm um", 0.0),
    plain("rdwmin", "ohm um", 0.0),
    binned("prwg", "1/V", 1.0),
    // Output conductance
    binned("fprout", "V/m^0.5", 0.0),
    binned("pdits", "1/V", 0.0),
    binned("pditsd", "1/V", 0.0),
    plain("pditsl", "1/m", 0.0, Range::non_negative()),
    binned("beta0", "V", 0.0),
    // Temperature
    binned("ua1", "m/V", 1e-9),
    binned("ub1", "m^2/V^2", -1e-18),
    binned("ud1", "1/m^2", 0.0),
    binned("ucste", "", -4.775e-3),
    binned("tvoff", "1/K", 0.0),
    binned("tnfactor", "", 0.0),
    binned("teta0", "", 0.0),
    // Stress. The terms of ku0 and kvth0 follow a law of their own, so those two are not binned rows.
    plain("saref", "m", 1e-6),
    plain("sbref", "m", 1e-6),
    plain("wlod", "m", 0.0),
    plain("ku0", "m", 0.0),
    plain("kvsat", "", 0.0),
    plain("tku0", "", 0.0),
    plain("llodku0", "", 0.0),
    plain("wlodku0", "", 0.0),
    plain("lku0", "", 0.0),
    plain("wku0", "", 0.0),
    plain("pku0", "", 0.0),
    plain("kvth0", "V m", 0.0),
    plain("llodvth", "", 0.0),
    plain("wlodvth", "", 0.0),
    plain("lkvth0", "", 0.0),
    plain("wkvth0", "", 0.0),
    plain("pkvth0", "", 0.0),
    plain("stk2", "m", 0.0),
    plain("lodk2", "", 1.0),
    plain("steta0", "m", 0.0),
    plain("lodeta0", "", 1.0),
    on_instance("sa", "m", 0.0),
    on_instance("sb", "m", 0.0),
    on_instance("sd", "m", 0.0),
    // Well proximity
    binned("kvth0we", "V", 0.0),
    binned("k2we", "", 0.0),
    binned("ku0we", "", 0.0),
    plain("web", "", 0.0),
    plain("wec", "", 0.0),
    plain("scref", "m", 1e-6),
    on_instance("sc", "m", 0.0),
    on_instance("sca", "", 0.0, Range::non_negative()),
    on_instance("scb", "", 0.0, Range::non_negative()),
    on_instance("scc", "", 0.0, Range::non_negative()),
});

inline constexpr auto bsim4_leakage_rows = std::to_array<Row>({
    option("igcmod", 0.0, {0.0, 2.0}),
    option("igbmod", 0.0, {0.0, 1.0}),
    option("gidlmod", 0.0, {0.0, 1.0}),
    option("diomod", 1.0, {0.0, 2.0}),
    // Gate-induced leakage
    binned("agidl", "S", 0.0),
    binned("bgidl", "V/m", 2.3e9),
    binned("cgidl", "V^3", 0.5),
    binned("egidl", "V", 0.8),
    binned("rgidl", "", 1.0),
    binned("kgidl", "V", 0.0),
    binned("fgidl", "V", 1.0),
    binned("agisl", "S", 0.0),
    binned("bgisl", "V/m", 2.3e9),
    binned("cgisl", "V^3", 0.5),
    binned("egisl", "V", 0.8),
    binned("rgisl", "", 1.0),
    binned("kgisl", "V", 0.0),
    binned("fgisl", "V", 1.0),
    plain("gidlclamp", "V", -1e-5),
    // Gate tunnelling
    plain("toxref", "m", 3e-9, Range::positive()),
    binned("ntox", "", 1.0),
    binned("poxedge", "", 1.0),
    binned("aigc", "", 1.36e-2),
    binned("bigc", "1/V", 1.71e-3),
    binned("cigc", "1/V", 0.075),
    binned("nigc", "", 1.0),
    binned("pigcd", "1/V", 1.0),
    binned("aigsd", "", 1.36e-2),
    binned("bigsd", "1/V", 1.71e-3),
    binned("cigsd", "1/V", 0.075),
    binned("aigs", "", 1.36e-2),
    binned("bigs", "1/V", 1.71e-3),
    binned("cigs", "1/V", 0.075),
    binned("aigd", "", 1.36e-2),
    binned("bigd", "1/V", 1.71e-3),
    binned("cigd", "1/V", 0.075),
    plain("dlcig", "m", 0.0),
    plain("dlcigd", "m", 0.0),
    binned("vfbsdoff", "V", 0.0),
    binned("tvfbsdoff", "1/K", 0.0),
    binned("aigbacc", "", 1.36e-2),
    binned("bigbacc", "1/V", 1.71e-3),
    binned("cigbacc", "1/V", 0.075),
    binned("aigbinv", "", 1.11e-2),
    binned("bigbinv", "1/V", 9.49e-4),
    binned("cigbinv", "1/V", 0.006),
    binned("nigbacc", "", 1.0),
    binned("nigbinv", "", 3.0),
    binned("eigbinv", "V", 1.1),
    // Junctions, source side then drain side
    plain("jss", "A/m^2", 1e-4),
    plain("jsws", "A/m", 0.0),
    plain("jswgs", "A/m", 0.0),
    plain("njs", "", 1.0, Range::positive()),
    plain("xtis", "", 3.0),
    plain("ijthsfwd", "A", 0.1),
    plain("ijthsrev", "A", 0.1),
    plain("bvs", "V", 10.0),
    plain("xjbvs", "", 1.0),
    plain("jsd", "A/m^2", 1e-4),
    plain("jswd", "A/m", 0.0),
    plain("jswgd", "A/m", 0.0),
    plain("njd", "", 1.0, Range::positive()),
    plain("xtid", "", 3.0),
    plain("ijthdfwd", "A", 0.1),
    plain("ijthdrev", "A", 0.1),
    plain("bvd", "V", 10.0),
    plain("xjbvd", "", 1.0),
    // Trap-assisted junction current: bottom, isolation edge and gate edge
    plain("jtss", "A/m^2", 0.0),
    plain("jtssws", "A/m", 0.0),
    plain("jtsswgs", "A/m", 0.0),
    plain("jtsd", "A/m^2", 0.0),
    plain("jtsswd", "A/m", 0.0),
    plain("jtsswgd", "A/m", 0.0),
    plain("jtweff", "m", 0.0),
    plain("njts", "", 20.0),
    plain("njtssw", "", 20.0),
    plain("njtsswg", "", 20.0),
    plain("njtsd", "", 20.0),
    plain("njtsswd", "", 20.0),
    plain("njtsswgd", "", 20.0),
    plain("tnjts", "", 0.0),
    plain("tnjtssw", "", 0.0),
    plain("tnjtsswg", "", 0.0),
    plain("tnjtsd", "", 0.0),
    plain("tnjtsswd", "", 0.0),
    plain("tnjtsswgd", "", 0.0),
    plain("xtss", "", 0.02),
    plain("xtssws", "", 0.02),
    plain("xtsswgs", "", 0.02),
    plain("xtsd", "", 0.02),
    plain("xtsswd", "", 0.02),
    plain("xtsswgd", "", 0.02),
    plain("vtss", "V", 10.0, Range::non_negative()),
    plain("vtssws", "V", 10.0, Range::non_negative()),
    plain("vtsswgs", "V", 10.0, Range::non_negative()),
    plain("vtsd", "V", 10.0, Range::non_negative()),
    plain("vtsswd", "V", 10.0, Range::non_negative()),
    plain("vtsswgd", "V", 10.0, Range::non_negative()),
});

inline constexpr ParameterScope anywhere = ParameterScope::both;

inline constexpr auto bsim4_layout_rows = std::to_array<Row>({
    option("permod", 1.0, {0.0, 1.0}),
    option("geomod", 0.0, {0.0, 10.0}, anywhere),
    option("rgeomod", 0.0, {0.0, 8.0}, anywhere),
    option("min", 0.0, {0.0, 1.0}, ParameterScope::instance),
    option("rgatemod", 0.0, {0.0, 3.0}, anywhere),
    option("rbodymod", 0.0, {0.0, 2.0}, anywhere),
    // Diffusions
    plain("dwc", "m", 0.0),
    plain("dwj", "m", 0.0),
    plain("wlc", "", 0.0),
    plain("wwc", "", 0.0),
    plain("wwlc", "", 0.0),
    plain("dmcg", "m", 0.0),
    plain("dmci", "m", 0.0),
    plain("dmdg", "m", 0.0),
    plain("dmcgt", "m", 0.0),
    // Gate resistance
    plain("rshg", "ohm", 0.1),
    plain("xgw", "m", 0.0, {}, anywhere),
    plain("xgl", "m", 0.0),
    plain("ngcon", "", 1.0, {}, anywhere),
    binned("xrcrg1", "", 12.0),
    binned("xrcrg2", "", 1.0),
    // Body resistors
    plain("gbmin", "S", 1e-12, Range::non_negative()),
    plain("rbpb", "ohm", 50.0, {}, anywhere),
    plain("rbps", "ohm", 50.0, {}, anywhere),
    plain("rbpd", "ohm", 50.0, {}, anywhere),
    plain("rbsb", "ohm", 50.0, {}, anywhere),
    plain("rbdb", "ohm", 50.0, {}, anywhere),
    plain("rbps0", "ohm", 50.0),
    plain("rbpsl", "", 0.0),
    plain("rbpsw", "", 0.0),
    plain("rbpsnf", "", 0.0),
    plain("rbpd0", "ohm", 50.0),
    plain("rbpdl", "", 0.0),
    plain("rbpdw", "", 0.0),
    plain("rbpdnf", "", 0.0),
    plain("rbpbx0", "ohm", 100.0),
    plain("rbpbxl", "", 0.0),
    plain("rbpbxw", "", 0.0),
    plain("rbpbxnf", "", 0.0),
    plain("rbpby0", "ohm", 100.0),
    plain("rbpbyl", "", 0.0),
    plain("rbpbyw", "", 0.0),
    plain("rbpbynf", "", 0.0),
    plain("rbsbx0", "ohm", 100.0),
    plain("rbsby0", "ohm", 100.0),
    plain("rbdbx0", "ohm", 100.0),
    plain("rbdby0", "ohm", 100.0),
    plain("rbsdbxl", "", 0.0),
    plain("rbsdbxw", "", 0.0),
    plain("rbsdbxnf", "", 0.0),
    plain("rbsdbyl", "", 0.0),
    plain("rbsdbyw", "", 0.0),
    plain("rbsdbynf", "", 0.0),
});

using Bsim4Schema = StaticSchema<Table<shared_rows, bsim4_channel_rows, bsim4_leakage_rows, bsim4_layout_rows,
                                       shared_dynamic_rows, bsim4_dynamic_rows>::rows>;

/// Binning's own switch, and the materials that only mtrlmod = 1 reads.
inline constexpr std::string_view bsim4_inert =
    " wnflag mtrlcompatmod eot vddeot tempeot leffeot weffeot phig epsrgate easub epsrsub ni0sub bg0sub tbgasub "
    "tbgbsub ";

/// The parameters that a version added. An older card that gives one of them runs without it.
struct Bsim4Addition {
    int version;
    std::string_view names;
};

inline constexpr auto bsim4_additions = std::to_array<Bsim4Addition>({
    {460,
     " ados bdos ucs ucste dlcigd agisl bgisl cgisl egisl aigs bigs cigs aigd bigd cigd jtweff njtsd njtsswd njtsswgd"
     " tnjtsd tnjtsswd tnjtsswgd cvchargemod minvcv voffcvl "},
    {470, " gidlmod dvtp2 dvtp3 dvtp4 dvtp5 tnfactor teta0 rgidl kgidl fgidl rgisl kgisl fgisl "},
    {480, " gidlclamp idovvds tvoffcv "},  // ngspice's 4.7 reads tvoffcv and never applies it.
    {483, " ketac "},
});

[[nodiscard]] inline ForeignName bsim4_foreign(std::string_view name) {
    if (name == "mtrlmod") return {ForeignName::Kind::unsupported};
    if (name == "idovvdsc") return {ForeignName::Kind::alias, "idovvds"};
    if (lists(bsim4_inert, name)) return {ForeignName::Kind::inert};
    return shared_foreign(name);
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
