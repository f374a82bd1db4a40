#pragma once
/// Ending a program without leaving its simulators running.

#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA {

/// A signal handler: `std::signal(SIGTERM, fetkit::end_by_signal)`. It ends the child processes that the library has
/// started, removes its scratch folders, and then lets the signal end the program. Children get SIGTERM and, a second
/// later, SIGKILL. The library installs no handler by itself.
void end_by_signal(int signal);

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/io/impl/signals.hpp>
#endif
