// The charges and noise of Psp103 in a circuit; see <fetkit/circuit/with_charges.hpp>.

#include <fetkit/circuit/elements/transistor_charges.hpp>
#include <fetkit/devices/psp/psp103/model.hpp>

template void fetkit::detail::add_charges<fetkit::Psp103>(Transistor&, const Netlist&, const Element&);
