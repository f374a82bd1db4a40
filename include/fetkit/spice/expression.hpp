#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <fetkit/io/decoding.hpp>
#include <fetkit/io/text.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/expression/parser.hpp>
#include <fetkit/spice/expression/program.hpp>
#include <fetkit/spice/options.hpp>

namespace fetkit::inline FETKIT_ISA {

/// A quantity that an `Expression` needs from its caller. Names are in lower case.
struct Probe {
    enum class Kind : std::uint8_t {
        voltage,  ///< `v(first)`, or `v(first, second)`
        current,  ///< `i(first)`
        name,     ///< `first` on its own, such as `read_snm`
    };

    Kind kind = Kind::name;
    std::string first{};
    std::string second{};

    [[nodiscard]] friend bool operator==(const Probe&, const Probe&) = default;
};

namespace detail::spice {

/// Makes each distinct name, voltage and current an input of the program.
class ProbeSymbols final : public Symbols {
public:
    ProbeSymbols(Program& program, std::vector<Probe>& probes) : program_(program), probes_(probes) {}

    Value name(Token name) override { return input({Probe::Kind::name, std::string(name.text)}); }
    Value probe(Token kind, std::string_view first, std::string_view second) override {
        return input(
            {kind.text == "v" ? Probe::Kind::voltage : Probe::Kind::current, std::string(first), std::string(second)});
    }
    std::optional<Value> call(Token /*name*/, std::span<const Value> /*arguments*/) override { return std::nullopt; }
    bool forgive_missing_comma(Token /*function*/) override { return false; }

private:
    Value input(Probe probe) {
        const auto index = static_cast<std::size_t>(std::find(probes_.begin(), probes_.end(), probe) - probes_.begin());
        if (index == probes_.size()) probes_.push_back(std::move(probe));
        return emit_input(program_, Op::input, index);
    }

    Program& program_;
    std::vector<Probe>& probes_;
};

}  // namespace detail::spice

/// A measure in the decks' expression language, compiled once:
///
///     const Expression offset("abs(v(outp, outn)) / 1m");   // probes(): the voltage between outp and outn
///     std::vector<Pack> scratch(offset.size());
///     const Pack millivolts = offset.evaluate<Pack>(probe_values, scratch);
///
/// A NaN in a probe comes out as NaN, through comparisons, `min` and `max` too.
class Expression {
public:
    /// @throws InputError if `text` is not an expression.
    explicit Expression(std::string_view text) {
        detail::Sources sources;
        auto source = std::make_shared<detail::spice::SourceFile>();
        source->path = "expression";
        source->text = detail::decode_text(std::string(text), "expression");
        const std::string lower = detail::to_lower(source->text);
        const detail::Place start{sources.add(std::move(source)), 0};
        detail::spice::Compilation compilation{sources, program_, DeckLimits{}.expression_depth};
        detail::spice::ProbeSymbols symbols(program_, probes_);
        result_ = detail::spice::Parser({lower, start}, symbols, compilation).parse();
    }

    /// What it reads, each once, in order of appearance.
    [[nodiscard]] const std::vector<Probe>& probes() const { return probes_; }

    /// How many numbers of scratch space `evaluate` needs.
    [[nodiscard]] std::size_t size() const { return program_.size(); }

    /// Its value, given one value a probe. It neither allocates nor throws.
    template <detail::Lanes T>
    [[nodiscard]] T evaluate(std::span<const T> probe_values, std::span<T> scratch) const {
        detail::run_program<T>(program_, probe_values, scratch);
        return detail::value_of<T>(result_, scratch);
    }

private:
    detail::Program program_;
    std::vector<Probe> probes_;
    Value result_;
};

}  // namespace fetkit::inline FETKIT_ISA
