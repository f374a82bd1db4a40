// BSIM3's circuit kernel, compiled once for the program, the tests and the benchmarks; see <fetkit/circuit/models.hpp>.

#include <fetkit/circuit/transistor.hpp>
#include <fetkit/devices/bsim/bsim3.hpp>

template fetkit::Transistor fetkit::detail::bind_transistor<fetkit::Bsim3>(const Netlist&, const Element&);
