#pragma once

// Which bin a transistor falls in, and what to say when there is none.

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>
#include <utility>
#include <vector>

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/elaborate/cards.hpp>
#include <fetkit/spice/elaborate/reading.hpp>
#include <fetkit/spice/elaborate/scope.hpp>
#include <fetkit/spice/netlist.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

/// Chooses by the nominal L and W/nf.
class BinChoice {
public:
    BinChoice(Reading& reading, CardTable& cards, const ModelSet& models, const Element& element, const Scope& scope)
        : reading_(reading), cards_(cards), models_(models), element_(element) {
        const auto given = [&](const char* name, double otherwise) {
            const NamedValue* const found = find_value(element.parameters, name);
            return found == nullptr ? Value{otherwise} : found->value;
        };
        Program& program = reading.netlist.program;
        const Value l = given("l", NAN);
        const Value w = given("w", NAN);
        const bool by_finger = settled(program, given("wnflag", reading.netlist.bin_by_finger ? 1.0 : 0.0)) != 0.0;
        const Value fingers = by_finger ? given("nf", 1.0) : Value{1.0};
        l_ = l.nominal;
        w_ = w.nominal;
        fingers_ = fingers.nominal;
        const Value scale{reading.netlist.scale};
        keep_between_edges(emit_nominal(program, Op::multiply, l, scale), &SizeRange::l_min, &SizeRange::l_max);
        keep_between_edges(emit_nominal(program, Op::divide, emit_nominal(program, Op::multiply, w, scale), fingers),
                           &SizeRange::w_min, &SizeRange::w_max);
        const bool wrapped = scope.parent != nullptr && scope.defines("w");
        place_ = wrapped ? scope.outermost_with("w").place : element.place;
    }

    [[nodiscard]] Statement& choose() {
        const bool sized = !std::isnan(l_) && !std::isnan(w_);
        if (!models_.binned) {
            Statement& model = *models_.statements->front();
            if (sized && l_ > 0.0 && w_ > 0.0 &&
                !cards_.range(*models_.scope, model).holds(length(l_), width(w_), true)) {
                reading_.warn(place_, "size", describe_size() + ", outside the range of its model: " + describe_range(),
                              "the model is extrapolated; " + remedy());
            }
            return model;
        }
        if (!sized) {
            reading_.fail(element_.place, quote(element_.name) + " has a binned model but no W or no L", "give both");
        }
        if (Statement* const bin = find(l_, w_)) return *bin;
        reading_.fail(place_,
                      describe_size() + ", outside every bin of model " +
                          quote(without_bin(models_.statements->front()->name().text)) + ": " + describe_range(),
                      remedy());
    }

private:
    /// A live size keeps its bin while it passes no edge of any bin.
    void keep_between_edges(Value size, double SizeRange::*lower, double SizeRange::*upper) const {
        if (!is_live(size)) return;
        double below = 0.0;
        double above = std::numeric_limits<double>::infinity();
        for (Statement* const bin : *models_.statements) {
            const SizeRange range = cards_.range(*models_.scope, *bin);
            for (const double edge :
                 {range.*lower * (1.0 - SizeRange::rounding), range.*upper * (1.0 - SizeRange::rounding),
                  range.*upper * (1.0 + SizeRange::rounding)}) {
                if (edge <= size.nominal) below = std::max(below, edge);
                if (edge >= size.nominal) above = std::min(above, edge);
            }
            if (!models_.binned) break;
        }
        Program& program = reading_.netlist.program;
        const bool inside = holds(program, Op::greater, size, {below}) && holds(program, Op::less, size, {above});
        // On an edge, or where a warning will name the size, it must stay as it is.
        const SizeRange all = models_.binned ? SizeRange{} : cards_.range(*models_.scope, *models_.statements->front());
        if (!inside || size.nominal < all.*lower || size.nominal > all.*upper) settled(program, size);
    }

