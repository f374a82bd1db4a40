// The charges and noise of Bsim3 in a circuit; see <fetkit/circuit/with_charges.hpp>.

#include <fetkit/circuit/elements/transistor_charges.hpp>
#include <fetkit/devices/bsim/bsim3.hpp>

template void fetkit::detail::add_charges<fetkit::Bsim3>(Transistor&, const Netlist&, const Element&);
