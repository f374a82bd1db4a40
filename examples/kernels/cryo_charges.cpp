// The charges and noise of CryoBsim4 in a circuit; see <fetkit/circuit/with_charges.hpp>.

#include <fetkit/circuit/elements/transistor_charges.hpp>
#include <fetkit/devices/bsim/cryo/model.hpp>

template void fetkit::detail::add_charges<fetkit::CryoBsim4>(Transistor&, const Netlist&, const Element&);
