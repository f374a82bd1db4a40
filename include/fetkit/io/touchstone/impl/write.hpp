#pragma once

#include <fetkit/io/impl/port_conversion.hpp>
#include <fetkit/io/output_file.hpp>
#include <fetkit/io/sparameters.hpp>
#include <fetkit/io/touchstone/header.hpp>
#include <fetkit/io/touchstone/records.hpp>
#include <fetkit/io/touchstone/write.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

namespace detail::touchstone {

/// A number with a blank before it, in the fewest digits that read back exactly.
[[nodiscard]] inline std::string word(double value) { return ' ' + format_number(value, 0); }

[[nodiscard]] inline std::string words(std::complex<double> value, ComplexFormat format) {
    if (format == ComplexFormat::ri) return word(value.real()) + word(value.imag());
    // Few readers take -inf; this many decibels down reads back as zero.
    const double size =
        format == ComplexFormat::db ? std::max(20.0 * std::log10(std::abs(value)), -9999.0) : std::abs(value);
    return word(size) + word(std::arg(value) / degree);
}

/// Whether each port has one resistance at all frequencies, which is all that the format itself can state.
[[nodiscard]] inline bool has_plain_references(const SParameters& data) {
    for (std::size_t i = 0; i < data.references.size(); ++i) {
        const std::complex<double> z = data.references[i];
        if (!port_conversion::is_resistance(z) || z != data.references[i % data.ports]) return false;
    }
    return true;
}

/// What version 1 could not hold; empty if nothing.
[[nodiscard]] inline std::string beyond_version_1(const SParameters& data, std::span<const double> references) {
    if (!data.modes.empty()) return "mixed modes";
    if (std::any_of(references.begin(), references.end(), [&](double r) { return r != references.front(); })) {
        return "a reference for each port";
    }
    if (data.noise.empty()) return "";
    if (data.noise_reference != references.front()) return "a separate reference for the noise data";
    return data.noise.front().frequency > data.frequencies.back() ? "noise data above the last frequency" : "";
}

class Writer {
public:
    Writer(const SParameters& data, const TouchstoneOptions& options)
        : data_(&data), options_(&options), plain_(has_plain_references(data)) {
        check();
        for (std::size_t port = 0; port < data.ports; ++port) {
            const double ratio = data.modes.empty() ? 1.0 : parse_mode(data.modes[port])->reference_ratio();
            references_.push_back(plain_ ? data.reference(0, port).real() / ratio : data.noise_reference);
        }
        const std::string obstacle = beyond_version_1(data, references_);
        if (options.version == TouchstoneVersion::one && !obstacle.empty()) {
            throw InputError("Touchstone 1.x cannot hold " + obstacle, "write version 2");
        }
        version_2_ = options.version == TouchstoneVersion::two || !obstacle.empty();
    }

    [[nodiscard]] std::string text() const {
        std::string text = header();
        for (std::size_t k = 0; k < data_->frequencies.size(); ++k) text += point(k);
        if (!data_->noise.empty()) text += version_2_ ? "[Noise Data]\n" : "! Noise parameters\n";
        for (const NoisePoint& noise : data_->noise) {
            text += format_number(noise.frequency, 0) + word(noise.minimum_figure) +
                    words(noise.optimum_reflection, ComplexFormat::ma) +
                    word(noise.resistance / (version_2_ ? 1.0 : data_->noise_reference)) + '\n';
        }
        return version_2_ ? text + "[End]\n" : text;
    }

private:
    void check() const {
        const auto refuse = [&](const std::string& cause, const std::string& remedy) {
            throw InputError({.file = data_->source}, cause, remedy);
        };
        if (data_->frequencies.empty()) refuse("there are no points to write", "give at least one frequency");
        const bool hybrid = options_->kind == MatrixKind::h || options_->kind == MatrixKind::g;
        if (data_->ports != 2 && (hybrid || !data_->noise.empty())) {
            refuse("H, G and noise parameters exist for two ports only", "write S, Y or Z, without noise");
        }
        if (!plain_ && (options_->kind != MatrixKind::s || !data_->modes.empty())) {
            refuse("references that are complex or change with frequency go with single-ended S-parameters only",
                   "write those, or renormalise");
        }
        std::vector<Mode> modes;
        for (const std::string& label : data_->modes) {
            if (const auto mode = parse_mode(label); mode && mode->row() == modes.size()) modes.push_back(*mode);
        }
        if (data_->modes.empty()) return;
        if (!covers_ports(modes, data_->ports))
            refuse("the modes do not match their rows", "label them as S1, D2,3, C2,3");
        for (const Mode& mode : modes) {
            if (mode.kind != 'D') continue;
            if (data_->reference(0, mode.row()) != 4.0 * data_->reference(0, std::max(mode.first, mode.second))) {
                refuse("Touchstone needs the reference of " + mode.label() + " to be four times its common mode's",
                       "do not renormalise mixed-mode data before writing them");
            }
        }
    }

