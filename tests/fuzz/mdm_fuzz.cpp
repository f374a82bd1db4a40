// Any bytes either read as blocks that hold rows or are refused with an InputError.

#include <fetkit/io/decoding.hpp>
#include <fetkit/io/iv_curves.hpp>

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <string>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    try {
        const std::string text = fetkit::detail::decode_text(std::string(data, data + size), "fuzz.mdm");
        for (const fetkit::MdmBlock& block : fetkit::parse_mdm(text).blocks) {
            if (block.table.rows() == 0) std::abort();
        }
        if (fetkit::parse_iv_curves(text, "fuzz.mdm").curves.empty()) std::abort();
    } catch (const fetkit::InputError&) {
        return 0;
    }
    return 0;
}
