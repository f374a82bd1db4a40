#pragma once
/// The numbers of a Touchstone file, turned into points of SParameters.

#include <fetkit/io/impl/port_conversion.hpp>
#include <fetkit/io/sparameters.hpp>
#include <fetkit/io/text.hpp>
#include <fetkit/io/touchstone/header.hpp>
#include <fetkit/io/touchstone/line.hpp>
#include <fetkit/numeric/config.hpp>

#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <limits>
#include <numbers>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::touchstone {

inline constexpr double degree = std::numbers::pi / 180.0;

[[nodiscard]] inline std::complex<double> to_complex(double first, double second, ComplexFormat format) {
    if (format == ComplexFormat::ri) return {first, second};
    const double size = format == ComplexFormat::db ? std::pow(10.0, first / 20.0) : first;
    return {size * std::cos(second * degree), size * std::sin(second * degree)};
}

/// [Hz]. The unit is applied to the text where possible, so that 2.01 GHz is the same double as 2010 MHz.
[[nodiscard]] inline double parse_frequency(const Line& line, std::string_view word, std::size_t unit) {
    constexpr std::array exponents{"", "e3", "e6", "e9", "e12"};
    constexpr std::array factors{1.0, 1e3, 1e6, 1e9, 1e12};
    const double scaled = line.to_number(word) * factors.at(unit);
    if (!(scaled >= 0.0 && scaled < 1e30)) {
        line.fail(word, quote(word) + " is not a frequency", "check that the rows before it are complete");
    }
    return unit == 0 ? scaled : parse_double(std::string(word) + exponents.at(unit)).value_or(scaled);
}

/// Collects lines into points. A point starts on a new line and may run over several.
class RecordReader {
public:
    RecordReader(const Header& header, SParameters& data) : header_(&header), data_(&data) {}

    [[nodiscard]] bool between_points() const { return numbers_.empty(); }

    void read_network(Line& line) {
        const OptionLine& options = *header_->options;
        if (between_points()) {
            start_ = line;
            numbers_.push_back(parse_frequency(line, line.take(), options.unit));
        }
        for (std::string_view word = line.take(); !word.empty(); word = line.take()) {
            const bool decibels = options.format == ComplexFormat::db && numbers_.size() % 2 == 1;
            const bool silent = decibels && word.size() > 3 && !is_digit(word[1]) &&
                                (to_lower(word) == "-inf" || to_lower(word) == "-infinity");
            numbers_.push_back(silent ? -std::numeric_limits<double>::infinity() : line.to_number(word));
        }
        // A line that ends inside a pair would let a short row borrow the next one's frequency unnoticed.
        const bool splits_pair = !header_->version_2 && numbers_.size() % 2 == 0;
        if (numbers_.size() > header_->record_size() || splits_pair) fail_on_size();
        if (numbers_.size() == header_->record_size()) add_point();
    }

    void read_noise(Line& line) {
        if (header_->ports != 2) line.fail({}, "noise data exist for two ports only", "remove them");
        NoisePoint point{.frequency = parse_frequency(line, line.take(), header_->options->unit)};
        std::array<double, 4> numbers{};
        for (double& number : numbers) {
            const std::string_view word = line.take();
            if (word.empty()) fail_on_noise(line);
            number = line.to_number(word);
        }
        if (!line.take().empty()) fail_on_noise(line);
        if (!data_->noise.empty() && point.frequency < data_->noise.back().frequency) {
            line.fail({}, "the noise frequency is below the one before it", "sort the rows by frequency");
        }
        point.minimum_figure = numbers[0];
        point.optimum_reflection = to_complex(numbers[1], numbers[2], ComplexFormat::ma);
        point.resistance = numbers[3] * (header_->version_2 ? 1.0 : data_->noise_reference);
        data_->noise.push_back(point);
    }

    void require_complete() const {
        if (!between_points()) fail_on_size();
    }

private:
    [[noreturn]] void fail_on_size() const {
        start_.fail({},
                    "a point of " + std::to_string(header_->ports) + " port(s) has " +
                        std::to_string(header_->record_size()) + " numbers, but the one that starts here has not",
                    "look for a missing or extra number, and check the port count (the N of .sNp)");
    }

    [[noreturn]] static void fail_on_noise(const Line& line) {
        line.fail({}, "a row of noise data must have 5 numbers",
                  "give frequency, minimum figure, magnitude and angle of the optimum reflection, and resistance");
    }

    void warn_once(bool& warned, std::string cause, std::string remedy) {
        if (!std::exchange(warned, true)) {
            data_->warnings.push_back({start_.location(), std::move(cause), std::move(remedy)});
        }
    }

    void check_order(double frequency) {
        if (data_->frequencies.empty() || frequency > data_->frequencies.back()) return;
        if (frequency < data_->frequencies.back()) {
            start_.fail({}, "the frequency is below the one before it",
                        "sort the rows, keep one sweep a file, and check the port count (the N of .sNp)");
        }
        warn_once(warned_of_repeat_, "the frequency repeats the one before it; both rows are kept",
                  "remove one, if they are not meant as separate readings");
    }

    void fill(std::span<std::complex<double>> matrix) {
        const std::size_t n = header_->ports;
        const MatrixPart part = header_->part;
        const ComplexFormat format = header_->options->format;
        const bool by_column = n == 2 && header_->s21_first.value_or(true);
        const auto row_of = [&](std::size_t i) { return header_->modes.empty() ? i : header_->modes[i].row(); };
        std::size_t next = 1;
        for (std::size_t i = 0; i < n; ++i) {
            const std::size_t end = part == MatrixPart::lower ? i + 1 : n;
            for (std::size_t j = part == MatrixPart::upper ? i : 0; j < end; ++j, next += 2) {
                const std::complex<double> value = to_complex(numbers_[next], numbers_[next + 1], format);
                if (!std::isfinite(value.real()) || !std::isfinite(value.imag())) {
                    start_.fail({}, "a value in decibels is too large", "check the format on the option line");
                }
                if (format == ComplexFormat::ma && numbers_[next] < 0.0) {
                    warn_once(warned_of_sign_, "a magnitude is negative", "check that the format is MA, not RI or DB");
                }
                if (part != MatrixPart::full || !by_column) matrix[row_of(i) * n + row_of(j)] = value;
                if (part != MatrixPart::full || by_column) matrix[row_of(j) * n + row_of(i)] = value;
            }
        }
    }

    void add_point() {
        const std::size_t n = header_->ports;
        check_order(numbers_.front());
        data_->values.resize(data_->values.size() + n * n);
        const auto matrix = std::span(data_->values).last(n * n);
        fill(matrix);
        if (const MatrixKind kind = header_->options->kind; kind != MatrixKind::s) {
            if (header_->version_2) port_conversion::rescale(matrix, kind, header_->references, -1.0);
            if (!port_conversion::normalised_to_s(matrix, kind, n)) {
                start_.fail({}, "this matrix has no S-parameters at the file's reference", "choose another reference");
            }
        }
        data_->frequencies.push_back(numbers_.front());
        data_->lines.push_back(start_.number);
        data_->references.insert(data_->references.end(), header_->references.begin(), header_->references.end());
        numbers_.clear();
    }

    const Header* header_;
    SParameters* data_;
    std::vector<double> numbers_;
    Line start_;
    bool warned_of_repeat_ = false;
    bool warned_of_sign_ = false;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::touchstone
