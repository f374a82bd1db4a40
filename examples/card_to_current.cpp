// From a model card to a current: a transistor of the bundled library, at one bias and then a pack of biases at once.

#include <fetkit/fetkit.hpp>

#include <iostream>

int main() {
    using namespace fetkit;
    Device<Bsim4> nmos =
        load_device<Bsim4>(FETKIT_SOURCE_DIR "/examples/decks/generic65.lib", "", "nch", {.w = 1e-6, .l = 65e-9});
    nmos.set("temperature", 358.15);

    const auto prepared = nmos.prepare();
    const auto point = prepared.operating_point({.vg = 1.1, .vd = 1.1});
    std::cout << "Id = " << point.id() << " A, gm = " << point.gm() << " S\n";

    const Pack vg = Pack::generate([](std::size_t k) { return 1.1 * static_cast<double>(k) / (Pack::size - 1); });
    const Pack id = prepared.evaluate(Bias<Pack>{.vg = vg, .vd = 1.1}).id;
    for (std::size_t k = 0; k < Pack::size; ++k) std::cout << vg[k] << " V\t" << id[k] << " A\n";
}
