#pragma once
/// Where a device's values came from, and so for which sizes they hold.
///
/// A binned model has a card for each range of sizes, and a foundry's subcircuit works out junction areas and even card
/// values from the size. Values that were read for one size are therefore wrong, and silently so, for another.

#include <fetkit/model/bias.hpp>
#include <fetkit/model/concepts.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/model/parameters.hpp>
#include <fetkit/numeric/config.hpp>

#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// One bin of a model [m], and the size for which it was chosen.
struct SizeBin {
    struct Span {
        double low = 0.0;
        double high = std::numeric_limits<double>::infinity();
        double chosen = 0.0;

        /// The upper edge may belong to the next bin, unless the reader itself chose this one there.
        [[nodiscard]] bool holds(double size) const {
            constexpr double rounded = 1.0 - 1e-9;  // 0.15 * 1e-6 must count as 1.5e-7.
            const bool as_chosen = size >= chosen * rounded && size * rounded <= chosen;
            return as_chosen || (size >= low * rounded && size < high * rounded);
        }
    };
    std::string card{};
    Span length{};
    Span width{};
    bool by_finger = true;  ///< Whether `width` is that of one finger.

    /// A fatal finding if the size lies outside.
    [[nodiscard]] std::optional<Finding> check(const Geometry<double>& size) const {
        const double w = by_finger ? size.w / size.nf : size.w;
        const bool long_enough = length.holds(size.l);
        if (long_enough && width.holds(w)) return std::nullopt;
        const Span& span = long_enough ? width : length;
        const std::string name = !long_enough ? "l" : by_finger ? "w / nf" : "w";
        return Finding{long_enough ? "w" : "l",
                       name + " = " + format_number(long_enough ? w : size.l) + " m is outside the bin '" + card +
                           "' that the device was read with, from " + format_number(span.low) + " to below " +
                           format_number(span.high) + " m",
                       "make the device with load_device(), which follows its size, or read the deck at that size; "
                       "for a sample about the nominal size, call keep_bin() first"};
    }
};

template <Model M>
struct DeviceOrigin {
    /// What a library gave for one size and temperature, and how to ask it for another.
    struct Loaded {
        Parameters<double, typename M::Schema> parameters;
        Geometry<double> size;
        std::optional<double> temperature;  ///< [K], if the library's expressions read it.
        std::vector<Finding> warnings;
        std::function<std::shared_ptr<const DeviceOrigin>(const Geometry<double>&, double)> reload;
    };
    std::optional<SizeBin> bin{};
    std::optional<Loaded> loaded{};

    [[nodiscard]] bool serves(const Geometry<double>& size, double kelvin) const {
        if (!loaded) return !bin || !bin->check(size);
        return size.w == loaded->size.w && size.l == loaded->size.l && size.nf == loaded->size.nf &&
               kelvin == loaded->temperature.value_or(kelvin);
    }
};

/// For a device of the model `To` that is built on the values of another: it cannot be read again, but has that bin.
template <Model To, Model From>
[[nodiscard]] std::shared_ptr<const DeviceOrigin<To>> same_bin(
    const std::shared_ptr<const DeviceOrigin<From>>& origin) {
    if (!origin || !origin->bin) return nullptr;
    return std::make_shared<const DeviceOrigin<To>>(DeviceOrigin<To>{origin->bin});
}

}  // namespace fetkit::inline FETKIT_ISA::detail
