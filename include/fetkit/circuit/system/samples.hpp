#pragma once
/// One thread's current samples of a deck, one a lane: the values of its expressions and its prepared elements.

#include <fetkit/circuit/bound_deck.hpp>
#include <fetkit/circuit/elements/interface.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/expression/program.hpp>
#include <fetkit/spice/netlist.hpp>

#include <algorithm>
#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

inline void require_normals_for(const Netlist& netlist, std::size_t count) {
    if (count == netlist.variables.size()) return;
    throw InputError(
        std::to_string(count) + " normals were given for " + std::to_string(netlist.variables.size()) + " variables",
        "give one for each of variables(), or none for the nominal circuit");
}

class Samples {
public:
    /// Starts at the nominal point. `deck` must outlive this.
    explicit Samples(const BoundDeck& deck)
        : deck_(deck),
          normals_(deck.netlist.variables.size(), 0.0),
          slots_(deck.netlist.program.size()),
          elements_(deck.transistors.size()) {
        load();
    }

    [[nodiscard]] const BoundDeck& deck() const { return deck_; }

    /// One pack of standard normals for each variable of the deck. Write them, then call load().
    [[nodiscard]] std::span<Pack> normals() { return normals_; }

    void load() {
        run_program<Pack>(deck_.netlist.program, normals_, slots_);
        valid_ = true;
        for (const auto& element : elements_) {
            if (element) valid_ = valid_ && element->prepare(slots_);
        }
    }

    void load_nominal() {
        std::fill(normals_.begin(), normals_.end(), Pack(0.0));
        load();
    }

    /// The same sample in every lane; no normals mean the nominal one.
    void load_one(std::span<const double> normals) {
        if (normals.empty()) return load_nominal();
        require_normals_for(deck_.netlist, normals.size());
        std::copy(normals.begin(), normals.end(), normals_.begin());
        load();
    }

    /// Until the next load(): another value for a source or a resistor whose own has a slot that nothing else reads.
    void replace(std::size_t element, const Pack& value) {
        slots_[spice::slot_of(deck_.netlist.elements[element].value)] = value;
        if (elements_[element]) elements_[element]->prepare(slots_);
    }

    /// The lanes whose device values all lie in their valid ranges.
    [[nodiscard]] const PackMask& valid() const { return valid_; }
    [[nodiscard]] Pack value(const Value& given) const { return value_of<Pack>(given, slots_); }

    /// Only elements asked for here are ever prepared; a new transistor is nominal until the next load().
    [[nodiscard]] ElementLanes& element(std::size_t index, const ElementType& type) {
        if (!elements_[index]) {
            elements_[index] = type.make_lanes(
                {deck_.netlist, deck_.netlist.elements[index], deck_.transistors[index], shared_, slots_});
        }
        return *elements_[index];
    }

    /// Throws InputError if the element cannot give them.
    [[nodiscard]] ChargeLanes& charges(std::size_t index, const ElementType& type) {
        return element(index, type).charges(slots_);
    }

private:
    const BoundDeck& deck_;
    std::vector<Pack> normals_;
    std::vector<Pack> slots_;
    std::vector<std::unique_ptr<ElementLanes>> elements_;
    SharedDevices shared_;
    PackMask valid_ = true;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
