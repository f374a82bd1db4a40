#pragma once
/// An expression of a `.meas` line, with each of its inputs found: a signal, another measure or a number of the deck.

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/expression/program.hpp>
#include <fetkit/spice/typed/measure.hpp>
#include <fetkit/spice/value.hpp>

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// What formulas read, and room for their work.
struct FormulaInputs {
    std::span<const Pack> slots{};     ///< The deck's, for these samples.
    std::span<const Pack> measures{};  ///< Those found so far.
    std::span<const Pack> signals{};   ///< At the present point,
    Pack abscissa = 0.0;               ///< which lies here.
    std::vector<Pack> gathered{};
    std::vector<Pack> scratch{};
};

struct Formula {
    struct Source {
        enum class Kind : std::uint8_t { value, measure, signal, abscissa };
        Kind kind;
        std::size_t index = 0;
        Value value{};
    };
    Program program{};
    Value result{};
    std::vector<Source> sources{};

    [[nodiscard]] Pack operator()(FormulaInputs& in) const {
        in.gathered.clear();
        for (const Source& source : sources) {
            in.gathered.push_back(source.kind == Source::Kind::signal    ? in.signals[source.index]
                                  : source.kind == Source::Kind::measure ? in.measures[source.index]
                                  : source.kind == Source::Kind::value   ? value_of<Pack>(source.value, in.slots)
                                                                         : in.abscissa);
        }
        if (in.scratch.size() < program.size()) in.scratch.resize(program.size());
        run_program<Pack>(program, in.gathered, in.scratch);
        return value_of<Pack>(result, in.scratch);
    }
};

}  // namespace fetkit::inline FETKIT_ISA::detail
