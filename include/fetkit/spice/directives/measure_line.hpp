#pragma once

// `.meas ANALYSIS NAME`, then one of
//
//     trig EVENT targ EVENT
//     when EVENT
//     find|deriv QUANTITY when EVENT,  or  at=value
//     min|max|min_at|max_at|pp|avg|rms|integ QUANTITY
//     param=expression
//
// with `from=` and `to=` after any but the last. An EVENT is `at=value`, or `SIGNAL val=level` or `SIGNAL=level` with
// `td=` and one of `rise=`, `fall=` and `cross=`, which take a count or `last`. For `op` there are only
// `find QUANTITY` and `param=`.

#include <array>
#include <optional>
#include <string_view>
#include <utility>

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/directives/analysis_line.hpp>
#include <fetkit/spice/directives/directive_line.hpp>
#include <fetkit/spice/directives/measure_expression.hpp>
#include <fetkit/spice/typed/measure.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

class MeasureReader {
public:
    /// @param measures  the names of all the deck's measures
    MeasureReader(DirectiveLine& line, const MeasureNames& measures) : line_(line), measures_(measures) {}

    /// @throws InputError with the reason if the line is of no such form.
    [[nodiscard]] MeasureLine read() && {
        const std::string_view analysis = line_.word("its analysis").text;
        const std::optional<AnalysisKind> kind = analysis_named(analysis);
        if (!kind) line_.fail(quote(analysis) + " is not dc, tran, ac, noise, sp or op");
        measure_.analysis = *kind;
        (void)line_.word("its name");
        measure_.kind = read_kind();
        if (measure_.kind == Kind::formula) {
            line_.take("=");
            measure_.quantity = lift(line_.take_rest());
        } else if (measure_.analysis == AnalysisKind::op) {
            if (measure_.kind != Kind::find) line_.fail("an operating point is measured with find or param");
            measure_.quantity = lift(line_.word("its quantity"));
        } else if (measure_.kind == Kind::interval) {
            measure_.event = read_event();
            if (!line_.take("targ")) line_.fail("it lacks targ after its trig");
            measure_.target = read_event();
        } else if (measure_.kind == Kind::when) {
            measure_.event = read_event();
        } else {
            read_quantity();
        }
        line_.require_end();
        return std::move(measure_);
    }

private:
    using Kind = MeasureLine::Kind;

    Kind read_kind() {
        static constexpr std::array<std::pair<std::string_view, Kind>, 15> kinds = {{{"trig", Kind::interval},
                                                                                     {"when", Kind::when},
                                                                                     {"find", Kind::find},
                                                                                     {"deriv", Kind::derivative},
                                                                                     {"derivative", Kind::derivative},
                                                                                     {"min", Kind::min},
                                                                                     {"max", Kind::max},
                                                                                     {"min_at", Kind::min_at},
                                                                                     {"max_at", Kind::max_at},
                                                                                     {"pp", Kind::peak_to_peak},
                                                                                     {"avg", Kind::average},
                                                                                     {"rms", Kind::rms},
                                                                                     {"integ", Kind::integral},
                                                                                     {"integral", Kind::integral},
                                                                                     {"param", Kind::formula}}};
        const std::string_view word = line_.word("what it measures").text;
        for (const auto& [name, kind] : kinds) {
            if (name == word) return kind;
        }
        line_.fail(quote(word) + " is not a supported kind of measure");
    }

    MeasureExpression lift(Token text) { return MeasureLifter(line_, measures_).lift(text); }

    /// What follows a keyword, whose `=` may be left out.
    MeasureExpression argument() {
        line_.take("=");
        return lift(line_.word("a value"));
    }

    void read_quantity() {
        measure_.quantity = lift(line_.word("its quantity"));
        if (measure_.kind != Kind::find && measure_.kind != Kind::derivative) {
            while (take_window() || take_into("td", measure_.from)) continue;
            return;
        }
        if (!line_.take("when") && line_.peek().text != "at") line_.fail("it lacks when or at=");
        measure_.event = read_event();
    }

    bool take_into(std::string_view keyword, std::optional<MeasureExpression>& target) {
        if (!line_.take(keyword)) return false;
        if (target) line_.fail(quote(keyword) + " gives a value that the line has already");
        target = argument();
        return true;
    }

    bool take_window() { return take_into("from", measure_.from) || take_into("to", measure_.to); }

    bool take_edge(std::string_view keyword, MeasureEvent::Edge edge, MeasureEvent& event) {
        if (!line_.take(keyword)) return false;
        line_.take("=");
        event.edge = edge;
        event.count = line_.take("last") ? MeasureEvent::last : line_.count("its count of crossings");
        return true;
    }

    MeasureEvent read_event() {
        using Edge = MeasureEvent::Edge;
        MeasureEvent event;
        if (take_into("at", event.at)) {
            while (take_window()) continue;
            return event;
        }
        event.signal = lift(line_.word("its signal"));
        std::optional<MeasureExpression> level;
        if (line_.peek().text == "=") level = argument();
        for (bool has_edge = false;;) {
            if (take_into("val", level) || take_into("td", event.delay) || take_window()) continue;
            if (has_edge) break;
            has_edge = take_edge("rise", Edge::rise, event) || take_edge("fall", Edge::fall, event) ||
                       take_edge("cross", Edge::cross, event);
            if (!has_edge) break;
        }
        if (!level) line_.fail("it lacks the level that its signal crosses");
        event.level = std::move(*level);
        return event;
    }

    DirectiveLine& line_;
    const MeasureNames& measures_;
    MeasureLine measure_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