    [[nodiscard]] std::string header() const {
        constexpr std::array formats{" RI R", " MA R", " DB R"};
        std::string text = options_->comment.empty() ? "" : "! " + options_->comment;
        std::replace_if(
            text.begin(), text.end(), [](char c) { return static_cast<unsigned char>(c) < ' '; }, ' ');
        if (!text.empty()) text += '\n';
        if (version_2_) text += "[Version] 2.0\n";
        text += std::string("# Hz ") + port_conversion::letter(options_->kind) +
                formats.at(static_cast<std::size_t>(options_->format)) +
                word(data_->noise.empty() ? references_.front() : data_->noise_reference) + '\n';
        if (!version_2_) return text;
        text += "[Number of Ports] " + std::to_string(data_->ports) + '\n';
        if (data_->ports == 2) text += "[Two-Port Data Order] 21_12\n";
        text += "[Number of Frequencies] " + std::to_string(data_->frequencies.size()) + '\n';
        if (!data_->noise.empty())
            text += "[Number of Noise Frequencies] " + std::to_string(data_->noise.size()) + '\n';
        text += "[Reference]";
        for (const double reference : references_) text += word(reference);
        if (!data_->modes.empty()) text += "\n[Mixed-Mode Order]";
        for (const std::string& mode : data_->modes) text += ' ' + mode;
        return text + "\n[Network Data]\n";
    }

    [[nodiscard]] std::vector<std::complex<double>> matrix(std::size_t k) const {
        const std::size_t n = data_->ports;
        const auto entries = std::span(data_->values).subspan(k * n * n, n * n);
        std::vector<std::complex<double>> result(entries.begin(), entries.end());
        const MatrixKind kind = options_->kind;
        if (kind == MatrixKind::s) return result;
        if (!port_conversion::s_to_normalised(result, kind, n)) {
            throw InputError(data_->location(k),
                             std::string("the network has no ") + port_conversion::letter(kind) + " matrix at " +
                                 format_number(data_->frequencies[k]) + " Hz",
                             "write S-parameters");
        }
        if (version_2_) port_conversion::rescale(result, kind, std::span(data_->references).first(n), 1.0);
        return result;
    }

    /// Two ports go by column on one line; more go by row, with at most four pairs a line.
    [[nodiscard]] std::string point(std::size_t k) const {
        const std::size_t n = data_->ports;
        std::vector<std::complex<double>> entries = matrix(k);
        if (n == 2) std::swap(entries[1], entries[2]);
        std::string text = format_number(data_->frequencies[k], 0);
        for (std::size_t i = 0; i < entries.size(); ++i) {
            if (n > 2 && i > 0 && i % n % 4 == 0) text += "\n ";
            text += words(entries[i], options_->format);
        }
        if (!plain_) text += "\n! Port Impedance";
        for (std::size_t i = 0; !plain_ && i < n; ++i) text += words(data_->reference(k, i), ComplexFormat::ri);
        return text + '\n';
    }

    const SParameters* data_;
    const TouchstoneOptions* options_;
    bool plain_;
    bool version_2_ = false;
    std::vector<double> references_;  // of the physical ports
};

}  // namespace detail::touchstone

FETKIT_ENTRY std::string format_touchstone(const SParameters& data, const TouchstoneOptions& options) {
    detail::require_consistent(data);
    return detail::touchstone::Writer(data, options).text();
}

FETKIT_ENTRY void write_touchstone(const std::filesystem::path& path, const SParameters& data,
                                   TouchstoneOptions options, std::vector<std::filesystem::path> inputs) {
    const std::size_t named = detail::touchstone::ports_in_name(path);
    if (named != 0 && named != data.ports) {
        throw InputError("'" + path.string() + "' is not a name for " + std::to_string(data.ports) + " port(s)",
                         "end it in .s" + std::to_string(data.ports) + "p or .ts");
    }
    if (options.version == TouchstoneVersion::automatic && detail::to_lower(path.extension().string()) == ".ts") {
        options.version = TouchstoneVersion::two;
    }
    inputs.emplace_back(data.source);
    write_output_file(path, format_touchstone(data, options), inputs);
}

}  // namespace fetkit::inline FETKIT_ISA
