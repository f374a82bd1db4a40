#pragma once

// A deck after reading: flat, with every name in lower case and every number a `Value`. It is plain data and knows no
// device equation.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <fetkit/io/text.hpp>
#include <fetkit/model/bias.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/text/source.hpp>
#include <fetkit/spice/typed/analysis.hpp>
#include <fetkit/spice/typed/measure.hpp>
#include <fetkit/spice/typed/stimulus.hpp>
#include <fetkit/spice/value.hpp>

namespace fetkit::inline FETKIT_ISA {

/// One `name=value` of an instance line or a card, in the deck's units: `Netlist::scale` is not applied.
struct NamedValue {
    std::string name;
    Value value;
    detail::Place place;
};

/// A `.model` as one or more elements see it: the chosen bin, with its expressions evaluated.
struct Card {
    std::string name;                    ///< With the bin's number, as in `nch.12`.
    std::string flat_name;               ///< Unique in the netlist; `format_deck` uses it.
    std::string type;                    ///< `nmos`, `pmos`, `psp103va`, `d`, ...
    std::vector<NamedValue> parameters;  ///< Each name once. A version such as 3.2.4 is the number 3.24.
    detail::Place place;
};

namespace detail {

/// The value called `name`, or null.
[[nodiscard]] inline const NamedValue* find_value(const std::vector<NamedValue>& values, std::string_view name) {
    const auto found = std::find_if(values.begin(), values.end(), [&](const NamedValue& v) { return v.name == name; });
    return found == values.end() ? nullptr : &*found;
}

/// Text that is kept for a simulator and never executed: each piece is its `text`, then its `value` if it has one.
struct TextPiece {
    std::string text;
    std::optional<Value> value;
};

/// An X line. Its elements, those of nested instances included, are `elements[first_element, end_element)`.
struct SubcircuitInstance {
    std::string name;  ///< `x1.x2`
    std::string subcircuit;
    std::vector<std::size_t> nodes;  ///< What its ports are connected to, in order.
    std::size_t first_element = 0;
    std::size_t end_element = 0;
    Place place;
};

/// One `v(node)=value` of a `.nodeset` or an `.ic`.
struct NodeValue {
    std::size_t node = 0;
    Value value;
};

/// A parameter whose zero switches variation off.
struct ZeroSwitch {
    std::string name{};  ///< Without its instance; empty for none.
    Place place{};       ///< Where it gets its value; nowhere if `DeckOptions::set` gives it.
    bool on_instance_line = false;
};

/// An analysis, `.meas`, `.ic` or `.options` line.
struct Directive {
    std::string keyword;  ///< `.tran`, `.meas` (also for `.measure`), `.options`, ...
    std::string name;     ///< What a `.meas` calls its result.
    std::vector<TextPiece> text;
    Place place;
    std::optional<spice::AnalysisLine> analysis{};
    std::optional<spice::MeasureLine> measure{};
    std::string refusal{};  ///< Why an analysis or a `.meas` is only text.
};

namespace spice {
struct NetlistOrigin;
}

}  // namespace detail

enum class ElementKind : std::uint8_t {
    resistor,        ///< R: `value` in ohms at the deck's temperature, never zero
    capacitor,       ///< C: open at DC; `value` in farads at the deck's temperature, unless there is a `refusal`
    inductor,        ///< L: a short at DC; `value` in henries, likewise
    voltage_source,  ///< V: nodes + and -; `value` is the DC voltage
    current_source,  ///< I: `value` flows from the first node through the source to the second
    vcvs,            ///< E: nodes +, -, control +, control -; `value` is the gain
    vccs,            ///< G: the same nodes; `value` in siemens, the current directed as for I
    mosfet,          ///< M, or N with a PSP card: nodes d, g, s, b; `card` and `parameters`
    unsupported,     ///< anything else; see `refusal`
    coupling,        ///< K: no nodes and no effect at DC; `value` is the coefficient between the inductors `coupled`
};

namespace detail {

/// Whether its value plays no part at DC.
[[nodiscard]] inline bool is_reactive(ElementKind kind) {
    return kind == ElementKind::capacitor || kind == ElementKind::inductor || kind == ElementKind::coupling;
}

/// What an R line and its model say that DC has no use for.
struct ResistorBeyondDc {
    Value temperature{};  ///< `dtemp` [K], or with `is_celsius` its own `temp`.
    bool is_celsius = false;
    bool noisy = true;
    bool flickers = false;      ///< Its model has a `kf`.
    bool has_ac_value = false;  ///< `ac=`
};

}  // namespace detail

struct Element {
    ElementKind kind = ElementKind::unsupported;
    char letter = ' ';                    ///< The first letter of its line; blank for a port's z0, which has none.
    std::string name;                     ///< With the instances that hold it: `x1.x2.m1`.
    std::vector<std::size_t> nodes;       ///< Indices into `Netlist::nodes`.
    Value value;                          ///< Of one copy.
    std::vector<NamedValue> parameters;   ///< A transistor's instance parameters, each name once, without `m`.
    double multiplier = 1.0;              ///< Copies in parallel: its own `m` times those of the instances around it.
    std::optional<std::size_t> card;      ///< Index into `Netlist::cards`.
    std::string refusal;                  ///< Why it is unsupported, has no value beyond DC, or cannot be written back.
    std::vector<detail::TextPiece> tail;  ///< The rest of its line for a simulator: a waveform, a capacitance, ...
    detail::Place place;
    bool off = false;  ///< A transistor whose line says that it starts off.
    /// `ic=`: a capacitor's voltage, an inductor's current, or a transistor's Vds, Vgs and Vbs as far as they are
    /// given.
    std::vector<Value> initial_condition{};
    std::optional<detail::spice::Stimulus> stimulus{};  ///< Of a V or I with `ac`, a waveform or a port.
    Value value_factor{1.0};  ///< What a resistor's temperature and `scale` make of the resistance on its line.
    std::vector<std::string> coupled{};  ///< The two names on a K line, as `Element::name`.
    detail::ResistorBeyondDc resistor{};
};

enum class VariableKind : std::uint8_t {
    global,  ///< One draw a sample: in a top-level `.param` or `.model`.
    local,   ///< One draw a sample and instance: in a subcircuit or on an instance line.
};

/// One call of a random function. Whatever its law, it is driven by one standard normal number.
struct DeckVariable {
    std::string name;  ///< Unique: `mc_toxe`, `m1.delvto`, `x1.vth0`.
    VariableKind kind = VariableKind::local;
    detail::Place place;
    detail::ZeroSwitch off_by{};  ///< Of an idle variable; `count_variables` sums them up.
};

struct Netlist {
    std::string title;
    std::vector<std::string> nodes = {"0"};  ///< Node 0 is ground; those inside an instance read `x1.mid`.
    std::vector<Element> elements;
    std::vector<detail::SubcircuitInstance> instances;
    std::vector<Card> cards;  ///< Elements that see the same values share one.
    std::vector<detail::NodeValue> nodesets;
    std::vector<detail::Directive> directives;

