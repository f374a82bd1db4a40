#pragma once

#include <fetkit/io/decoding.hpp>
#include <fetkit/io/sparameters.hpp>
#include <fetkit/io/text.hpp>
#include <fetkit/io/touchstone/comments.hpp>
#include <fetkit/io/touchstone/header.hpp>
#include <fetkit/io/touchstone/line.hpp>
#include <fetkit/io/touchstone/read.hpp>
#include <fetkit/io/touchstone/records.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace fetkit::inline FETKIT_ISA {

namespace detail::touchstone {

[[nodiscard]] inline std::size_t count_words(std::string_view text) {
    std::size_t count = 0;
    while (!take_word(text).empty()) ++count;
    return count;
}

/// Walks through the sections of a file. It is used once.
class Reader {
public:
    Reader(std::string_view text, const std::string& name) : rest_(text), name_(name) { data_.source = name; }

    [[nodiscard]] SParameters read() {
        for (std::size_t number = 1; !rest_.empty(); ++number) {
            Line line(name_, number, take_line(rest_));
            if (section_ == Section::information) {
                if (line.content.starts_with('[') && take_keyword(line) == "end information")
                    section_ = Section::header;
            } else if (line.content.empty()) {
                read_comment(line);
            } else if (section_ == Section::end) {
                line.fail(line.content, "text follows [End]", "remove it, or keep one network a file");
            } else if (line.content.front() == '#') {
                read_options(line);
            } else if (line.content.front() == '[') {
                read_keyword(line);
            } else {
                read_numbers(line);
            }
        }
        finish();
        return std::move(data_);
    }

private:
    enum class Section { header, information, network, noise, end };

    void warn(const Line& line, std::string cause, std::string remedy) {
        data_.warnings.push_back({line.location(), std::move(cause), std::move(remedy)});
    }

    void read_comment(const Line& line) {
        if (!data_.frequencies.empty()) return impedances_.read(line.comment, data_.frequencies.size());
        if (const auto order = heading_has_21_first(line.comment)) heading_ = {line, *order};
    }

    void read_options(Line& line) {
        const OptionLine options = parse_option_line(line);
        if (!header_.options) {
            header_.options = options;
        } else if (options != *header_.options && !std::exchange(warned_of_options_, true)) {
            warn(line, "only the first option line counts; this one differs and is ignored", "keep the right one");
        }
    }

    void read_keyword(Line& line) {
        const std::string keyword = take_keyword(line);
        if (!header_.version_2 && (keyword != "version" || section_ != Section::header)) {
            line.fail({}, "a keyword stands in a file that does not start with [Version]", "add '[Version] 2.0'");
        }
        records_.require_complete();
        if (section_ == Section::header && keyword == "begin information") {
            section_ = Section::information;
        } else if (section_ == Section::header && keyword == "network data") {
            begin_data(line);
        } else if (section_ == Section::header) {
            header_.read_keyword(keyword, line);
        } else if (section_ == Section::network && keyword == "noise data") {
            section_ = Section::noise;
        } else if (keyword == "end") {
            section_ = Section::end;
        } else {
            line.fail({}, "the keyword " + quote(keyword) + " is unknown or does not belong after [Network Data]",
                      "only [Noise Data] and [End] may follow the data");
        }
        line.require_end();
    }

    void read_numbers(Line& line) {
        if (section_ == Section::header && header_.version_2) return header_.read_list(line);
        if (section_ == Section::header) begin_data(line);
        if (section_ == Section::network && starts_noise(line)) section_ = Section::noise;
        section_ == Section::noise ? records_.read_noise(line) : records_.read_network(line);
    }

    /// Version 1 marks its noise data only by a frequency that does not rise.
    [[nodiscard]] bool starts_noise(Line line) const {
        if (header_.version_2 || header_.ports != 2 || data_.frequencies.empty() || !records_.between_points()) {
            return false;
        }
        return parse_frequency(line, line.take(), header_.options->unit) <= data_.frequencies.back() &&
               count_words(line.content) == 4;
    }

    /// Only a point's first line has an odd count of numbers, so the first point shows the number of ports. 0 if not.
    [[nodiscard]] std::size_t ports_in_data(const Line& first) const {
        std::size_t count = count_words(first.content);
        for (std::string_view text = rest_; !text.empty();) {
            const std::size_t more = count_words(Line(name_, 0, take_line(text)).content);
            if (more % 2 == 1) break;
            count += more;
        }
        const auto ports = static_cast<std::size_t>(std::lround(std::sqrt(0.5 * static_cast<double>(count))));
        return count == 1 + 2 * ports * ports ? ports : 0;
    }

    void begin_data(const Line& line) {
        if (!header_.version_2) header_.ports = ports_in_name(name_);
        if (!header_.version_2 && header_.ports == 0) header_.ports = ports_in_data(line);
        header_.complete(line);
        if (header_.version_2 && header_.ports == 2 && header_.part == MatrixPart::full && !header_.s21_first) {
            warn(line, "[Two-Port Data Order] is missing; the columns are read as 11, 21, 12, 22", "state the order");
        }
        data_.ports = header_.ports;
        data_.noise_reference = header_.options->references.front().real();
        data_.modes.resize(header_.modes.size());
        for (const Mode& mode : header_.modes) data_.modes[mode.row()] = mode.label();
        section_ = Section::network;
    }

    void finish() {
        const Line file(name_, 0, {});
        if (section_ == Section::information)
            file.fail({}, "[Begin Information] is not closed", "add [End Information]");
        if (section_ == Section::header) begin_data(file);
        records_.require_complete();
        const auto check_count = [&](std::optional<std::size_t> stated, std::size_t found, const std::string& what) {
            if (stated.value_or(found) == found) return;
            file.fail({}, what + " says " + std::to_string(*stated) + ", but the file has " + std::to_string(found),
                      "check that the file is whole");
        };
        check_count(header_.points, data_.frequencies.size(), "[Number of Frequencies]");
        check_count(header_.noise_points, data_.noise.size(), "[Number of Noise Frequencies]");
        if (data_.frequencies.empty()) warn(file, "the file has no data", "check that it is whole");
        if (heading_ && data_.ports == 2 && heading_->second != header_.s21_first.value_or(true)) {
            warn(heading_->first, "this comment lists 12 and 21 in another order than the format's, which is followed",
                 "if the comment is right, exchange those columns");
        }
        if (!impedances_.present()) return;
        auto references = impedances_.references(data_.frequencies.size(), data_.ports);
        if (references && header_.options->kind == MatrixKind::s && header_.modes.empty()) {
            data_.references = std::move(*references);
        } else {
            warn(file, "the 'Port Impedance' comments do not fit the data and are ignored",
                 "export S-parameters renormalised to one resistance");
        }
    }

    std::string_view rest_;
    std::string_view name_;
    Section section_ = Section::header;
    Header header_;
    SParameters data_;
    RecordReader records_{header_, data_};
    PortImpedances impedances_;
    std::optional<std::pair<Line, bool>> heading_;
    bool warned_of_options_ = false;
};

}  // namespace detail::touchstone

FETKIT_ENTRY SParameters parse_touchstone(std::string text, const std::string& name) {
    return detail::touchstone::Reader(detail::decode_text(std::move(text), name), name).read();
}

FETKIT_ENTRY SParameters read_touchstone(const std::filesystem::path& path) {
    return detail::touchstone::Reader(detail::read_text(path), path.string()).read();
}

}  // namespace fetkit::inline FETKIT_ISA
