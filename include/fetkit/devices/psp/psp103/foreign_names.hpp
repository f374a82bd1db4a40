#pragma once
/// The names of PSP 103.6 that are outside its table here.

#include <fetkit/model/concepts.hpp>
#include <fetkit/model/names.hpp>
#include <fetkit/numeric/config.hpp>

#include <string_view>

namespace fetkit::inline FETKIT_ISA::detail::psp {

/// Each of these turns on an effect that is not implemented: switches, stress, well proximity and self-heating.
inline constexpr std::string_view unsupported_names =
    " swjunasym swnud swedge swjunexp sa sb sc sca scb scc rtho rthw1 ";

/// These act only through one of the above or swdelvtac, or not on currents, quasi-static charges and noise.
inline constexpr std::string_view inert_names =
    // Labels, safe-area warnings and the non-quasi-static model
    " level lmin lmax wmin wmax jw swsoa vgs_max vgd_max vgb_max vds_max vdb_max vsb_max munqso"
    // swnud and swdelvtac
    " gfacnudo gfacnudl gfacnudlexp gfacnudw gfacnudlw vsbnudo dvsbnudo facneffaco facneffacl facneffacw facneffaclw"
    " delvtaco delvtacl delvtaclexp delvtacw delvtaclw"
    // swedge
    " wedge wedgew vfbedgeo stvfbedgeo stvfbedgel stvfbedgew stvfbedgelw dphibedgeo dphibedgel dphibedgelexp"
    " dphibedgew dphibedgelw nsubedgeo nsubedgel nsubedgelexp nsubedgew nsubedgelw ctedgeo ctedgel ctedgelexp fbetedge"
    " lpedge betedgew stbetedgeo stbetedgel stbetedgew stbetedgelw psceedgel psceedgelexp psceedgew pscebedgeo"
    " pscededgeo cfedgel cfedgelexp cfedgew cfdedgeo cfbedgeo fntedgeo nfaedgelw nfbedgelw nfcedgelw efedgeo"
    " delvtoedge factuoedge"
    // Stress and well proximity
    " sd saref sbref wlod kuo kvsat tkuo lkuo wkuo pkuo llodkuo wlodkuo kvtho lkvtho wkvtho pkvtho llodvth wlodvth"
    " stetao lodetao scref web wec kvthoweo kvthowel kvthowew kvthowelw kuoweo kuowel kuowew kuowelw"
    // swjunexp and swjunasym
    " vjunref fjunq vjunrefd fjunqd toxovdo lovd novdo igovdw agidldw bgidldo stbgidldo cgidldo cfrdw rshd"
    " cjorbotd cjorstid cjorgatd vbirbotd vbirstid vbirgatd pbotd pstid pgatd phigbotd phigstid phiggatd idsatrbotd"
    " idsatrstid idsatrgatd csrhbotd csrhstid csrhgatd xjunstid xjungatd ctatbotd ctatstid ctatgatd mefftatbotd"
    " mefftatstid mefftatgatd cbbtbotd cbbtstid cbbtgatd fbbtrbotd fbbtrstid fbbtrgatd stfbbtbotd stfbbtstid"
    " stfbbtgatd vbrbotd vbrstid vbrgatd pbrbotd pbrstid pbrgatd ";

[[nodiscard]] inline ForeignName foreign_name(std::string_view name) {
    if (name == "trise") return {ForeignName::Kind::alias, "dta"};
    if (lists(unsupported_names, name)) return {ForeignName::Kind::unsupported};
    return {lists(inert_names, name) ? ForeignName::Kind::inert : ForeignName::Kind::unknown};
}

}  // namespace fetkit::inline FETKIT_ISA::detail::psp
