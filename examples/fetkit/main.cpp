/// The fetkit program: parses the command line and hands it to the registered command.

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include <algorithm>
#include <csignal>
#include <filesystem>
#include <iostream>
#include <new>

#include <fetkit/io/signals.hpp>

#include "cluster.hpp"
#include "command.hpp"

namespace {

using program::Command;
using program::Flag;

const Command& command_called(const std::string& word) {
    std::string known;
    for (const Command& command : program::commands()) {
        if (command.name == word) return command;
        known += (known.empty() ? "" : ", ") + command.name;
    }
    throw fetkit::InputError("there is no command '" + word + "'", "start with one of " + known);
}

bool takes_list_of_words(const Flag& flag) {
    return flag.repeated && flag.name.starts_with("--") && flag.value != "FILE";
}

/// Repeats a flag before each of its values. Its list ends at the next flag or at the name of a file, so that
/// `--measure a b deck.cir` leaves the deck for the positional argument.
std::vector<std::string> spell_out_lists(const std::vector<std::string>& words) {
    if (words.front().starts_with('-')) return words;
    const std::vector<Flag>& flags = command_called(words.front()).flags;
    std::vector<std::string> spelt;
    for (std::size_t i = 0; i < words.size(); ++i) {
        const std::string& word = words[i];
        spelt.push_back(word);
        const auto is_this_list = [&](const Flag& flag) { return flag.name == word && takes_list_of_words(flag); };
        if (i + 1 == words.size() || std::none_of(flags.begin(), flags.end(), is_this_list)) continue;
        spelt.push_back(words[++i]);
        std::error_code not_a_file;
        while (i + 1 < words.size() && !words[i + 1].starts_with('-') &&
               !std::filesystem::is_regular_file(words[i + 1], not_a_file)) {
            spelt.insert(spelt.end(), {word, words[++i]});
        }
    }
    return spelt;
}

void declare(CLI::App& app, const Command& command) {
    CLI::App* const parser = app.add_subcommand(command.name, command.description);
    for (const Flag& flag : command.flags) {
        if (flag.value.empty() && flag.name.starts_with('-')) {
            parser->add_flag(flag.name, std::as_const(flag.help));
            continue;
        }
        CLI::Option* const option = parser->add_option(flag.name, CLI::callback_t{}, flag.help);
        option->type_name(flag.value)->required(flag.required);
        if (flag.repeated) option->expected(1, -1)->allow_extra_args(!takes_list_of_words(flag))->take_all();
    }
}

program::Arguments arguments_of(const CLI::App& parser, const Command& command) {
    std::map<std::string, std::vector<std::string>> given;
    for (const Flag& flag : command.flags) {
        const CLI::Option* const option = parser.get_option(flag.name);
        if (option->count() > 0 && program::Cluster::sees(flag)) given[flag.name] = option->results();
    }
    return program::Arguments(std::move(given));
}

/// One output must not replace another.
void require_distinct_outputs(const Command& command, const program::Arguments& arguments) {
    std::map<std::filesystem::path, std::string> flags;
    for (const Flag& flag : command.flags) {
        if (!flag.written || !arguments.has(flag.name)) continue;
        std::error_code ignored;
        const std::filesystem::path file =
            std::filesystem::weakly_canonical(std::filesystem::absolute(arguments.text(flag.name), ignored), ignored);
        const auto [earlier, is_new] = flags.try_emplace(file, flag.name);
        if (is_new || file.empty() || std::filesystem::is_other(file, ignored)) continue;
        throw fetkit::InputError(earlier->second + " and " + flag.name + " name the same file", "give each its own");
    }
}

/// What runs with no arguments: the bundled cell, which lies beside the program in the build tree and when installed.
std::vector<std::string> demonstration(const char* invoked_as) {
    std::error_code unknown;
    std::filesystem::path self = std::filesystem::read_symlink("/proc/self/exe", unknown);
    if (unknown) self = std::filesystem::absolute(invoked_as);
    const std::string deck = (self.parent_path().parent_path() / "share/fetkit/decks/sram6t.cir").string();
    const std::string spec = "read_snm > 120m";
    std::cerr << "A 6T SRAM cell on illustrative 65 nm cards; --help lists the commands.\n  fetkit yield " << deck
              << " --spec '" << spec << "' --cells 1Meg\n";
    return {"yield", deck, "--spec", spec, "--cells", "1Meg"};
}

int run(int argc, char** argv) {
    std::vector<Command>& commands = program::commands();
    std::sort(commands.begin(), commands.end(), [](const Command& a, const Command& b) { return a.name < b.name; });
    CLI::App app("MOSFET modelling and variability", "fetkit");
    app.set_version_flag("--version", std::string("fetkit " FETKIT_VERSION " (") + fetkit::instruction_set + ")");
    app.require_subcommand(1);
    for (const Command& command : commands) declare(app, command);
    const std::vector<std::string> words =
        argc == 1 ? demonstration(argv[0]) : spell_out_lists({argv + 1, argv + argc});
    try {
        app.parse(std::vector(words.rbegin(), words.rend()));
    } catch (const CLI::ParseError& error) {
        return app.exit(error) == 0 ? program::done : program::bad_input;
    }
    const CLI::App& parser = *app.get_subcommands().front();
    const Command& command = command_called(parser.get_name());
    if (!program::Cluster::takes_part(command.name)) return program::done;
    const program::Arguments arguments = arguments_of(parser, command);
    require_distinct_outputs(command, arguments);
    return command.run(arguments);
}

/// No signal that can be caught leaves a simulator running. One that the caller ignores, as nohup does, stays ignored.
void handle_signals() {
#if FETKIT_POSIX
    for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGPIPE, SIGXCPU}) {
        if (std::signal(signal, fetkit::end_by_signal) == SIG_IGN) static_cast<void>(std::signal(signal, SIG_IGN));
    }
    // A limit on the size of files is then reported like a full disk. Children would inherit SIG_IGN.
    static_cast<void>(std::signal(SIGXFSZ, [](int /*signal*/) {}));
#endif
}

}  // namespace

int main(int argc, char** argv) {
    handle_signals();
    program::Cluster cluster;
    int status = program::bad_input;
    std::optional<std::string> error;
    try {
        status = run(argc, argv);
        if (!std::cout.flush()) {
            throw fetkit::InputError("the result could not be written to standard output",
                                     "check that its disk has room, or that its pipe is read");
        }
    } catch (const std::bad_alloc&) {
        error = "out of memory";
    } catch (const std::exception& thrown) {
        error = thrown.what();
    }
    error = cluster.finish(error);
    if (!error) return status;
    std::cerr << "error: " << *error << '\n';
    return program::bad_input;
}