    [[nodiscard]] double length(double l) const { return l * reading_.netlist.scale; }
    [[nodiscard]] double width(double w) const { return w * reading_.netlist.scale / fingers_; }

    /// As in ngspice, the first bin in the file that holds the size. A bin holds its upper edges too, unless it stands
    /// in a subcircuit that was given `w` and `l`.
    [[nodiscard]] Statement* find(double l, double w) const {
        const auto given = [&](const char* name) {
            const auto binding = models_.scope->bindings.find(name);
            return binding != models_.scope->bindings.end() && binding->second.given;
        };
        const bool upper_edges = !models_.binned || !given("w") || !given("l");
        for (Statement* const bin : *models_.statements) {
            if (cards_.range(*models_.scope, *bin).holds(length(l), width(w), upper_edges)) return bin;
        }
        return nullptr;
    }

    static std::string micrometres(double metres) { return format_number(metres * 1e6) + " um"; }

    [[nodiscard]] std::string describe_size() const {
        return quote(element_.name) + " has W = " + format_number(w_) + ", L = " + format_number(l_) +
               ", nf = " + format_number(fingers_) + " and scale = " + format_number(reading_.netlist.scale) +
               ", that is W/nf = " + micrometres(width(w_)) + " and L = " + micrometres(length(l_));
    }

    [[nodiscard]] SizeRange covered() const {
        SizeRange all = cards_.range(*models_.scope, *models_.statements->front());
        for (Statement* const bin : *models_.statements) {
            const SizeRange range = cards_.range(*models_.scope, *bin);
            all = {std::min(all.l_min, range.l_min), std::max(all.l_max, range.l_max), std::min(all.w_min, range.w_min),
                   std::max(all.w_max, range.w_max)};
        }
        return all;
    }

    [[nodiscard]] std::string describe_range() const {
        const SizeRange all = covered();
        return "it covers W/nf from " + micrometres(all.w_min) + " to " + micrometres(all.w_max) + " and L from " +
               micrometres(all.l_min) + " to " + micrometres(all.l_max);
    }

    [[nodiscard]] std::string remedy() const {
        constexpr double micro = 1e-6;
        const SizeRange all = covered();
        for (const double slip : {1.0 / micro, micro}) {
            for (const auto& [l, w] : {std::pair{l_ * slip, w_ * slip}, {l_, w_ * slip}, {l_ * slip, w_}}) {
                if (!all.holds(length(l), width(w), true)) continue;
                if (reading_.netlist.scale == 1.0) {
                    return "sizes are in metres here: write w=" + format_number(w / micro) +
                           "u l=" + format_number(l / micro) + 'u';
                }
                return "sizes are multiplied by the scale, so they take no suffix: write w=" + format_number(w) +
                       " l=" + format_number(l);
            }
        }
        if (width(w_) >= all.w_max * (1.0 - 1e-9) && all.w_max > 0.0) {
            return "keep W/nf below " + micrometres(all.w_max) + " by using more fingers";
        }
        if (!all.holds(length(l_), width(w_), true)) return "choose a size in that range";
        std::string sizes;  // Bins may leave gaps, or be made for a few sizes only.
        for (std::size_t i = 0; i < std::min<std::size_t>(models_.statements->size(), 12); ++i) {
            const SizeRange bin = cards_.range(*models_.scope, *(*models_.statements)[i]);
            sizes += "; W/nf " + micrometres(bin.w_min) + " to " + micrometres(bin.w_max) + " with L " +
                     micrometres(bin.l_min) + " to " + micrometres(bin.l_max);
        }
        return "the size lies between bins or on their upper edge; the first bins are" + sizes.substr(1);
    }

    Reading& reading_;
    CardTable& cards_;
    ModelSet models_;
    const Element& element_;
    double l_ = 0.0;  ///< In the deck's units.
    double w_ = 0.0;
    double fingers_ = 1.0;
    Place place_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
