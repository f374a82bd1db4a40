// Any bytes must give a netlist or an InputError, and a netlist must run and write back or say why not.

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <string_view>
#include <vector>

#include <fetkit/spice.hpp>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    const std::string_view text(reinterpret_cast<const char*>(data), size);
    // With no includes allowed, no input opens a file.
    const fetkit::DeckOptions options{
        .vary = size % 4 == 0 ? fetkit::Vary::local : fetkit::Vary::both,
        .limits = {.includes = 0, .function_calls = 1000, .elements = 1000, .values = 100'000}};
    try {
        const fetkit::Netlist netlist = fetkit::parse_deck(text, options);
        for (const auto& instruction : netlist.program.instructions) {
            if (instruction.op == fetkit::detail::spice::Op::probe) std::abort();
        }
        (void)fetkit::format_deck(netlist, std::vector<double>(netlist.variables.size(), 1.0));
    } catch (const fetkit::InputError&) {
    }
    try {
        const fetkit::Expression measure(text);
        std::vector<double> scratch(measure.size());
        (void)measure.evaluate<double>(std::vector<double>(measure.probes().size(), 1.0), scratch);
    } catch (const fetkit::InputError&) {
    }
    return 0;
}
