#pragma once
/// The signals of one run of an analysis.

#include <fetkit/io/text.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/text/listing.hpp>

#include <string>
#include <string_view>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// What one analysis gave along its way.
struct Waveforms {
    struct Signal {
        std::string name;  ///< `v(out)`, `i(vdd)`, `onoise_spectrum`, ...
        std::vector<double> values{};
        std::vector<double> imaginary{};  ///< Empty unless the analysis is complex.
    };
    std::string analysis{};  ///< ".tran", ".ac", ...
    std::string abscissa{};  ///< "time", "frequency", or what is swept.
    std::string unit{};
    std::vector<double> points{};
    std::vector<Signal> signals{};

    /// Throws InputError if there is none of that name.
    [[nodiscard]] const Signal& operator[](const std::string& name) const {
        std::vector<std::string_view> known;
        for (const Signal& signal : signals) {
            if (signal.name == detail::to_lower(name)) return signal;
            known.emplace_back(signal.name);
        }
        throw InputError(analysis + " has no signal '" + name + "'",
                         "use one of " + detail::spice::list_nearest(name, known));
    }
};

}  // namespace fetkit::inline FETKIT_ISA
