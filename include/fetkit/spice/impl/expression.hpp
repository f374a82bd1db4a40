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
#include <fetkit/spice/expression.hpp>
#include <fetkit/spice/expression/parser.hpp>
#include <fetkit/spice/expression/program.hpp>
#include <fetkit/spice/options.hpp>

namespace fetkit::inline FETKIT_ISA {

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
    std::optional<Value> device_quantity(std::string_view element, std::string_view quantity) override {
        return input({Probe::Kind::device, std::string(element), std::string(quantity)});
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

/// Where a measure starts after its label; 0 if it has none.
[[nodiscard]] inline std::size_t end_of_label(std::string_view text) {
    const std::size_t sign = text.find('=');
    if (sign == text.npos || text.substr(sign).starts_with("==")) return 0;
    const std::string_view label = trim(text.substr(0, sign));
    const auto in_name = [](char c) { return is_letter(c) || is_digit(c) || c == '_'; };
    return !label.empty() && !is_digit(label.front()) && std::all_of(label.begin(), label.end(), in_name) ? sign + 1
                                                                                                          : 0;
}

}  // namespace detail::spice

FETKIT_ENTRY std::string measure_name(std::string_view measure) {
    const std::size_t end = detail::spice::end_of_label(measure);
    return std::string(end == 0 ? measure : detail::trim(measure.substr(0, end - 1)));
}

namespace detail {

FETKIT_ENTRY std::vector<std::string> measure_names(const std::vector<std::string>& measures) {
    std::vector<std::string> names;
    for (const std::string& measure : measures) {
        names.push_back(measure_name(measure));
        const auto first =
            static_cast<std::size_t>(std::find(names.begin(), names.end(), names.back()) - names.begin());
        if (measures[first] == measure) continue;
        throw InputError(quote(measures[first]) + " and " + quote(measure) + " are both called " + quote(names.back()),
                         "give each measure a label of its own");
    }
    return names;
}

}  // namespace detail

FETKIT_ENTRY Expression::Expression(std::string_view text) {
    detail::Sources sources;
    auto source = std::make_shared<detail::spice::SourceFile>();
    source->path = "expression";
    source->text = detail::decode_text(std::string(text), "expression");
    const std::string lower = detail::to_lower(source->text);
    const detail::Place start{sources.add(std::move(source)), 0};
    detail::spice::Compilation compilation{sources, program_, DeckLimits{}.expression_depth};
    detail::spice::ProbeSymbols symbols(program_, probes_);
    const std::size_t label = detail::spice::end_of_label(lower);
    result_ = detail::spice::Parser(detail::spice::Token{lower, start}.part(label), symbols, compilation).parse();
}

}  // namespace fetkit::inline FETKIT_ISA
