#pragma once

#include <fetkit/circuit/overrides.hpp>
#include <fetkit/io/text.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <set>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

FETKIT_ENTRY std::pair<double, double> width_and_length(const Netlist& netlist, const Element& element) {
    const auto value = [&](const char* name) {
        const NamedValue* const given = find_value(element.parameters, name);
        return given != nullptr ? given->value.nominal : 1.0;
    };
    return {netlist.scale * value("w") / value("nf"), netlist.scale * value("l")};
}

class OverrideApplier {
public:
    OverrideApplier(Netlist& netlist, std::span<const CryoOverrides> fits) : netlist_(&netlist), fits_(fits) {}

    void apply(Element& element) {
        const std::size_t card = element.card.value();
        const std::string model(without_bin(netlist_->cards[card].name));
        const auto [w, l] = width_and_length(*netlist_, element);
        const CryoOverrides* nearest = nullptr;
        double least = 0.0;
        for (const CryoOverrides& fit : fits_) {
            if (fit.model != model || fit.type != netlist_->cards[card].type) continue;
            // Length changes a transistor's behaviour far more than width does.
            const double distance = 4.0 * std::abs(std::log(l / fit.l)) + std::abs(std::log(w / fit.w));
            // Of several fits of one size, the nearest in temperature serves.
            const auto apart = [&](const CryoOverrides& other) {
                return std::abs(other.temperature - netlist_->temperature);
            };
            if (nearest != nullptr && !(distance < least || (distance == least && apart(fit) < apart(*nearest))))
                continue;
            nearest = &fit;
            least = distance;
        }
        if (nearest == nullptr)
            return warn_once(element, "no overrides are for model '" + model + "', so it runs as a plain card");
        if (least > 0.2) {
            warn_once(element, "model '" + model + "' at " + size(w, l) + " runs on overrides fitted at " +
                                   size(nearest->w, nearest->l) + ", so its currents are an estimate");
        }
        const auto [cold, is_new] = cold_cards_.try_emplace({card, nearest}, netlist_->cards.size());
        if (is_new) netlist_->cards.push_back(with_values(netlist_->cards[card], *nearest));
        element.card = cold->second;
    }

    [[nodiscard]] bool matched() const { return !cold_cards_.empty(); }

private:
    [[nodiscard]] static std::string size(double w, double l) {
        return "W/L = " + format_number(w * 1e6, 4) + "/" + format_number(l * 1e6, 4) + " um";
    }

    [[nodiscard]] Card with_values(Card card, const CryoOverrides& fit) const {
        if (find_value(card.parameters, "tcold") != nullptr) {
            throw InputError(netlist_->locate(card.place), "model '" + card.name + "' is cryogenic already",
                             "use either its own values or the overrides");
        }
        card.flat_name += "_cold" + std::to_string(netlist_->cards.size());
        card.parameters.push_back({"tcold", {fit.temperature}, card.place});
        for (const auto& [name, value] : fit.values) card.parameters.push_back({name, {value}, card.place});
        return card;
    }

    void warn_once(const Element& element, const std::string& cause) {
        if (!warned_.insert(cause).second) return;
        netlist_->warnings.push_back({netlist_->locate(element.place), "'" + element.name + "': " + cause,
                                      "fit measurements of this transistor with cryo-fit, and give that file too"});
    }

    Netlist* netlist_;
    std::span<const CryoOverrides> fits_;
    std::map<std::pair<std::size_t, const CryoOverrides*>, std::size_t> cold_cards_;
    std::set<std::string> warned_;
};

FETKIT_ENTRY void apply_overrides(Netlist& netlist, std::span<const CryoOverrides> fits, std::size_t first,
                                  std::size_t end) {
    if (fits.empty()) return;
    OverrideApplier applier(netlist, fits);
    for (std::size_t i = first; i < end; ++i) {
        if (netlist.elements[i].kind == ElementKind::mosfet) applier.apply(netlist.elements[i]);
    }
    if (applier.matched()) return;
    throw InputError(fits.front().where,
                     "these overrides are for the " + fits.front().type + " model '" + fits.front().model +
                         "', which no transistor here uses",
                     "fit a transistor of this deck; it must be on a BSIM4 card");
}

}  // namespace fetkit::inline FETKIT_ISA::detail
