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

}  // namespace detail::spice

FETKIT_ENTRY Expression::Expression(std::string_view text) {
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

}  // namespace fetkit::inline FETKIT_ISA
