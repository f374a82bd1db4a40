#pragma once
/// The parameters of charges and noise that BSIM4 alone has. Defaults are as in table.hpp.

#include <fetkit/devices/bsim/table.hpp>
#include <fetkit/model/schema.hpp>
#include <fetkit/numeric/config.hpp>

#include <array>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

inline constexpr auto bsim4_dynamic_rows = idle_at_dc(std::to_array<Row>({
    option("capmod", 2.0, {}),
    option("cvchargemod", 0.0, {}),
    option("trnqsmod", 0.0, {}, ParameterScope::both),
    option("acnqsmod", 0.0, {}, ParameterScope::both),
    option("fnoimod", 1.0, {}),
    option("tnoimod", 0.0, {}),
    // Intrinsic and overlap charges
    binned("minvcv", "", 0.0),
    plain("voffcvl", "V m", 0.0),
    binned("tvoffcv", "1/K", 0.0),
    binned("ketac", "1/V", -0.047),
    binned("ckappas", "V", 0.6),
    binned("ckappad", "V", 0.6),
    // Junctions: bottom, isolation edge and gate edge, of the source and then of the drain
    plain("cjs", "F/m^2", 5e-4),
    plain("pbs", "V", 1.0),
    plain("mjs", "", 0.5),
    plain("cjsws", "F/m", 5e-10),
    plain("pbsws", "V", 1.0),
    plain("mjsws", "", 0.33),
    plain("cjswgs", "F/m", 5e-10),
    plain("pbswgs", "V", 1.0),
    plain("mjswgs", "", 0.33),
    plain("cjd", "F/m^2", 5e-4),
    plain("pbd", "V", 1.0),
    plain("mjd", "", 0.5),
    plain("cjswd", "F/m", 5e-10),
    plain("pbswd", "V", 1.0),
    plain("mjswd", "", 0.33),
    plain("cjswgd", "F/m", 5e-10),
    plain("pbswgd", "V", 1.0),
    plain("mjswgd", "", 0.33),
    // Flicker noise
    plain("noia", "", 6.25e41),
    plain("noib", "", 3.125e26),
    plain("noic", "", 8.75e9),
    // Thermal noise
    plain("ntnoi", "", 1.0),
    plain("rnoia", "", 0.577),
    plain("rnoib", "", 0.5164),
    plain("rnoic", "", 0.395),
    plain("tnoia", "1/m", 1.5),
    plain("tnoib", "1/m", 3.5),
    plain("tnoic", "1/m", 0.0),
    plain("idovvds", "S", 1e-9),
}));

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
