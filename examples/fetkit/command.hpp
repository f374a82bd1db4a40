#pragma once
/// How a command of the program declares itself and reads its arguments. Each command is one source file with one
/// Registration; only main.cpp knows the parser.

#include <fetkit/model/error.hpp>

#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace program {

enum ExitStatus : int { done = 0, not_converged = 1, bad_input = 2 };

struct Flag {
    std::string name{};   ///< "--spec", or "DECK" for a positional argument.
    std::string value{};  ///< What the help calls its value; empty for a switch.
    std::string help{};
    bool required = false;
    bool repeated = false;  ///< May be given several times, or with several values.
    bool written = false;   ///< It names an output file.
};

/// The command line of one run. A value that does not parse throws InputError, naming the flag.
class Arguments {
public:
    explicit Arguments(std::map<std::string, std::vector<std::string>> given) : given_(std::move(given)) {}

    [[nodiscard]] bool has(const std::string& flag) const;
    [[nodiscard]] std::vector<std::string> texts(const std::string& flag) const;
    [[nodiscard]] std::string text(const std::string& flag, const std::string& fallback = "") const;
    /// Every value of the flag, split at commas.
    [[nodiscard]] std::vector<std::string> list(const std::string& flag) const;
    /// SPICE suffixes are understood in all numbers.
    [[nodiscard]] double number(const std::string& flag, double fallback = 0.0) const;
    [[nodiscard]] std::vector<double> numbers(const std::string& flag) const;
    /// A whole number, not negative: 1000, 1e6 or 10k.
    [[nodiscard]] std::size_t count(const std::string& flag, std::size_t fallback = 0) const;
    /// NAME=VALUE pairs, with lower-case names.
    [[nodiscard]] std::map<std::string, double> assignments(const std::string& flag) const;
    /// The position of the flag's value among `names`, in any letter case; 0 if the flag is absent.
    [[nodiscard]] std::size_t choice(const std::string& flag, const std::vector<std::string_view>& names) const;

    /// Celsius, or kelvin as in 4.2K; the result is in kelvin.
    [[nodiscard]] std::optional<double> temperature(const std::string& flag = "--temp") const;

private:
    std::map<std::string, std::vector<std::string>> given_;
};

/// One number of a flag's value.
[[nodiscard]] double parse_number(const std::string& flag, std::string_view text);

/// NAME=VALUE items of a flag, by lower-case name.
[[nodiscard]] std::map<std::string, double> parse_assignments(const std::string& flag,
                                                              const std::vector<std::string>& items);

[[nodiscard]] std::vector<std::string> split_at_commas(const std::string& joined);

/// In lower case, without blanks around it.
[[nodiscard]] std::string plain_word(const std::string& text);

struct Command {
    std::string name{};
    std::string description{};
    std::vector<Flag> flags{};
    std::function<int(const Arguments&)> run{};  ///< Returns an ExitStatus; main reports an InputError.
};

[[nodiscard]] std::vector<Command>& commands();

struct Registration {
    explicit Registration(Command command) { commands().push_back(std::move(command)); }
};

/// The flags that several commands share.
namespace flags {
inline Flag output(std::string name, std::string help) {
    return {.name = std::move(name), .value = "FILE", .help = std::move(help), .written = true};
}
inline Flag json() { return {"--json", "", "Print the result as one JSON object"}; }
inline Flag seed() { return {"--seed", "N", "Seed of the random numbers (default 1)"}; }
inline Flag threads() { return {"--threads", "N", "Threads (default: one a core); the result does not depend on it"}; }
inline Flag plot() { return output("--plot", "Draw the result to FILE.svg or FILE.png (needs gnuplot)"); }
inline Flag set() {
    return {"--set", "NAME=VALUE", "Replace a .param, or an instance's parameter: x1.l, *.mm_ok", false, true};
}
inline Flag temperature() { return {"--temp", "T", "Temperature in Celsius, or in kelvin as 4.2K"}; }
}  // namespace flags

}  // namespace program
