#pragma once
/// The flags and files that `sparams` and `rf-extract` share.

#include <fetkit/extract/rf/deembed.hpp>
#include <fetkit/io/read_sparameters.hpp>
#include <fetkit/io/text.hpp>

#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <initializer_list>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "command.hpp"

namespace program {

namespace flags {
inline Flag open() { return {"--open", "FILE", "The open dummy: the pads alone"}; }
inline Flag shorted() { return {"--short", "FILE", "The short dummy: pads and feedlines, joined"}; }
inline Flag matrix() { return {"--matrix", "NAME", "The output of an MDM file to read (default S)"}; }
inline Flag mdm_reference() { return {"--mdm-z0", "OHM", "The reference of MDM files, which state none (default 50)"}; }
}  // namespace flags

/// The position of the flag's value among `names`, in any letter case; 0 if the flag is absent.
[[nodiscard]] inline std::size_t choice(const Arguments& arguments, const std::string& flag,
                                        std::initializer_list<std::string_view> names) {
    if (!arguments.has(flag)) return 0;
    const auto* const found = std::find(names.begin(), names.end(), fetkit::detail::to_lower(arguments.text(flag)));
    if (found != names.end()) return static_cast<std::size_t>(found - names.begin());
    std::string listed;
    for (const std::string_view name : names) listed += (listed.empty() ? "" : ", ") + std::string(name);
    throw fetkit::InputError(flag + ": '" + arguments.text(flag) + "' is not understood", "give one of " + listed);
}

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
        std::vector<std::string> parts;
        for (std::size_t start = 0; start < bias.size(); start += parts.back().size() + 1) {
            parts.push_back(bias.substr(start, bias.find(',', start) - start));
        }
        const Arguments chosen({{"--bias", parts}});
        paths_.emplace_back(name);
        fetkit::SParameters data =
            fetkit::read_network(name, {chosen.assignments("--bias"), matrix, arguments_->number("--mdm-z0", 50.0)});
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
