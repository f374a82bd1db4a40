#pragma once
/// Mismatch by Pelgrom's law, for cards that have none of their own.

#include <fetkit/circuit/bound_deck.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA {

/// Pelgrom's law for one polarity: each transistor's own standard deviation is A / sqrt(W L m). The difference of a
/// matched pair has sqrt(2) times that, so divide a coefficient quoted for pairs by sqrt(2).
struct Pelgrom {
    double a_vt = 0.0;    ///< Threshold [V m]; 2.5 mV um is 2.5e-9.
    double a_beta = 0.0;  ///< Relative gain [m]; 1 % um is 1e-8.
};

namespace detail {

void add_pelgrom_mismatch(BoundDeck& deck, const Pelgrom& nmos, const Pelgrom& pmos);

}  // namespace detail

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/circuit/impl/pelgrom.hpp>
#endif
