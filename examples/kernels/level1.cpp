// Level 1's circuit kernel; see <fetkit/circuit/models.hpp>.

#include <fetkit/circuit/transistor.hpp>
#include <fetkit/devices/level1/model.hpp>

template fetkit::Transistor fetkit::detail::bind_transistor<fetkit::Level1>(const Netlist&, const Element&);
