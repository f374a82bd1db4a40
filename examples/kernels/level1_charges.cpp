// The charges and noise of Level1 in a circuit; see <fetkit/circuit/with_charges.hpp>.

#include <fetkit/circuit/elements/transistor_charges.hpp>
#include <fetkit/devices/level1/model.hpp>

template void fetkit::detail::add_charges<fetkit::Level1>(Transistor&, const Netlist&, const Element&);
