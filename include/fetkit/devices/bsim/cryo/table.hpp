#pragma once
/// The cryogenic model's parameters: BSIM4's own, then those that act only in the cold.

#include <fetkit/devices/bsim/bsim4/table.hpp>
#include <fetkit/devices/bsim/values.hpp>
#include <fetkit/model/schema.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <string_view>

namespace fetkit::inline FETKIT_ISA::detail::cryo {

/// -40 C [K], the cold end of a foundry card's range. From here up the model is the card and nothing else.
inline constexpr double warm_limit = 233.15;

/// The warmest temperature at which overrides can be fitted [K]; it leaves them room to fade.
inline constexpr double warmest_fit = 200.0;

/// A change to one of the card's values after size scaling. It is relative, so that corners and mismatch carry over.
template <Real P>
struct Adjustment {
    std::string_view name;  ///< The card's name, then _shift or _factor.
    std::string_view unit;
    P bsim::Values<P>::*value;

    [[nodiscard]] constexpr bool is_factor() const { return name.ends_with("_factor"); }
    [[nodiscard]] constexpr std::string_view card_name() const { return name.substr(0, name.find('_')); }
};

template <Real P, class V = bsim::Values<P>>
inline constexpr auto adjustments = std::to_array<Adjustment<P>>({
    {"vth0_shift", "V", &V::vth0},
    {"k2_shift", "", &V::k2},
    {"eta0_shift", "", &V::eta0},
    {"etab_shift", "1/V", &V::etab},
    {"nfactor_factor", "", &V::nfactor},
    {"voff_shift", "V", &V::voff},
    {"minv_shift", "", &V::minv},
    {"u0_factor", "", &V::u0},
    {"ua_shift", "m/V", &V::ua},
    {"ub_shift", "m^2/V^2", &V::ub},
    {"vsat_factor", "", &V::vsat},
    {"rdsw_factor", "", &V::rdsw},
    {"a0_factor", "", &V::a0},
    {"ags_shift", "1/V", &V::ags},
    {"keta_shift", "1/V", &V::keta},
    {"delta_factor", "", &V::delta},
    {"pclm_factor", "", &V::pclm},
    {"pdiblc2_factor", "", &V::pdiblc2},
});

/// Up to 120 K, a floor is lost in rounding at room temperature.
inline constexpr Range floor_range{1.0, 120.0};

inline constexpr auto effect_rows = std::to_array<ParameterInfo>({
    {"tcold", "K", 4.2, {0.0, warmest_fit, true}},
    {"plain", "", 0.0, {0.0, 1.0}, ParameterKind::option},
    {"tswing", "K", 40.0, floor_range},
    {"tthreshold", "K", 90.0, floor_range},
    {"ttransport", "K", 120.0, floor_range},
    {"kcoulomb", "", 0.0, Range::non_negative()},
    {"vcoulomb", "V", 0.1, Range::positive()},
    {"vkink", "V", 0.0, Range::non_negative()},
    {"bkink", "V", 14.0, Range::positive()},
    {"jkink", "A/m", 1e-4, Range::positive()},
    {"kbarrier", "", 0.0, {0.0, 0.99}},
    {"vbarrier", "V", 0.1, Range::positive()},
});

/// Where the rows after BSIM4's start. The adjustments come first, in their order.
inline constexpr std::size_t first_own_row = bsim::Bsim4Schema::rows().size();

template <std::size_t Count>
[[nodiscard]] constexpr auto after_bsim4_rows(const std::array<ParameterInfo, Count>& own) {
    std::array<ParameterInfo, first_own_row + Count> rows{};
    const auto core = bsim::Bsim4Schema::rows();
    std::copy(own.begin(), own.end(), std::copy(core.begin(), core.end(), rows.begin()));
    return rows;
}

inline constexpr auto cryo_rows = [] {
    std::array<ParameterInfo, adjustments<double>.size() + effect_rows.size()> own{};
    ParameterInfo* next = own.data();
    for (const Adjustment<double>& change : adjustments<double>) {
        *next++ = change.is_factor() ? ParameterInfo{change.name, "", 1.0, Range::positive()}
                                     : ParameterInfo{change.name, change.unit};
    }
    std::copy(effect_rows.begin(), effect_rows.end(), next);
    return after_bsim4_rows(own);
}();

using CryoSchema = StaticSchema<cryo_rows>;

}  // namespace fetkit::inline FETKIT_ISA::detail::cryo
