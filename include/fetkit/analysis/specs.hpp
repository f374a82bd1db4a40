#pragma once
/// Specs say what passes: "read_snm > 50m", "abs(v(out) - 0.6) <= 10m", "1u < i(vout) < 2u".

#include <fetkit/io/text.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/expression.hpp>

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// One comparison. `>=` is taken as `>`: a sample fails when its margin is below zero.
struct Spec {
    std::string text;    ///< "read_snm > 50m"
    std::string margin;  ///< The measure that is negative where it fails: "(read_snm) - (50m)".
};

/// A chain gives one Spec for each of its comparisons. Throws InputError for a text that compares nothing.
[[nodiscard]] inline std::vector<Spec> parse_specs(const std::vector<std::string>& texts) {
    std::vector<Spec> specs;
    for (const std::string& text : texts) {
        const auto fail = [&](const std::string& cause) {
            throw InputError("the spec '" + text + "' " + cause,
                             "say what passes, as in 'read_snm > 50m', quoted for the shell; give several specs apart");
        };
        std::vector<std::string> sides(1);
        std::string relations;
        int depth = 0;
        for (std::size_t i = 0; i < text.size(); ++i) {
            const char c = text[i];
            depth += c == '(' || c == '{' ? 1 : c == ')' || c == '}' ? -1 : 0;
            if (depth == 0 && std::string_view("=&|?!").find(c) != std::string_view::npos)
                fail("is not a plain inequality");
            if (depth != 0 || (c != '<' && c != '>')) {
                sides.back() += c;
                continue;
            }
            if (i + 1 < text.size() && text[i + 1] == '=') ++i;
            relations += c;
            sides.emplace_back();
        }
        for (std::string& side : sides) {
            side = std::string(detail::trim(side));
            if (side.empty()) fail("lacks a side");
            static_cast<void>(Expression(side));  // A fault is then shown in the user's own text.
        }
        if (relations.empty()) fail("has no < or >");
        for (std::size_t i = 0; i < relations.size(); ++i) {
            const bool above = relations[i] == '>';
            specs.push_back({sides[i] + ' ' + relations[i] + ' ' + sides[i + 1],
                             '(' + sides[above ? i : i + 1] + ") - (" + sides[above ? i + 1 : i] + ')'});
            if (Expression(specs.back().margin).probes().empty()) fail("compares two constants");
        }
    }
    return specs;
}

}  // namespace fetkit::inline FETKIT_ISA
