#pragma once
/// Which built-in model a card asks for.
///
/// Each model's circuit kernel is slow to compile. A program of several source files can do that once: define
/// FETKIT_EXTERN_KERNELS everywhere, and link the files of examples/kernels.

#include <fetkit/circuit/transistor.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/card_level.hpp>
#include <fetkit/spice/netlist.hpp>

#ifndef FETKIT_EXTERN_KERNELS
#include <fetkit/devices/bsim/bsim3.hpp>
#include <fetkit/devices/bsim/bsim4.hpp>
#include <fetkit/devices/bsim/cryo/model.hpp>
#include <fetkit/devices/psp/psp103/model.hpp>
#endif
// Level 1 is quick to compile, so FETKIT_EXTERN_KERNELS alone asks for no kernel of it.
#ifndef FETKIT_COMPILED
#include <fetkit/devices/level1/model.hpp>
#endif

#include <string>
#include <type_traits>

namespace fetkit::inline FETKIT_ISA {

#ifdef FETKIT_EXTERN_KERNELS
struct Bsim3;
struct Bsim4;
struct CryoBsim4;
struct Psp103;
extern template Transistor detail::bind_transistor<Bsim3>(const Netlist&, const Element&);
extern template Transistor detail::bind_transistor<Bsim4>(const Netlist&, const Element&);
extern template Transistor detail::bind_transistor<CryoBsim4>(const Netlist&, const Element&);
extern template Transistor detail::bind_transistor<Psp103>(const Netlist&, const Element&);
#endif
#ifdef FETKIT_COMPILED
struct Level1;
extern template Transistor detail::bind_transistor<Level1>(const Netlist&, const Element&);
#endif

namespace detail {

enum class ModelFamily { bsim3, bsim4, cryo_bsim4, psp103, level1 };

/// Throws InputError for a card of any other kind.
[[nodiscard]] inline ModelFamily model_family(const Netlist& netlist, const Card& card) {
    const bool by_level = card.type == "nmos" || card.type == "pmos";
    const NamedValue* const given = find_value(card.parameters, "level");
    const double level = ngspice_level(card);
    if (by_level && (level == 14.0 || level == 54.0)) {
        return find_value(card.parameters, "tcold") != nullptr ? ModelFamily::cryo_bsim4 : ModelFamily::bsim4;
    }
    if (by_level && (level == 8.0 || level == 49.0)) return ModelFamily::bsim3;
    if (by_level && level == 1.0) {
        if (!reads_as_bsim(card)) return ModelFamily::level1;
        throw InputError(netlist.locate(given != nullptr ? given->place : card.place),
                         "model '" + card.name + "' has BSIM's parameters, but is of level 1" +
                             (given != nullptr ? "" : " since it gives none"),
                         "give level=49 for BSIM3 or level=54 for BSIM4, or write vto and kp for level 1");
    }
    if (by_level ? level == 103.0 : card.type.starts_with("psp103") || card.type.starts_with("pspnqs103")) {
        if (card.type.find("103t") == std::string::npos) return ModelFamily::psp103;  // psp103t has self-heating.
    }
    const std::string kind = by_level ? "level " + format_number(level) : "type " + card.type;
    throw InputError(netlist.locate(by_level && given != nullptr ? given->place : card.place),
                     "model '" + card.name + "' is of " + kind + ", which is not implemented",
                     "use a BSIM4 (level 14 or 54), BSIM3v3 (level 8, 49 or 53; 7 or 9 if its parameters are BSIM3's), "
                     "PSP 103 or level 1 card");
}

/// Calls `use` with the std::type_identity of the model that the transistor's card asks for.
template <class Use>
auto with_builtin_model(const Netlist& netlist, const Element& element, const Use& use) {
    switch (model_family(netlist, netlist.cards.at(element.card.value()))) {
        case ModelFamily::bsim3:
            return use(std::type_identity<Bsim3>{});
        case ModelFamily::bsim4:
            return use(std::type_identity<Bsim4>{});
        case ModelFamily::cryo_bsim4:
            return use(std::type_identity<CryoBsim4>{});
        case ModelFamily::level1:
            return use(std::type_identity<Level1>{});
        case ModelFamily::psp103:
            break;
    }
    return use(std::type_identity<Psp103>{});
}

}  // namespace detail

/// A deck's transistor on the built-in model that its card asks for.
[[nodiscard]] inline Transistor builtin_transistor(const Netlist& netlist, const Element& element) {
    return detail::with_builtin_model(netlist, element, [&]<class M>(std::type_identity<M> /*model*/) {
        return detail::bind_transistor<M>(netlist, element);
    });
}

}  // namespace fetkit::inline FETKIT_ISA
