// BSIM4's circuit kernel, compiled once for the program, the tests and the benchmarks; see <fetkit/circuit/models.hpp>.

#include <fetkit/circuit/transistor.hpp>
#include <fetkit/devices/bsim/bsim4.hpp>

template fetkit::Transistor fetkit::detail::bind_transistor<fetkit::Bsim4>(const Netlist&, const Element&);
