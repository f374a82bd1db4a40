/// Any bytes are either refused with an InputError or read; and what is read survives being written and read again.

#include <fetkit/io/touchstone.hpp>

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <string>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
    constexpr std::array names{"fuzz.ts", "fuzz.s1p", "fuzz.s2p", "fuzz.s3p"};
    for (const char* name : names) {
        fetkit::SParameters data;
        std::string text;
        try {
            data = fetkit::parse_touchstone(std::string(bytes, bytes + size), name);
            text = fetkit::format_touchstone(data);
        } catch (const fetkit::InputError&) {
            continue;
        }
        const fetkit::SParameters again = fetkit::parse_touchstone(text);
        if (again.frequencies != data.frequencies || again.values != data.values || again.modes != data.modes ||
            again.references != data.references || again.noise.size() != data.noise.size()) {
            std::abort();
        }
    }
    return 0;
}
