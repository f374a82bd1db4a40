#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/expression/program.hpp>

namespace fetkit::inline FETKIT_ISA {

/// A quantity that an `Expression` needs from its caller. Names are in lower case.
struct Probe {
    enum class Kind : std::uint8_t {
        voltage,  ///< `v(first)`, or `v(first, second)`
        current,  ///< `i(first)`
        name,     ///< `first` on its own, such as `read_snm`
        device,   ///< `@first[second]`
    };

    Kind kind = Kind::name;
    std::string first{};
    std::string second{};

    [[nodiscard]] friend bool operator==(const Probe&, const Probe&) = default;
};

/// A measure in the decks' expression language, compiled once:
///
///     const Expression offset("abs(v(outp, outn)) / 1m");   // probes(): the voltage between outp and outn
///     std::vector<Pack> scratch(offset.size());
///     const Pack millivolts = offset.evaluate<Pack>(probe_values, scratch);
///
/// A NaN in a probe comes out as NaN, through comparisons, `min` and `max` too. A label before it, as in
/// `offset = v(a, b)`, is passed over.
class Expression {
public:
    /// @throws InputError if `text` is not an expression.
    explicit Expression(std::string_view text);

    /// What it reads, each once, in order of appearance.
    [[nodiscard]] const std::vector<Probe>& probes() const { return probes_; }

    /// How many numbers of scratch space `evaluate` needs.
    [[nodiscard]] std::size_t size() const { return program_.size(); }

    /// Its value, given one value a probe. `T` is double, Pack, or a Dual of either. It neither allocates nor throws.
    template <detail::Operand T>
    [[nodiscard]] T evaluate(std::span<const T> probe_values, std::span<T> scratch) const {
        detail::run_program<T>(program_, probe_values, scratch);
        return detail::value_of<T>(result_, scratch);
    }

private:
    detail::Program program_;
    std::vector<Probe> probes_;
    Value result_;
};

/// What results call a measure: the NAME of `NAME=M` as it is written, or else its whole text.
[[nodiscard]] std::string measure_name(std::string_view measure);

namespace detail {

/// measure_name() of each. Throws InputError if a label is the name of another.
[[nodiscard]] std::vector<std::string> measure_names(const std::vector<std::string>& measures);

}  // namespace detail

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/spice/impl/expression.hpp>
#endif
