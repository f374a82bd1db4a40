#pragma once
/// S-parameters of any number of ports over frequency, as files hold them.

#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#include <cmath>
#include <complex>
#include <cstddef>
#include <map>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// H and G are defined for two ports only.
enum class MatrixKind { s, y, z, h, g };

/// How a Touchstone file writes a complex number: real and imaginary part, magnitude and angle, or decibels and angle.
enum class ComplexFormat { ri, ma, db };

/// The noise parameters of a two-port at one frequency.
struct NoisePoint {
    double frequency = 0.0;                     ///< [Hz]
    double minimum_figure = 0.0;                ///< [dB]
    std::complex<double> optimum_reflection{};  ///< Of the source, against SParameters::noise_reference.
    double resistance = 0.0;                    ///< [ohm], never normalised.
};

struct SParameters {
    std::size_t ports = 0;
    std::vector<double> frequencies{};               ///< [Hz], in rising order.
    std::vector<std::complex<double>> values{};      ///< Point by point, each matrix row by row.
    std::vector<std::complex<double>> references{};  ///< [ohm], point by point, one a port.
    std::vector<NoisePoint> noise{};
    double noise_reference = 50.0;         ///< [ohm]
    std::vector<std::string> modes{};      ///< For mixed-mode data, what each row is: "S1", "D2,3" or "C2,3".
    std::map<std::string, double> bias{};  ///< The variables of an MDM block, by lower-case name.
    std::string source{};                  ///< The file, for messages.
    std::vector<std::size_t> lines{};      ///< Each point's line in it; may be empty.
    std::vector<Diagnostic> warnings{};

    /// Rows and columns count from 0: at(k, 1, 0) is S21.
    [[nodiscard]] std::complex<double> at(std::size_t point, std::size_t row, std::size_t column) const {
        return values[(point * ports + row) * ports + column];
    }

    [[nodiscard]] std::complex<double> reference(std::size_t point, std::size_t port) const {
        return references[point * ports + port];
    }

    [[nodiscard]] SourceLocation location(std::size_t point) const {
        return {.file = source, .line = point < lines.size() ? lines[point] : 0};
    }
};

namespace detail {

/// For data that a caller may have filled in by hand. @throws InputError
inline void require_consistent(const SParameters& data) {
    const std::size_t entries = data.frequencies.size() * data.ports;
    if (data.ports == 0 || data.values.size() != entries * data.ports || data.references.size() != entries ||
        !(data.modes.empty() || data.modes.size() == data.ports)) {
        throw InputError({.file = data.source}, "the sizes of the S-parameters disagree",
                         "give ports x ports values and one reference a port at each frequency");
    }
    for (std::size_t k = 0; k < data.frequencies.size(); ++k) {
        bool valid =
            std::isfinite(data.frequencies[k]) && data.frequencies[k] >= (k > 0 ? data.frequencies[k - 1] : 0.0);
        for (std::size_t i = 0; i < data.ports * data.ports; ++i) {
            const std::complex<double> value = data.values[k * data.ports * data.ports + i];
            valid = valid && std::isfinite(value.real()) && std::isfinite(value.imag());
        }
        if (!valid) {
            throw InputError(data.location(k), "point " + std::to_string(k + 1) + " is not finite or is out of order",
                             "give finite values at rising frequencies");
        }
    }
}

}  // namespace detail
}  // namespace fetkit::inline FETKIT_ISA
