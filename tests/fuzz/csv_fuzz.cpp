// Any bytes either read as a table of equally long columns or are refused with an InputError.

#include <fetkit/io/decoding.hpp>
#include <fetkit/io/iv_curves.hpp>

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <string>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    try {
        const std::string text = fetkit::detail::decode_text(std::string(data, data + size), "fuzz.csv");
        const fetkit::Table table = fetkit::parse_csv(text);
        for (const fetkit::Column& column : table.columns) {
            if (column.values.size() != table.rows()) std::abort();
        }
        // The first line doubles as the file's name, which may state biases.
        for (const auto& curve : fetkit::parse_iv_curves(text, text.substr(0, text.find('\n')), {.vb = 0.0}).curves) {
            if (curve.id.empty() || curve.id.size() != curve.bias.size() || curve.label().empty()) std::abort();
        }
    } catch (const fetkit::InputError&) {
        return 0;
    }
    return 0;
}
