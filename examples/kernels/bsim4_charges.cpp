// The charges and noise of Bsim4 in a circuit; see <fetkit/circuit/with_charges.hpp>.

#include <fetkit/circuit/elements/transistor_charges.hpp>
#include <fetkit/devices/bsim/bsim4.hpp>

template void fetkit::detail::add_charges<fetkit::Bsim4>(Transistor&, const Netlist&, const Element&);
