#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <fetkit/io/decoding.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA {

/// Which of the variation that a deck switches on is kept; the rest is held at nominal.
enum class Vary : std::uint8_t { both, global, local, none };

/// What several lines get that name one `.param` with a random function in it. A library's uses of its own parameters
/// share one draw in any case.
enum class DrawRule : std::uint8_t {
    unstated,  ///< As `once`, with a warning where that makes a difference.
    once,      ///< The same draw.
    each_use,  ///< A draw for each time that it is named, as in ngspice.
};

/// Bounds on the time and memory that a deck can take. Past one, reading stops with an `InputError`.
struct DeckLimits {
    std::size_t text_bytes = detail::max_text_bytes;  ///< All files together, each as often as it is included.
    std::size_t statements = 1'000'000;               ///< Counted the same way.
    std::size_t includes = 50'000;                    ///< `.include` and `.lib` calls.
    std::size_t include_depth = 64;
    std::size_t subcircuit_depth = 100;    ///< Also the depth of `.if` blocks.
    std::size_t expression_depth = 1000;   ///< Brackets, calls and parameters defined by parameters, together.
    std::size_t function_calls = 100'000;  ///< Calls of `.func`s in one expression.
    std::size_t elements = 250'000;        ///< Elements and subcircuit instances after flattening.
    std::size_t values = 10'000'000;       ///< Parameters, terms and compiled operations after flattening.
    std::size_t name_length = 1000;        ///< A name with the instances that hold it [bytes].
};

struct DeckOptions {
    /// Replaces top-level `.param`s (`supply`) and parameters of instance lines (`x1.l`, `x1.m2.w`), in the deck's
    /// units. `*` and `?` are wildcards, as in `*.mm_ok`. A name or pattern that the deck does not have is an error.
    std::map<std::string, double> set{};
    std::optional<double> temperature{};  ///< Replaces `.temp` [K].
    Vary vary = Vary::both;
    DeckLimits limits{};
    /// An X instance that gets a node of its own at each port, so that its terminals can be driven one by one even
    /// where the deck ties them together.
    std::string detach{};
    DrawRule draws = DrawRule::unstated;
    /// Top-level `.param`s, and "temp" for the temperature, that `Circuit::with` and `at_temperature` will change. They
    /// change no result, and make those calls cheap.
    std::vector<std::string> live{};
};

}  // namespace fetkit::inline FETKIT_ISA
