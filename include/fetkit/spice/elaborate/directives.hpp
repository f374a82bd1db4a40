#pragma once

// The dot lines that define nothing: settings, which are applied, and analyses and measures, which are kept
// as text and typed.

#include <algorithm>
#include <cstddef>
#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <fetkit/model/bias.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/directives/typing.hpp>
#include <fetkit/spice/elaborate/kept_text.hpp>
#include <fetkit/spice/elaborate/reading.hpp>
#include <fetkit/spice/elaborate/scope.hpp>
#include <fetkit/spice/elaborate/value_reader.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

enum class DirectiveKind : std::uint8_t { unknown, setting, node_values, kept, ignored };

[[nodiscard]] inline DirectiveKind classify_directive(std::string_view keyword) {
    if (is_one_of(keyword, {".option", ".options", ".opt", ".temp", ".global", ".title"}))
        return DirectiveKind::setting;
    if (is_one_of(keyword, {".nodeset", ".ic"})) return DirectiveKind::node_values;
    if (is_one_of(keyword, {".op", ".dc", ".ac", ".tran", ".noise", ".tf", ".sens", ".pz", ".disto", ".sp", ".pss",
                            ".four", ".meas", ".measure", ".save", ".print"})) {
        return DirectiveKind::kept;
    }
    if (is_one_of(keyword, {".plot", ".probe", ".width", ".csparam", ".protect", ".prot", ".unprotect", ".unprot",
                            ".backanno", ".graph"})) {
        return DirectiveKind::ignored;
    }
    return DirectiveKind::unknown;
}

class Directives {
public:
    explicit Directives(Reading& reading) : reading_(reading), netlist_(reading.netlist) {}

    /// Applies the top level's settings, wherever they stand: all elements depend on them.
    void apply_settings(Scope& top) {
        for (Statement* const statement : top.directives) {
            const std::string keyword = keyword_of(statement->raw());
            if (classify_directive(keyword) != DirectiveKind::setting) continue;
            if (keyword == ".title") {
                netlist_.title = trim(split_lines(statement->raw()).front().substr(keyword.size()));
            } else if (keyword == ".temp") {
                read_temp(top, *statement);
            } else if (keyword == ".global") {
                for (const Field& field : std::span(statement->fields()).subspan(1)) {
                    reading_.global_nodes.insert(field.value.text);
                }
            } else {
                read_options(top, *statement);
            }
        }
        netlist_.temperature =
            reading_.options.temperature.value_or(temp_.value_or(option_temp_.value_or(room_temperature)));
    }

    /// Reads the other directives of a scope.
    void read(Scope& scope) {
        for (Statement* const statement : scope.directives) {
            const std::string keyword = keyword_of(statement->raw());
            const DirectiveKind kind = classify_directive(keyword);
            if (kind == DirectiveKind::node_values) {
                read_node_values(scope, *statement, keyword);
            } else if (kind == DirectiveKind::kept && scope.parent == nullptr) {
                keep(scope, *statement, keyword);
            } else if (keyword == ".step") {
                reading_.warn(statement->place(), "step", ".step is passed over", "run once a value, with --set");
            } else if (kind == DirectiveKind::unknown) {
                reading_.fail(statement->place(), quote(keyword) + " is not a supported directive here",
                              "check its spelling, or make it a comment with *");
            } else if (scope.parent != nullptr && kind != DirectiveKind::ignored) {
                reading_.warn(statement->place(), "nested", keyword + " inside a subcircuit is passed over",
                              "move it to the top level");
            }
        }
    }

