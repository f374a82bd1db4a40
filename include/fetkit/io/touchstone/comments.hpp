#pragma once
/// The two kinds of Touchstone comment that matter: column headings, and the port impedances of field solvers.

#include <fetkit/io/text.hpp>
#include <fetkit/io/touchstone/line.hpp>
#include <fetkit/numeric/config.hpp>

#include <complex>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::touchstone {

/// For a comment that names all four entries of a two-port: whether it names 21 before 12.
[[nodiscard]] inline std::optional<bool> heading_has_21_first(std::string_view comment) {
    const std::string lower = to_lower(comment);
    for (const char kind : {'s', 'y', 'z', 'h', 'g'}) {
        const auto at = [&](const char* entry) { return lower.find(kind + std::string(entry)); };
        if (at("11") != std::string::npos && at("12") != std::string::npos && at("21") != std::string::npos &&
            at("22") != std::string::npos) {
            return at("21") < at("12");
        }
    }
    return std::nullopt;
}

/// HFSS follows each point with `! Port Impedance re im re im ...`, wrapped over further comment lines. Where they
/// are present they are the references, whatever the option line says.
class PortImpedances {
public:
    /// Takes a line that holds a comment alone; `points` have been read before it.
    void read(std::string_view comment, std::size_t points) {
        constexpr std::string_view mark = "port impedance";
        comment = trim(comment);
        if (points > 0 && to_lower(comment.substr(0, mark.size())) == mark) {
            comment.remove_prefix(mark.size());
            by_point_.resize(points);
            by_point_.back().clear();
            continuing_ = true;
        }
        continuing_ = continuing_ && by_point_.size() == points;
        for (std::string_view word = take_word(comment); continuing_ && !word.empty(); word = take_word(comment)) {
            const std::optional<double> number = parse_double(word);
            continuing_ = number.has_value();
            if (number) by_point_.back().push_back(*number);
        }
    }

    [[nodiscard]] bool present() const { return !by_point_.empty(); }

    /// One for each port of each point; of a full matrix, the diagonal. Nothing if any point lacks them.
    [[nodiscard]] std::optional<std::vector<std::complex<double>>> references(std::size_t points,
                                                                              std::size_t ports) const {
        if (by_point_.size() != points) return std::nullopt;
        std::vector<std::complex<double>> result;
        for (const std::vector<double>& numbers : by_point_) {
            if (numbers.size() != 2 * ports && numbers.size() != 2 * ports * ports) return std::nullopt;
            const std::size_t stride = numbers.size() == 2 * ports ? 2 : 2 * (ports + 1);
            for (std::size_t i = 0; i < ports; ++i) result.emplace_back(numbers[i * stride], numbers[i * stride + 1]);
        }
        return result;
    }

private:
    std::vector<std::vector<double>> by_point_;
    bool continuing_ = false;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::touchstone
