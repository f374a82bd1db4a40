#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <fetkit/io/cells.hpp>
#include <fetkit/io/decoding.hpp>
#include <fetkit/io/mdm.hpp>
#include <fetkit/io/quantity.hpp>
#include <fetkit/io/table_builder.hpp>
#include <fetkit/io/text.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA {

namespace detail {

class MdmParser {
public:
    MdmParser(std::string_view text, std::string name) : lines_(split_lines(text)), name_(std::move(name)) {}

    [[nodiscard]] MdmFile parse() {
        while (advance()) {
            if (keyword_ == "begin_header") {
                read_header();
            } else if (keyword_ == "begin_db") {
                read_block();
            } else if (!file_.blocks.empty()) {
                fail("this line stands between two blocks", "put it in a BEGIN_DB block, or start it with '!'");
            }
        }
        if (file_.blocks.empty()) {
            throw InputError({name_}, "there is no BEGIN_DB block", "give an IC-CAP .mdm file that holds data");
        }
        double rows = 0.0;
        for (const MdmBlock& block : file_.blocks) rows += static_cast<double>(block.table.rows());
        if (rows < promised_rows_) {
            file_.warnings.push_back({{name_},
                                      "the header's sweeps have " + format_number(promised_rows_, 0) +
                                          " points, but the file holds " + format_number(rows, 0),
                                      "check that the measurement finished and the file is whole"});
        }
        return std::move(file_);
    }

private:
    /// Moves to the next line that is neither blank nor a comment.
    [[nodiscard]] bool advance() {
        while (line_ < lines_.size()) {
            text_ = lines_[line_++];
            if (trim(text_).starts_with('!')) continue;
            words_ = split_cells(text_, ' ');
            if (words_.empty()) continue;
            keyword_ = to_lower(words_.front());
            return true;
        }
        return false;
    }

    [[noreturn]] void fail(const std::string& cause, const std::string& remedy) const {
        throw InputError({name_, line_, 0, std::string(text_)}, cause, remedy);
    }

    [[nodiscard]] double number(std::size_t word) const {
        const auto quantity = word < words_.size() ? parse_quantity(words_[word]) : std::nullopt;
        if (!quantity) fail("a number is missing or malformed", "write it as in 1.5 or 2e-009");
        return quantity->value;
    }

    void read_header() {
        std::string section;
        while (advance() && keyword_ != "begin_db") {
            if (keyword_ == "end_header") return;
            if (words_.size() == 1 && (keyword_.starts_with("iccap_") || keyword_.starts_with("user_"))) {
                section = keyword_;
            } else if (section == "iccap_values") {
                file_.values[keyword_] = words_.size() > 1 ? words_[1] : "";
            } else if (section.ends_with("_inputs")) {
                read_input();
            }
        }
        fail("the header has no END_HEADER", "add that line, or export the file again");
    }

    /// The kind of sweep follows the name and a number of words that depends on the input's mode.
    void read_input() {
        for (std::size_t i = 1; i + 1 < words_.size(); ++i) {
            const std::string kind = to_lower(words_[i]);
            if (!parse_quantity(words_[i + 1])) continue;
            if (kind == "con") file_.constants[keyword_] = number(i + 1);
            if (kind == "lin") promised_rows_ *= number(i + 4);
            if (kind == "list") promised_rows_ *= number(i + 2);
        }
    }

    void read_block() {
        MdmBlock block;
        while (advance() && (keyword_ == "iccap_var" || keyword_ == "user_var")) {
            if (keyword_ == "user_var" && words_.size() > 2 && !parse_quantity(words_[2])) continue;  // a label
            const double value = number(2);
            block.variables[to_lower(words_[1])] = value;
        }
        if (!keyword_.starts_with('#')) fail("the block does not name its columns", "add a line such as #VD ID");
        TableBuilder builder({name_, line_, 0, std::string(text_)}, split_cells(trim(text_).substr(1), ' '));
        while (advance() && keyword_ != "end_db" && keyword_ != "begin_db") builder.add_row(words_, line_, text_);
        if (keyword_ != "end_db") fail("a block has no END_DB", "the file is cut short: copy or export it again");
        block.table = builder.finish();
        if (block.table.rows() == 0) fail("the block has no rows", "remove it");
        file_.blocks.push_back(std::move(block));
    }

    std::vector<std::string_view> lines_;
    std::string name_;
    std::size_t line_ = 0;
    std::string_view text_;
    std::vector<std::string_view> words_;
    std::string keyword_;
    double promised_rows_ = 1.0;
    MdmFile file_;
};

/// Whether decoded text is in this format, whatever its file is called.
[[nodiscard]] inline bool looks_like_mdm(std::string_view text) {
    const std::string start = to_lower(text.substr(0, 65536));
    return start.find("begin_header") != std::string::npos || start.find("begin_db") != std::string::npos;
}

}  // namespace detail

FETKIT_ENTRY MdmFile parse_mdm(std::string_view text, const std::string& name) {
    return detail::MdmParser(text, name).parse();
}

FETKIT_ENTRY MdmFile read_mdm(const std::filesystem::path& path) {
    return parse_mdm(detail::read_text(path), path.string());
}

}  // namespace fetkit::inline FETKIT_ISA
