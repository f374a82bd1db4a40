#pragma once
/// The interface that every model has. Three stages keep work out of the inner loop:
///
///     parameters = model.parameters()                                  named values, at their defaults
///     prepared   = model.prepare(parameters, geometry, temperature)    once per instance and sample
///     outputs    = model.evaluate(prepared, bias)                      no allocation, exception or lookup
///
/// Each stage is a template over its number type. The parameters' type P and the bias's type B are separate, and the
/// outputs have the type Common<P, B>. A model is a small value: empty, or the shape of a device (its inputs or cells).

#include <fetkit/model/bias.hpp>
#include <fetkit/model/parameters.hpp>
#include <fetkit/model/schema.hpp>
#include <fetkit/numeric/config.hpp>

#include <concepts>
#include <string>
#include <string_view>
#include <utility>

namespace fetkit::inline FETKIT_ISA {

/// A model may also have `check(parameters, geometry, temperature)` on doubles, giving a std::vector<Finding> of what
/// the ranges in its table cannot express.
template <class M>
concept Model = std::copyable<M> && requires(const M model, const Parameters<double, typename M::Schema> parameters) {
    { M::name } -> std::convertible_to<std::string_view>;
    { model.parameters() } -> std::same_as<Parameters<double, typename M::Schema>>;
    { model.prepare(parameters, Geometry<double>{}, 1.0) } -> std::same_as<typename M::template Prepared<double>>;
};

/// A model with the four terminals of a MOSFET.
template <class M>
concept TransistorModel = Model<M> && requires(const M model, const typename M::template Prepared<double> prepared) {
    { model.evaluate(prepared, Bias<double>{}) } -> std::same_as<Currents<double>>;
};

/// A fault or doubt about one parameter. Whoever read the parameter from a file adds the place.
struct Finding {
    std::string parameter{};  ///< A name of the table, "w", "l", "nf", "m" or "temperature"; or empty.
    std::string cause{};
    std::string remedy{};
    bool fatal = true;  ///< False for a warning.
};

/// What a name on a card or an instance line means when the model's table does not have it.
struct ForeignName {
    enum class Kind {
        unknown,      ///< Gets a warning.
        inert,        ///< Plays no part in what the model computes, and passes silently.
        unsupported,  ///< Would change the result unless it is zero, and is refused.
        alias,        ///< Another spelling of `target`.
    };
    Kind kind = Kind::unknown;
    std::string_view target{};
};

}  // namespace fetkit::inline FETKIT_ISA