    double temperature = room_temperature;          ///< [K]
    double nominal_temperature = room_temperature;  ///< `.option tnom` [K], for cards that give none.
    double gmin = 1e-12;                            ///< `.option gmin` [S]
    bool gmin_given = false;                        ///< Whether the deck says so, or it is the default.
    double scale = 1.0;                             ///< `.option scale`: metres per unit of instance lengths.
    bool depends_on_temperature = false;  ///< Some value was worked out at `temperature`; read again for another.

    detail::Program program;                     ///< From one standard normal a variable to the slots of all values.
    std::vector<DeckVariable> variables;         ///< The program's inputs, in order.
    std::vector<DeckVariable> idle_variables;    ///< Reached, but switched off or without effect on any value.
    std::vector<DeckVariable> frozen_variables;  ///< Held at nominal by `DeckOptions::vary`.

    std::vector<Diagnostic> warnings;
    detail::Sources sources;

    std::vector<detail::NodeValue> initial_voltages{};  ///< `.ic`: each node once, with the last value given for it.
    bool bin_by_finger = true;                          ///< `.option wnflag`: bins are chosen by W / nf, not by W.
    std::shared_ptr<const detail::spice::NetlistOrigin> origin{};  ///< Its parsed deck and options, for other settings.

    /// The deck, then every file that it includes.
    [[nodiscard]] std::vector<std::filesystem::path> files() const { return sources.paths(); }

    /// Where an element, card, value or variable stands, from its `place`.
    [[nodiscard]] SourceLocation locate(detail::Place place) const { return sources.locate(place); }

    /// The node of that name in any letter case; `gnd` is 0.
    [[nodiscard]] std::optional<std::size_t> find_node(std::string_view name) const {
        const std::string lower = detail::to_lower(name);
        if (lower == "gnd") return 0;
        const auto found = std::find(nodes.begin(), nodes.end(), lower);
        if (found == nodes.end()) return std::nullopt;
        return static_cast<std::size_t>(found - nodes.begin());
    }

    /// The element called `x1.v1` or, as ngspice has it, `v.x1.v1`, in any letter case.
    [[nodiscard]] std::optional<std::size_t> find_element(std::string_view name) const {
        const std::string lower = detail::to_lower(name);
        for (std::size_t i = 0; i < elements.size(); ++i) {
            const Element& element = elements[i];
            if (element.name == lower || element.letter + ("." + element.name) == lower) return i;
        }
        return std::nullopt;
    }
};

namespace detail {

/// The X instance of that name in any letter case, or null.
[[nodiscard]] inline const SubcircuitInstance* find_instance(const Netlist& netlist, std::string_view name) {
    const std::string lower = to_lower(name);
    for (const SubcircuitInstance& instance : netlist.instances) {
        if (instance.name == lower) return &instance;
    }
    return nullptr;
}

/// @throws InputError, by name and place, if `element` cannot be part of a DC solution.
inline void require_supported(const Netlist& netlist, const Element& element) {
    if (element.kind != ElementKind::unsupported) return;
    throw InputError(netlist.locate(element.place), "'" + element.name + "' is not supported: " + element.refusal,
                     "build the circuit from M, R, C, L, V, I, E and G elements with plain values");
}

[[nodiscard]] inline std::vector<std::string> variable_names(const Netlist& netlist) {
    std::vector<std::string> names;
    for (const DeckVariable& variable : netlist.variables) names.push_back(variable.name);
    return names;
}

/// `nch` for the bin `nch.12`; any other name as it is.
[[nodiscard]] inline std::string_view without_bin(std::string_view name) {
    const std::size_t dot = name.find_last_not_of("0123456789");
    return dot != std::string_view::npos && dot > 0 && dot + 1 < name.size() && name[dot] == '.' ? name.substr(0, dot)
                                                                                                 : name;
}

/// For each card, whether an element has it.
[[nodiscard]] inline std::vector<bool> used_cards(const Netlist& netlist) {
    std::vector<bool> used(netlist.cards.size());
    for (const Element& element : netlist.elements) {
        if (element.card) used[*element.card] = true;
    }
    return used;
}

}  // namespace detail
}  // namespace fetkit::inline FETKIT_ISA
