// The deck reader, compiled once for the program, the tests and the benchmarks.

#include <fetkit/spice/impl/read.hpp>

template fetkit::Netlist fetkit::detail::spice::read_decoded<>(const std::filesystem::path&, const std::string&,
                                                               const DeckOptions&);
