#pragma once

// The names that a block defines. As in ngspice, the last `.param` or `.func` of a name holds, and the first `.subckt`
// or `.model`.

#include <algorithm>
#include <cstddef>
#include <string_view>
#include <unordered_map>
#include <vector>

#include <fetkit/io/text.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>
#include <fetkit/spice/text/outline.hpp>
#include <fetkit/spice/text/source.hpp>
#include <fetkit/spice/text/statement.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

/// A parameter or a function.
struct Formula {
    Token name;
    Token text;
    std::vector<std::string_view> arguments;
    std::size_t order = 0;
};

template <class T>
using ByName = std::unordered_map<std::string_view, T>;

template <class T>
void append_names(std::vector<std::string_view>& names, const ByName<T>& table) {
    for (const auto& entry : table) names.push_back(entry.first);
}

[[nodiscard]] inline bool looks_random(std::string_view text) {
    return text.find("gauss") != std::string_view::npos || text.find("unif") != std::string_view::npos;
}

/// Whether `text` itself has a call of `agauss`, `gauss`, `aunif`, `unif`, or `limit` with two arguments.
[[nodiscard]] inline bool calls_random_function(std::string_view text) {
    for (std::size_t open = text.find('('); open != text.npos; open = text.find('(', open + 1)) {
        std::size_t end = open;
        while (end > 0 && text[end - 1] == ' ') --end;
        std::size_t start = end;
        while (start > 0 && continues_name(text[start - 1])) --start;
        const std::string_view name = text.substr(start, end - start);
        if (is_one_of(name, {"agauss", "gauss", "aunif", "unif"})) return true;
        if (name != "limit") continue;
        std::size_t commas = 0;
        for (std::size_t at = open + 1, depth = 1; at < text.size() && depth > 0; ++at) {
            if (text[at] == '(') ++depth;
            if (text[at] == ')') --depth;
            if (text[at] == ',' && depth == 1) ++commas;
        }
        if (commas == 1) return true;
    }
    return false;
}

/// Whether a word on a `.subckt` or X line only announces the parameters.
[[nodiscard]] inline bool announces_parameters(std::string_view word) { return word == "params:" || word == "param:"; }

class Definitions {
public:
    ByName<Formula> parameters;
    ByName<Formula> functions;
    ByName<std::vector<Statement*>> models;  ///< Every definition of each name, in order.
    ByName<std::vector<Statement*>> bins;    ///< By the name without the number.
    ByName<std::vector<const Subcircuit*>> subcircuits;
    std::vector<Token> ports;
    std::vector<std::string_view> random_parameters;

    void add_header(Statement& header, const Sources& sources) {
        const std::vector<Field>& fields = header.fields();
        for (std::size_t i = 2; i < fields.size(); ++i) {
            if (!fields[i].is_word()) {
                add_assignment(fields[i], header.order());
            } else if (!parameters.empty()) {
                fail_stray(fields[i], sources);
            } else if (!announces_parameters(fields[i].value.text)) {
                ports.push_back(fields[i].value);
            }
        }
    }

    void add_block(const Block& block, const Sources& sources) {
        for (Statement* statement : block.parameters) {
            if (keyword_of(statement->raw()) == ".func") {
                add_func(*statement, sources);
                continue;
            }
            const std::vector<Field>& fields = statement->fields();
            for (std::size_t i = 1; i < fields.size(); ++i) {
                if (fields[i].is_word()) fail_stray(fields[i], sources);
                add_assignment(fields[i], statement->order());
            }
        }
        for (Statement* model : block.models) {
            const std::string_view name = model->name().text;
            std::vector<Statement*>& same_name = models[name];
            same_name.push_back(model);
            if (same_name.size() == 1 && without_bin(name) != name) bins[without_bin(name)].push_back(model);
        }
        for (const Subcircuit* subcircuit : block.subcircuits) {
            subcircuits[subcircuit->header->name().text].push_back(subcircuit);
        }
    }

private:
    [[noreturn]] static void fail_stray(const Field& word, const Sources& sources) {
        sources.fail(word.place(), quote(word.value.text) + " is not part of an assignment",
                     "write name=value, with a decimal point and no blank before a suffix");
    }

    static void define(ByName<Formula>& table, const Formula& formula) {
        Formula& entry = table[formula.name.text];
        if (formula.order >= entry.order) entry = formula;
    }

    /// @param head  `f(a, b)`
    void add_function(Token head, Token body, std::size_t order) {
        const std::size_t open = head.text.find('(');
        Formula function{{trim(head.text.substr(0, open)), head.place}, body, {}, order};
        constexpr std::string_view gaps = "(, )";
        for (std::size_t at = head.text.find_first_not_of(gaps, open); at != std::string_view::npos;) {
            const std::size_t end = head.text.find_first_of(gaps, at);
            function.arguments.push_back(head.text.substr(at, end - at));
            at = head.text.find_first_not_of(gaps, end);
        }
        define(functions, function);
    }

    /// `.func f(a, b) body`, with or without `=`.
    void add_func(Statement& statement, const Sources& sources) {
        const Token line = statement.text();
        const std::size_t start = statement.name().place.offset - line.place.offset;
        const std::size_t close = line.text.find(')', start);
        const std::size_t body = close == std::string_view::npos ? close : line.text.find_first_not_of(" =", close + 1);
        if (body == std::string_view::npos || line.text.find('(', start) > close) {
            sources.fail(line.place, "this .func lacks its arguments or its body",
                         "write .func name(a, b) {expression}");
        }
        add_function(line.part(start, close + 1 - start), line.part(body), statement.order());
    }

    void add_assignment(const Field& field, std::size_t order) {
        if (field.name.text.ends_with(')')) {
            add_function(field.name, field.value, order);
            return;
        }
        define(parameters, {field.name, field.value, {}, order});
        if (looks_random(field.value.text)) random_parameters.push_back(field.name.text);
    }
};

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
