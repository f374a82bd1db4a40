#pragma once
/// The unit that a `.meas` line's form implies.

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/expression/operations.hpp>
#include <fetkit/spice/netlist.hpp>

#include <array>
#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// An empty unit is one that is not known.
class MeasureUnits {
public:
    /// `netlist` must outlive this.
    explicit MeasureUnits(const Netlist& netlist) : netlist_(netlist) {}

    /// Of a `.meas`, or of a name that an analysis gives.
    [[nodiscard]] std::string of_name(const std::string& name) {
        if (const auto known = known_.find(name); known != known_.end()) return known->second;
        known_[name] = "";  // Ends a circle of measures.
        for (const Directive& line : netlist_.directives) {
            if (line.name == name && line.measure) return known_[name] = of_line(*line.measure);
        }
        return known_[name] = of_analysis_name(name);
    }

    /// Of what an analysis walks along.
    [[nodiscard]] std::string of_abscissa(spice::AnalysisKind kind) const {
        if (kind != spice::AnalysisKind::dc) return kind == spice::AnalysisKind::tran ? "s" : "Hz";
        const spice::AnalysisLine* const line = find(kind);
        if (line == nullptr) return "";
        const spice::DcSweep& sweep = line->sweeps.front();
        if (sweep.target == spice::DcSweep::Target::temperature) return "degC";
        return sweep.target == spice::DcSweep::Target::element ? of_element(sweep.name) : "";
    }

private:
    /// The first times the second is the third.
    static constexpr std::array<std::array<std::string_view, 3>, 7> products{{{"V", "A", "W"},
                                                                              {"A", "s", "C"},
                                                                              {"W", "s", "J"},
                                                                              {"V", "C", "J"},
                                                                              {"A", "ohm", "V"},
                                                                              {"V", "S", "A"},
                                                                              {"V", "F", "C"}}};

    [[nodiscard]] static std::string product(const std::string& a, const std::string& b) {
        for (const auto& [first, second, third] : products) {
            if ((a == first && b == second) || (a == second && b == first)) return std::string(third);
        }
        return "";
    }

    [[nodiscard]] static std::string quotient(const std::string& a, const std::string& b) {
        for (const auto& [first, second, third] : products) {
            if (a == third && (b == first || b == second)) return std::string(b == first ? second : first);
        }
        const auto simple = [](const std::string& unit) {
            return !unit.empty() && unit.find('/') == std::string::npos;
        };
        return simple(a) && simple(b) && a != b ? a + '/' + b : "";
    }

    [[nodiscard]] const spice::AnalysisLine* find(spice::AnalysisKind kind) const {
        for (const Directive& line : netlist_.directives) {
            if (line.analysis && line.analysis->kind == kind) return &*line.analysis;
        }
        return nullptr;
    }

    [[nodiscard]] std::string of_element(const std::string& name) const {
        const std::optional<std::size_t> element = netlist_.find_element(name);
        const char letter = element ? netlist_.elements[*element].letter : ' ';
        return letter == 'v' ? "V" : letter == 'i' ? "A" : letter == 'r' ? "ohm" : "";
    }

    [[nodiscard]] std::string of_analysis_name(const std::string& name) const {
        if (name == "time" || name == "frequency") return name == "time" ? "s" : "Hz";
        const spice::AnalysisLine* const noise = find(spice::AnalysisKind::noise);
        if (noise == nullptr || !(name.starts_with("inoise_") || name.starts_with("onoise_"))) return "";
        const std::string unit = name.front() == 'i' ? of_element(noise->input) : "V";
        return name.ends_with("_total") ? unit : name.ends_with("_spectrum") ? unit + "/sqrt(Hz)" : "";
    }

    [[nodiscard]] std::string of_input(const spice::MeasureInput& input) {
        using Input = spice::MeasureInput;
        if (input.part == Input::Part::decibels) return "dB";
        if (input.part == Input::Part::phase) return "rad";
        if (input.kind == Input::Kind::name) return of_name(input.name);
        return input.kind == Input::Kind::voltage ? "V" : input.kind == Input::Kind::current ? "A" : "";
    }

    [[nodiscard]] std::string of_expression(const spice::MeasureExpression& expression) {
        using spice::Op;
        std::vector<std::string> slots;
        const auto unit = [&](const Value& value) { return value.varies() ? slots[spice::slot_of(value)] : ""; };
        for (const spice::Instruction& step : expression.program.instructions) {
            const Value& a = step.operands[0];
            const Value& b = step.operands[1];
            std::string result;
            if (step.op == Op::input) {
                result = of_input(expression.inputs[spice::input_index(step)]);
            } else if (step.op == Op::negate || step.op == Op::abs) {
                result = unit(a);
            } else if (step.op == Op::add || step.op == Op::subtract || step.op == Op::min || step.op == Op::max) {
                // A number that is added has the other's unit.
                result = !a.varies() ? unit(b) : !b.varies() || unit(a) == unit(b) ? unit(a) : "";
            } else if (step.op == Op::multiply) {
                result = product(unit(a), unit(b));
            } else if (step.op == Op::divide) {
                result = quotient(unit(a), unit(b));
            }
            slots.push_back(result);
        }
        return unit(expression.result);
    }

    [[nodiscard]] std::string of_line(const spice::MeasureLine& line) {
        using Kind = spice::MeasureLine::Kind;
        const bool is_position = line.kind == Kind::interval || line.kind == Kind::when || line.kind == Kind::min_at ||
                                 line.kind == Kind::max_at;
        if (is_position) return of_abscissa(line.analysis);
        if (line.kind == Kind::derivative) return quotient(of_expression(line.quantity), of_abscissa(line.analysis));
        if (line.kind == Kind::integral) return product(of_expression(line.quantity), of_abscissa(line.analysis));
        return of_expression(line.quantity);
    }

    const Netlist& netlist_;
    std::map<std::string, std::string> known_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