    /// Once all nodes are known.
    void finish(Scope& top) {
        type_directives(reading_, top, kept_, resolved_);
        netlist_.nodesets = at_nodes(nodesets_);
        const std::vector<NodeValue> given = at_nodes(initial_voltages_);
        std::vector<std::size_t> last(netlist_.nodes.size());
        for (std::size_t i = 0; i < given.size(); ++i) last[given[i].node] = i;
        for (std::size_t i = 0; i < given.size(); ++i) {
            if (last[given[i].node] == i) netlist_.initial_voltages.push_back(given[i]);
        }
    }

private:
    std::vector<NodeValue> at_nodes(const std::vector<NamedValue>& by_name) {
        std::vector<NodeValue> values;
        for (const NamedValue& given : by_name) {
            if (reading_.has_node(given.name)) {
                values.push_back({reading_.node_index(given.name, given.place), given.value});
            } else {
                reading_.warn(given.place, "node", "there is no node " + quote(given.name) + "; it is passed over",
                              "check its spelling; a node inside an instance is called x1.name");
            }
        }
        return values;
    }

    ValueReader reader(Scope& scope, std::string_view parameter) {
        return {reading_, {&scope, scope.prefix, parameter, kind_of(scope)}};
    }

    /// [K]
    double temperature(Scope& top, Token text) {
        if (parse_spice_number(text.text) && text.text.ends_with('k')) {
            reading_.fail(text.place, "a deck's temperature is in Celsius, and K is the suffix for a thousand",
                          "subtract 273.15, or use --temp " + std::string(text.text));
        }
        const double kelvin = reader(top, "temp").constant(text) + zero_celsius;
        if (kelvin > 0.0) return kelvin;
        reading_.fail(text.place, "this temperature is not above absolute zero", "give it in Celsius");
    }

    void read_temp(Scope& top, Statement& statement) {
        const std::vector<Field>& fields = statement.fields();
        const std::size_t first = fields.front().is_word() ? 1 : 0;  // `.temp=27` is one field.
        if (fields.size() <= first) reading_.fail(statement.place(), ".temp has no value", "write .temp 27");
        temp_ = temperature(top, fields[first].value);
        if (fields.size() > first + 1) {
            reading_.warn(fields[first + 1].place(), "temp", "only the first value of .temp is used",
                          "give one temperature in Celsius, with a decimal point");
        }
    }

    double positive(Scope& top, const Field& field, bool or_zero) {
        const double value = reader(top, field.name.text).constant(field.value);
        if (value > 0.0 || (or_zero && value == 0.0)) return value;
        reading_.fail(field.place(), quote(field.name.text) + " is " + format_number(value), "give a positive value");
    }

    void read_scale(Scope& top, const Field& field) {
        const double scale = positive(top, field, false);
        if (!scale_given_) netlist_.scale = scale;
        scale_given_ = true;
        if (scale == netlist_.scale) return;
        reading_.warn(field.place(), "scale",
                      "the scale was set before; as in ngspice the first, " + format_number(netlist_.scale) + ", holds",
                      "remove one of the two");
    }

    void read_options(Scope& top, Statement& statement) {
        KeptText kept(reading_, statement.place());
        for (const Field& field : std::span(statement.fields()).subspan(1)) {
            const std::string_view name = field.name.text;
            if (field.is_word() && is_one_of(field.value.text, {"scale", "temp", "tnom", "gmin"})) {
                reading_.fail(field.place(), quote(field.value.text) + " has no value", "write name=value");
            } else if (name == "scale") {
                read_scale(top, field);
            } else if (name == "temp") {
                option_temp_ = temperature(top, field.value);
            } else if (name == "tnom") {
                netlist_.nominal_temperature = temperature(top, field.value);
            } else if (name == "gmin") {
                netlist_.gmin = positive(top, field, true);
                netlist_.gmin_given = true;
            } else if (name == "wnflag") {
                netlist_.bin_by_finger = positive(top, field, true) != 0.0;
            } else if (is_one_of(name, {"defl", "defw", "defad", "defas", "defm", "scalm", "rshunt", "gshunt"})) {
                if (positive(top, field, true) == (name == "scalm" || name == "defm" ? 1.0 : 0.0)) continue;
                reading_.fail(field.place(), "the option " + quote(name) + " is not supported",
                              "remove it, and write what it stands for on the element lines");
            } else if (field.value.text != "parser") {  // Xyce's name for the group that `scale` is in.
                kept.add(field.is_word() ? " " : ' ' + std::string(name) + '=');
                add_resolved(kept, top, field.value, !field.is_word());
            }
        }
        std::vector<TextPiece> text = kept.take();
        if (text.empty()) return;
        text.front().text.insert(0, ".options");
        netlist_.directives.push_back({".options", {}, std::move(text), statement.place()});
    }

