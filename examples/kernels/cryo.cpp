// The cryogenic model's circuit kernel; see <fetkit/circuit/models.hpp>.

#include <fetkit/circuit/transistor.hpp>
#include <fetkit/devices/bsim/cryo/model.hpp>

template fetkit::Transistor fetkit::detail::bind_transistor<fetkit::CryoBsim4>(const Netlist&, const Element&);
