#pragma once
/// V and I, and the linear E and G.

#include <fetkit/circuit/elements/equation_element.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>

#include <array>

namespace fetkit::inline FETKIT_ISA::detail {

inline constexpr ElementType voltage_source{
    .takes = [](const Element& element, Regime /*regime*/) { return element.kind == ElementKind::voltage_source; },
    .layout = {.role = ElementRole::fixed_voltage, .paths = first_pair},
    .voltage = [](const Element& element) { return element.value; }};

/// What the other three share: one value on their line.
template <ElementKind Kind>
struct PlainSource {
    static bool takes(const Element& element, Regime /*regime*/) { return element.kind == Kind; }
    static std::array<Value, 1> values(const Netlist& /*netlist*/, const Element& element) { return {element.value}; }
};

struct CurrentSource : PlainSource<ElementKind::current_source> {
    static constexpr ElementLayout layout{.branches = first_pair};

    template <Real T>
    static std::array<Flow<T>, 1> flows(const std::array<Pack, 1>& amperes, const std::array<T, 0>& /*ports*/) {
        return {{{.current = amperes[0]}}};
    }
};

struct Transconductor : PlainSource<ElementKind::vccs> {
    /// It counts as a path, since it may be controlled by its own voltage, directly or as in a gyrator.
    static constexpr ElementLayout layout{.ports = second_pair, .branches = first_pair, .paths = first_pair};

    template <Real T>
    static std::array<Flow<T>, 1> flows(const std::array<Pack, 1>& siemens, const std::array<T, 1>& control) {
        return {{{.current = siemens[0] * control[0]}}};
    }
};

struct VoltageAmplifier : PlainSource<ElementKind::vcvs> {
    static constexpr std::array<Between, 2> both_pairs{{{0, 1}, {2, 3}}};
    static constexpr ElementLayout layout{
        .role = ElementRole::controlled_voltage, .ports = both_pairs, .branches = first_pair, .paths = first_pair};

    template <Real T>
    static std::array<Flow<T>, 1> flows(const std::array<Pack, 1>& gain, const std::array<T, 2>& ports) {
        return {{{.current = ports[0] - gain[0] * ports[1]}}};
    }
};

}  // namespace fetkit::inline FETKIT_ISA::detail
