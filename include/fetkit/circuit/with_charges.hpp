#pragma once
/// Charges and noise for a deck's transistors. They are asked for, since they double what a program compiles:
///
///     const IsolatedDevice nmos("devices.cir", "x1", {}, with_charges());
///     const Circuit amplifier(read_deck("ota.cir"), with_charges());   // for measures such as @m1[cgg]

#include <fetkit/circuit/circuit.hpp>
#include <fetkit/circuit/elements/transistor_charges.hpp>
#include <fetkit/circuit/models.hpp>
#include <fetkit/circuit/transistor.hpp>
#include <fetkit/model/dynamic.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>

#include <type_traits>

namespace fetkit::inline FETKIT_ISA {

#ifdef FETKIT_EXTERN_KERNELS
extern template void detail::add_charges<Bsim3>(Transistor&, const Netlist&, const Element&);
extern template void detail::add_charges<Bsim4>(Transistor&, const Netlist&, const Element&);
extern template void detail::add_charges<CryoBsim4>(Transistor&, const Netlist&, const Element&);
extern template void detail::add_charges<Level1>(Transistor&, const Netlist&, const Element&);
extern template void detail::add_charges<Psp103>(Transistor&, const Netlist&, const Element&);
#endif

/// A deck's transistor on a model of your own, with its charges and noise: for CircuitOptions::transistor.
template <DynamicModel M>
[[nodiscard]] Transistor make_dynamic_transistor(const M& model, const Netlist& netlist, const Element& element) {
    Transistor transistor = make_transistor(bind_device(model, netlist, element));
    detail::add_charges<M>(transistor, netlist, element);
    return transistor;
}

/// `options` with the built-in models, charges and noise included. Values that only those read, such as an overlap
/// capacitance, then count among a circuit's variables, and switches that they do not implement are refused.
template <class Options = CircuitOptions>
[[nodiscard]] CircuitOptions with_charges(Options options = {}) {
    options.transistor = [](const Netlist& netlist, const Element& element) {
        Transistor transistor = builtin_transistor(netlist, element);
        detail::with_builtin_model(netlist, element, [&]<class M>(std::type_identity<M>) {
            detail::add_charges<M>(transistor, netlist, element);
        });
        return transistor;
    };
    return options;
}

}  // namespace fetkit::inline FETKIT_ISA
