#pragma once

#include <fetkit/io/leftovers.hpp>
#include <fetkit/io/signals.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA {

FETKIT_ENTRY void end_by_signal(int signal) {
    if (!detail::Leftovers::wake_sweeper(signal)) detail::die_of(signal);
}

}  // namespace fetkit::inline FETKIT_ISA
