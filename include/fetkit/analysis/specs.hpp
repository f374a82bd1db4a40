#pragma once
/// Specs say what passes: "read_snm > 50m", "abs(v(out) - 0.6) <= 10m", "1u < i(vout) < 2u".

#include <fetkit/io/text.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/expression.hpp>

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// One comparison. A sample fails when its margin is below zero, or is zero and the comparison is strict.
struct Spec {
    std::string text;          ///< Its name in results: "read_snm > 50m", for `>=` as well.
    std::string margin;        ///< The measure that is negative where it fails: "(read_snm) - (50m)".
    bool strict = false;       ///< `>` or `<`, not `>=` or `<=`.
    std::string comparison{};  ///< As `text`, but with any `=`: "read_snm >= 50m".
    std::string measure{};     ///< What it limits: "read_snm"; `margin` if neither side is a constant.
};

namespace detail {

[[nodiscard]] inline Spec compare(const std::string& left, const std::string& relation, const std::string& right) {
    const bool above = relation.front() == '>';
    const std::string margin = '(' + (above ? left : right) + ") - (" + (above ? right : left) + ')';
    const auto constant = [](const std::string& side) { return Expression(side).probes().empty(); };
    return {.text = left + ' ' + relation.front() + ' ' + right,
            .margin = margin,
            .strict = relation.size() == 1,
            .comparison = left + ' ' + relation + ' ' + right,
            .measure = constant(right)  ? left
                       : constant(left) ? right
                                        : margin};
}

}  // namespace detail

/// A chain gives one Spec for each of its comparisons. Throws InputError for a text that compares nothing.
[[nodiscard]] inline std::vector<Spec> parse_specs(const std::vector<std::string>& texts) {
    std::vector<Spec> specs;
    for (const std::string& text : texts) {
        const auto fail = [&](const std::string& cause) {
            throw InputError("the spec '" + text + "' " + cause,
                             "say what passes, as in 'read_snm > 50m', quoted for the shell; give several specs apart");
        };
        std::vector<std::string> sides(1);
        std::vector<std::string> relations;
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
            relations.emplace_back(1, c);
            if (i + 1 < text.size() && text[i + 1] == '=') relations.back() += text[++i];
            sides.emplace_back();
        }
        for (std::string& side : sides) {
            side = std::string(detail::trim(side));
            if (side.empty()) fail("lacks a side");
            static_cast<void>(Expression(side));  // A fault is then shown in the user's own text.
        }
        if (relations.empty()) fail("has no < or >");
        for (std::size_t i = 0; i < relations.size(); ++i) {
            specs.push_back(detail::compare(sides[i], relations[i], sides[i + 1]));
            if (Expression(specs.back().margin).probes().empty()) fail("compares two constants");
        }
    }
    for (Spec& spec : specs) {  // 'x >= 0' beside 'x > 0' needs a name of its own.
        const auto namesake = [&](const Spec& other) { return other.strict && other.text == spec.text; };
        if (std::any_of(specs.begin(), specs.end(), namesake)) spec.text = spec.comparison;
    }
    return specs;
}

}  // namespace fetkit::inline FETKIT_ISA
