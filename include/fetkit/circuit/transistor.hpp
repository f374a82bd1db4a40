#pragma once
/// A transistor as a circuit sees it, with its model's type erased: four terminals, one sample a lane.

#include <fetkit/circuit/binding.hpp>
#include <fetkit/circuit/elements/transistor_lanes.hpp>
#include <fetkit/model/network.hpp>
#include <fetkit/numeric/config.hpp>

#include <functional>
#include <memory>
#include <string_view>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

namespace detail {
class TransistorCharges;
}

/// A deck's transistor, ready for a circuit. make_transistor() builds one for any NetworkModel.
struct Transistor {
    std::string_view model{};           ///< The model's name.
    double polarity = 1.0;              ///< +1 for N, -1 for P.
    double area = 0.0;                  ///< Nominal gate area of all its copies [m^2].
    std::string_view gain_parameter{};  ///< The instance parameter that multiplies its mobility.
    std::vector<detail::VaryingValue> varying{};
    std::vector<Diagnostic> warnings{};
    std::function<std::unique_ptr<detail::TransistorLanes>(detail::SharedDevices&)> make_lanes{};
    std::function<std::shared_ptr<detail::TransistorCharges>()> make_charges{};  ///< Empty if bound for DC alone.
};

template <NetworkModel M>
[[nodiscard]] Transistor make_transistor(DeckDevice<M> device) {
    const auto shared = std::make_shared<const DeckDevice<M>>(std::move(device));
    const Device<M>& nominal = shared->nominal;
    const auto has = [&](std::string_view name) { return nominal.parameters.schema().find(name).has_value(); };
    return {
        M::name,
        nominal.get("type") < 0.0 ? -1.0 : 1.0,
        nominal.geometry.w * nominal.geometry.l * nominal.geometry.m * (has("mult") ? nominal.get("mult") : 1.0),
        has("factuo") ? "factuo" : "mulu0",
        shared->varying,
        shared->warnings,
        [shared](detail::SharedDevices& others) { return std::make_unique<detail::ModelLanes<M>>(shared, others); }};
}

namespace detail {

/// All that is slow to compile about a model in a circuit hangs on this one function; see models.hpp.
template <class M>
Transistor bind_transistor(const Netlist& netlist, const Element& element) {
    return make_transistor(bind_device(M{}, netlist, element));
}

}  // namespace detail
}  // namespace fetkit::inline FETKIT_ISA
