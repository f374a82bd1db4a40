#pragma once
/// What each version of BSIM3 reads of a card. As in ngspice, a name that came with a later version keeps its default.

#include <fetkit/devices/bsim/bsim3/table.hpp>
#include <fetkit/devices/bsim/card.hpp>
#include <fetkit/devices/bsim/table.hpp>
#include <fetkit/model/bias.hpp>
#include <fetkit/model/parameters.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

#include <cstddef>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

template <Real P>
using Bsim3Card = SizedCard<P, Bsim3Schema>;

/// The first version that reads a row of the table, in the form of Card::version.
[[nodiscard]] inline int first_bsim3_version(std::size_t row) {
    static const std::vector<int> versions = [] {
        constexpr std::string_view since_3_1 = " jsw nj xti hdif cjswg mjswg pbswg ";
        constexpr std::string_view since_3_2 =
            " xl xw lmlt toxm ijth acm calcacm geo ld ldif wmlt rs rd rsc rdc llc lwc lwlc wlc wwc wwlc tcj tcjsw "
            "tcjswg"
            " tpb tpbsw tpbswg lintnoi acnqsmod ";
        constexpr std::string_view binned_since_3_2 = " vfb alpha1 acde moin noff voffcv ";
        std::vector<int> first;
        for (const ParameterInfo& info : Bsim3Schema::rows()) {
            const bool late = lists(since_3_2, info.name) || lists_binned(binned_since_3_2, info.name);
            first.push_back(late ? 320 : lists(since_3_1, info.name) || lists_binned(" vfbcv ", info.name) ? 310 : 300);
        }
        return first;
    }();
    return versions[row];
}

/// A card without the values that its version lacks. It may refer to the parameters, and refers to the geometry.
template <Real P>
class VersionedCard {
public:
    VersionedCard(const Parameters<P, Bsim3Schema>& parameters, const Geometry<P>& geometry)
        : older_(of_older_version(parameters)), card_(older_ ? *older_ : parameters, geometry) {}
    VersionedCard(const VersionedCard&) = delete;
    VersionedCard& operator=(const VersionedCard&) = delete;

    [[nodiscard]] const Bsim3Card<P>& card() const { return card_; }

private:
    using Values = Parameters<P, Bsim3Schema>;

    [[nodiscard]] FETKIT_NOINLINE static std::optional<Values> of_older_version(const Values& given) {
        const int version = static_cast<int>(100.0 * lane(given["version"], 0) + 1e-6);
        if (version >= 320) return std::nullopt;
        std::optional<Values> kept(std::in_place);
        if (version < 310) kept->set("vbm", -5.0);
        for (std::size_t row = 0; row < given.table().size(); ++row) {
            if (given.given_at(row) && first_bsim3_version(row) <= version) kept->set_at(row, given.at(row));
        }
        return kept;
    }

    std::optional<Values> older_;
    Bsim3Card<P> card_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
