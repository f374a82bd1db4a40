// From a model card to a current: one transistor of the bundled cell, at one bias and then a pack of biases at once.

#include <fetkit/bsim.hpp>
#include <fetkit/circuit/binding.hpp>
#include <fetkit/spice.hpp>

#include <iostream>

int main() {
    using namespace fetkit;
    const Netlist deck = read_deck(FETKIT_SOURCE_DIR "/examples/decks/sram6t.cir");
    Device<Bsim4> nmos = bind_device(Bsim4{}, deck, deck.elements[deck.find_element("mpdl").value()]).nominal;
    nmos.set("w", 1e-6).set("temperature", 358.15);

    const auto prepared = nmos.prepare();
    std::cout << "Id = " << prepared.evaluate(Bias<>{.vg = 1.1, .vd = 1.1}).id << " A\n";

    const Pack vg = Pack::generate([](std::size_t k) { return 1.1 * static_cast<double>(k) / (Pack::size - 1); });
    const Pack id = prepared.evaluate(Bias<Pack>{.vg = vg, .vd = 1.1}).id;
    for (std::size_t k = 0; k < Pack::size; ++k) std::cout << vg[k] << " V\t" << id[k] << " A\n";
}
