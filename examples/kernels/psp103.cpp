// PSP's circuit kernel, compiled once for the program, the tests and the benchmarks; see <fetkit/circuit/models.hpp>.

#include <fetkit/circuit/transistor.hpp>
#include <fetkit/devices/psp/psp103/model.hpp>

template fetkit::Transistor fetkit::detail::bind_transistor<fetkit::Psp103>(const Netlist&, const Element&);
