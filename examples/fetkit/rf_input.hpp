#pragma once
/// The flags and files that `sparams` and `rf-extract` share.

#include <fetkit/extract/rf/deembed.hpp>
#include <fetkit/io/read_sparameters.hpp>
#include <fetkit/io/text.hpp>

#include <filesystem>
#include <optional>
#include <string>
#include <system_error>
#include <vector>

#include "command.hpp"
#include "report.hpp"

namespace program {

namespace flags {
inline Flag open() { return {"--open", "FILE", "The open dummy: the pads alone"}; }
inline Flag shorted() { return {"--short", "FILE", "The short dummy: pads and feedlines, joined"}; }
inline Flag matrix() { return {"--matrix", "NAME", "The output of an MDM file to read (default S)"}; }
inline Flag mdm_reference() { return {"--mdm-z0", "OHM", "The reference of MDM files, which state none (default 50)"}; }
}  // namespace flags

/// Reads networks, prints their warnings and remembers their files.
class NetworkFiles {
public:
    explicit NetworkFiles(const Arguments& arguments) : arguments_(&arguments) {}

    [[nodiscard]] const std::vector<std::filesystem::path>& paths() const { return paths_; }

    /// Whether `name` is FILE@NAME=VALUE,...
    [[nodiscard]] static bool names_bias(const std::string& name) {
        std::error_code ignored;
        return name.find('=', name.rfind('@')) != std::string::npos && !std::filesystem::exists(name, ignored);
    }

    /// @param bias  NAME=VALUE,... for a name that has no bias of its own
    [[nodiscard]] fetkit::SParameters read(std::string name, std::string bias = "", const std::string& matrix = "S") {
        if (names_bias(name)) {
            bias = name.substr(name.rfind('@') + 1);
            name.erase(name.rfind('@'));
        }
        const std::vector<std::string> parts = bias.empty() ? std::vector<std::string>{} : split_at_commas(bias);
        paths_.emplace_back(name);
        fetkit::SParameters data = fetkit::read_network(
            name, {parse_assignments("--bias", parts), matrix, arguments_->number("--mdm-z0", 50.0)});
        warn(data.warnings);
        return data;
    }

    [[nodiscard]] std::optional<fetkit::rf::Dummies> dummies() {
        if (!arguments_->has("--open")) {
            if (!arguments_->has("--short")) return std::nullopt;
            throw fetkit::InputError("--short needs --open", "give the open dummy too: it must come off the short");
        }
        fetkit::rf::Dummies dummies{read(arguments_->text("--open"))};
        if (arguments_->has("--short")) dummies.shorted = read(arguments_->text("--short"));
        return dummies;
    }

private:
    const Arguments* arguments_;
    std::vector<std::filesystem::path> paths_;
};

}  // namespace program