    void read_node_values(Scope& scope, Statement& statement, const std::string& keyword) {
        KeptText kept(reading_, statement.place());
        kept.add(keyword);
        for (const Field& field : std::span(statement.fields()).subspan(1)) {
            const std::string_view name = field.name.text;
            const std::size_t open = name.find('(');
            if (open == std::string_view::npos || trim(name.substr(0, open)) != "v") {
                reading_.fail(field.place(), "this is not the voltage of a node",
                              "write " + keyword + " v(node)=value");
            }
            const std::string node = reading_.flat_node(scope, trim(name.substr(open + 1, name.size() - open - 2)));
            const Value value = reader(scope, name).number(field.value);
            (keyword == ".ic" ? initial_voltages_ : nodesets_).push_back({node, value, field.place()});
            kept.add(" v(" + node + ")=");
            kept.add(value);
        }
        if (keyword == ".ic") netlist_.directives.push_back({keyword, {}, kept.take(), statement.place()});
    }

    /// Adds a group in braces or quotes with its parameters resolved, a parameter's name as its value where
    /// `may_be_parameter`, and anything else as it is.
    void add_resolved(KeptText& kept, Scope& top, Token word, bool may_be_parameter, bool keep_quotes = false) {
        const bool group = word.text.starts_with('{') || word.text.starts_with('\'');
        if (group || (may_be_parameter && top.defines(word.text))) {
            try {
                Context context{&top, {}, {}, VariableKind::global};
                context.keeps_unknown_names = true;
                const Value value = ValueReader(reading_, context).evaluate(word);
                resolved_[{word.text.data(), word.text.size()}] = value;
                const bool quoted = keep_quotes || reading_.is_behavioural(value);
                kept.add(quoted ? "'" : "");
                kept.add(value, "", "");
                kept.add(quoted ? "'" : "");
                return;
            } catch (const InputError& error) {
                reading_.count_fault(error);  // It may be the simulator's own language; if not, that will say so.
            }
        }
        kept.add(word.text);
    }

    void keep(Scope& top, Statement& statement, const std::string& keyword) {
        const Token line = statement.text();
        const std::string_view text = line.text;
        const bool measure = keyword.starts_with(".meas");
        const bool takes_numbers = keyword == ".tran" || keyword == ".ac";
        KeptText kept(reading_, statement.place());
        std::vector<std::string_view> words;
        char before = ' ';
        for (std::size_t at = 0; (at = text.find_first_not_of(' ', at)) != std::string_view::npos;) {
            if (at > 0 && text[at - 1] == ' ') kept.add(" ");
            const bool group = text[at] == '{' || text[at] == '\'';
            std::size_t end =
                group ? text.find(text[at] == '{' ? '}' : '\'', at + 1) : text.find_first_of(" =(),{'", at);
            end = end == std::string_view::npos ? text.size() : group || end == at ? end + 1 : end;
            const Token word = line.part(at, end - at);
            const bool is_call = end < text.size() && text[end] == '(';
            add_resolved(kept, top, word, !is_call && (before == '=' || takes_numbers), before == '(');
            if (words.size() < 3) words.push_back(word.text);
            before = text[end - 1];
            at = end;
        }
        kept_.emplace_back(netlist_.directives.size(), &statement);
        netlist_.directives.push_back({measure ? ".meas" : keyword,
                                       std::string(measure && words.size() == 3 ? words[2] : ""), kept.take(),
                                       statement.place()});
    }

    Reading& reading_;
    Netlist& netlist_;
    KeptDirectives kept_;
    ResolvedWords resolved_;
    std::vector<NamedValue> nodesets_;
    std::vector<NamedValue> initial_voltages_;
    std::optional<double> temp_;  ///< [K]
    std::optional<double> option_temp_;
    bool scale_given_ = false;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
