#pragma once
/// A card as one instance sees it: the effective size, and each parameter with its length, width and area terms added.

#include <fetkit/devices/bsim/effects/limits.hpp>
#include <fetkit/model/bias.hpp>
#include <fetkit/model/parameters.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

#include <array>
#include <cstddef>
#include <string_view>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

enum class Family { bsim3, bsim4 };

/// Which of the two families a table belongs to.
template <class Schema>
inline constexpr Family family_of = Schema::find("toxe") ? Family::bsim4 : Family::bsim3;

/// by_length / L^length_power + by_width / W^width_power + by_area / (both): the law of BSIM's size offsets.
template <Real P>
[[nodiscard]] P size_law(const P& length, const P& width, const P& length_power, const P& width_power,
                         const P& by_length, const P& by_width, const P& by_area) {
    if (!is_active(by_length) && !is_active(by_width) && !is_active(by_area)) return 0.0;
    const P per_length = 1.0 / power(length, length_power);
    const P per_width = 1.0 / power(width, width_power);
    return by_length * per_length + (by_width + by_area * per_length) * per_width;
}

/// The size of one finger [m].
template <Real P>
struct Size {
    P length;  ///< On the wafer: drawn, plus xl.
    P width;
    P leff;  ///< Electrical.
    P weff;
};

/// Eqs. (1.9) and (1.11). BSIM3 takes the offsets' laws at the drawn size.
template <Real P, class Schema>
[[nodiscard]] Size<P> effective_size(const Parameters<P, Schema>& p, const Geometry<P>& geometry) {
    constexpr bool bsim3 = family_of<Schema> == Family::bsim3;
    P drawn_length = geometry.l;
    if constexpr (bsim3) {
        if (lane(p["version"], 0) < 3.3) drawn_length *= p["lmlt"];
    }
    const P drawn_width = geometry.w / geometry.nf;
    const P length = drawn_length + p["xl"];
    const P width = drawn_width + p["xw"];
    const P& l = bsim3 ? drawn_length : length;
    const P& w = bsim3 ? drawn_width : width;
    return {length, width, length - 2.0 * (p["lint"] + size_law(l, w, p["lln"], p["lwn"], p["ll"], p["lw"], p["lwl"])),
            width - 2.0 * (p["wint"] + size_law(l, w, p["wln"], p["wwn"], p["wl"], p["ww"], p["wwl"]))};
}

/// One finger's width [m] less `offset` and the size terms that capacitances take, on either side: eqs. (1.14), (1.17).
template <class AnyCard, Real P>
[[nodiscard]] P capacitive_width(const AnyCard& card, const P& offset) {
    constexpr bool bsim3 = AnyCard::family == Family::bsim3;
    const P length = bsim3 ? P(card.size.length - card["xl"]) : card.size.length;
    const P width = bsim3 ? P(card.size.width - card["xw"]) : card.size.width;
    return card.size.width -
           2.0 * (offset + size_law(length, width, card["wln"], card["wwn"], card.or_else("wlc", "wl"),
                                    card.or_else("wwc", "ww"), card.or_else("wwlc", "wwl")));
}

/// Refers to the parameters and the geometry, which must outlive it.
template <Real P, class Schema>
class SizedCard {
public:
    static constexpr Family family = family_of<Schema>;

    /// A name, looked up while compiling.
    struct Key {
        std::size_t row;
        bool binned;
        consteval Key(const char* name) : row(Schema::find(name).value()), binned(has_terms(row)) {}
    };

    SizedCard(const Parameters<P, Schema>& parameters, const Geometry<P>& drawn)
        : geometry(drawn),
          size(effective_size(parameters, drawn)),
          polarity(parameters.option("type") < 0 ? -1.0 : 1.0),
          version(static_cast<int>(100.0 * lane(parameters["version"], 0) + 1e-6)),
          parameters_(parameters) {
        const double unit = parameters.option("binunit") == 1 ? 1e-6 : 1.0;
        weights_ = {unit / size.leff, unit / size.weff, 0.0};
        weights_[2] = weights_[0] * weights_[1];
    }

    [[nodiscard]] P operator[](Key key) const { return key.binned ? with_terms(base(key), key, key) : base(key); }
    [[nodiscard]] bool given(Key key) const { return parameters_.given_at(key.row); }
    [[nodiscard]] int option(Key key) const { return static_cast<int>(lane(base(key), 0)); }

    /// The value without its size terms.
    [[nodiscard]] const P& base(Key key) const { return parameters_.at(key.row); }

    /// With a default other than the table's.
    [[nodiscard]] P value_or(Key key, const P& default_value) const {
        const P& value = given(key) ? base(key) : default_value;
        return key.binned ? with_terms(value, key, key) : value;
    }

    /// With one default for N devices, the table's, and another for P devices.
    [[nodiscard]] P for_p_type(Key key, double default_value) const {
        return polarity > 0.0 ? (*this)[key] : value_or(key, default_value);
    }

    /// For a parameter that takes each of its terms from another one unless it is given.
    [[nodiscard]] P or_else(Key key, Key other) const {
        const P& value = base(given(key) ? key : other);
        return key.binned ? with_terms(value, key, other) : value;
    }

    /// A value with the size terms of `key`, or where one is not given with that of `other`.
    [[nodiscard]] P with_terms(const P& value, Key key, Key other) const {
        return gives_terms(key) || gives_terms(other) ? add_terms(value, key.row, other.row) : value;
    }

    /// A doping [cm^-3]. The value, and each term, is taken to be in m^-3 if it exceeds its limit.
    [[nodiscard]] P doping(Key key, double limit, double term_limit) const {
        const auto converted = [](const P& x, double largest) -> P { return select(primal(x) > largest, x * 1e-6, x); };
        P sum = converted(base(key), limit);
        for (std::size_t term = 1; term <= weights_.size(); ++term) {
            if (!parameters_.given_at(key.row + term)) continue;
            sum += converted(parameters_.at(key.row + term), term_limit) * weights_[term - 1];
        }
        return sum;
    }

    const Geometry<P>& geometry;
    const Size<P> size;
    const double polarity;
    const int version;  ///< 450 for 4.5, 481 for 4.8.1.

private:
    [[nodiscard]] static constexpr bool has_terms(std::size_t row) {
        const auto rows = Schema::rows();
        return row + 3 < rows.size() && rows[row + 1].name.starts_with('l') &&
               rows[row + 1].name.substr(1) == rows[row].name;
    }

    [[nodiscard]] bool gives_terms(Key key) const {
        return parameters_.given_at(key.row + 1) || parameters_.given_at(key.row + 2) ||
               parameters_.given_at(key.row + 3);
    }

    [[nodiscard]] FETKIT_NOINLINE P add_terms(const P& value, std::size_t own, std::size_t other) const {
        const auto term = [&](std::size_t k) -> const P& {
            return parameters_.at((parameters_.given_at(own + k) ? own : other) + k);
        };
        return value + term(1) * weights_[0] + term(2) * weights_[1] + term(3) * weights_[2];
    }

    const Parameters<P, Schema>& parameters_;
    std::array<P, 3> weights_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
