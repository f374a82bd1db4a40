#pragma once
/// `DeckOptions::set` while a deck is read: which settings a parameter, instance or transistor takes.

#include <fetkit/io/text.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <cstddef>
#include <functional>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::spice {

[[nodiscard]] inline bool is_pattern(std::string_view name) { return name.find_first_of("*?") != name.npos; }

/// `*` stands for any run of characters, dots included, and `?` for any one.
[[nodiscard]] inline bool matches_pattern(std::string_view pattern, std::string_view name) {
    std::size_t star = pattern.npos;  // The last one passed: a mismatch lets it take one more character.
    std::size_t star_end = 0;
    std::size_t at = 0;
    for (std::size_t i = 0; i < name.size();) {
        if (at < pattern.size() && pattern[at] == '*') {
            star = at++;
            star_end = i;
        } else if (at < pattern.size() && (pattern[at] == '?' || pattern[at] == name[i])) {
            ++at;
            ++i;
        } else if (star != pattern.npos) {
            at = star + 1;
            i = ++star_end;
        } else {
            return false;
        }
    }
    return pattern.find_first_not_of('*', at) == pattern.npos;
}

class Settings {
public:
    /// Parameters and their values. Where one stands twice, the later holds.
    using Taken = std::vector<std::pair<std::string_view, double>>;

    explicit Settings(const std::map<std::string, double>& given) {
        for (const auto& [name, value] : given) {
            const std::string lower = to_lower(name);
            if (is_pattern(lower)) {
                patterns_.emplace_back(lower, value);
            } else {
                exact_[lower] = value;
            }
            unused_.insert(lower);
        }
        // The longer pattern says more, so it is applied later.
        std::stable_sort(patterns_.begin(), patterns_.end(),
                         [](const auto& a, const auto& b) { return a.first.size() < b.first.size(); });
    }

    [[nodiscard]] bool has_patterns() const { return !patterns_.empty(); }

    /// The names and patterns that nothing has taken so far.
    [[nodiscard]] const std::set<std::string, std::less<>>& unused() const { return unused_; }

    /// Those without wildcards.
    [[nodiscard]] const std::map<std::string, double, std::less<>>& exact() const { return exact_; }

    void mark_used(const std::string& name) { unused_.erase(name); }

    /// What patterns give to `parameters` of `owner`. Those with a dot are for instances and transistors, and the
    /// others for the top level, whose `owner` is empty.
    [[nodiscard]] Taken take_by_pattern(const std::string& owner, const std::vector<std::string_view>& parameters) {
        Taken taken;
        for (const auto& [pattern, value] : patterns_) {
            const std::size_t dot = pattern.rfind('.');
            if ((dot == pattern.npos) != owner.empty()) continue;
            if (!owner.empty() && !matches_pattern(std::string_view(pattern).substr(0, dot), owner)) continue;
            for (const std::string_view parameter : parameters) {
                if (!matches_pattern(std::string_view(pattern).substr(dot + 1), parameter)) continue;  // npos + 1 is 0
                taken.emplace_back(parameter, value);
                unused_.erase(pattern);
            }
        }
        return taken;
    }

    /// The settings of an instance or transistor: `l` and its value for `x1.l`. A full name comes after any pattern.
    /// @param parameters  those that a pattern may match
    [[nodiscard]] Taken take(const std::string& owner, const std::vector<std::string_view>& parameters) {
        Taken taken = take_by_pattern(owner, parameters);
        if (exact_.empty()) return taken;
        const std::string prefix = owner + '.';
        for (auto entry = exact_.lower_bound(prefix); entry != exact_.end() && entry->first.starts_with(prefix);
             ++entry) {
            const std::string_view parameter = std::string_view(entry->first).substr(prefix.size());
            if (parameter.empty() || parameter.find('.') != std::string_view::npos) continue;
            taken.emplace_back(parameter, entry->second);
            unused_.erase(entry->first);
        }
        return taken;
    }

private:
    std::map<std::string, double, std::less<>> exact_;
    std::vector<std::pair<std::string, double>> patterns_;
    std::set<std::string, std::less<>> unused_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
