#include "cli/command_line.hpp"

#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <span>

#include "base/bad_input.hpp"
#include "base/text.hpp"
#include "base/version.hpp"
#include "cli/access/broker_visit.hpp"
#include "cli/commands/commands.hpp"
#include "cli/completion.hpp"
#include "cli/host/installed_service.hpp"
#include "cli/host/suggested_commands.hpp"
#include "cli/terminal/console.hpp"
#include "cli/usage_errors.hpp"

namespace cli {
namespace {

/// Adds an option to the parser in the way that its target calls for.
struct AddOption {
  CLI::App& parser;
  const Option& option;

  template <class Value>
  CLI::Option* operator()(Value* value) const {
    return parser.add_option(option.names, *value, option.help);
  }
  CLI::Option* operator()(bool* flag) const {
    return parser.add_flag(option.names, *flag, option.help);
  }
  CLI::Option* operator()(YesOrNo answer) const {
    return parser.add_flag_callback(
        option.names, [answer] { *answer.question = answer.value; }, option.help);
  }
  CLI::Option* operator()(std::optional<std::string>* text) const {
    return parser.add_option_function<std::string>(
        option.names, [text](const std::string& given) { *text = given; }, option.help);
  }
  CLI::Option* operator()(std::vector<std::string>* list) const {
    return parser.add_option(option.names, *list, option.help)
        ->delimiter(',')
        ->allow_extra_args(false);
  }
  /// The first words are not part of a list, in which CLI11 would split "[a,b]" and stop at "--".
  CLI::Option* operator()(Word word) const {
    if (!word.takes_rest) {
      return parser.add_option_function<std::string>(
          option.names, [word](const std::string& given) { word.words->push_back(given); },
          option.help);
    }
    return parser.add_option_function<std::vector<std::string>>(
        option.names,
        [word](const std::vector<std::string>& rest) {
          word.words->insert(word.words->end(), rest.begin(), rest.end());
        },
        option.help);
  }
};

void add_option(CLI::App& parser, const Option& option) {
  CLI::Option* added = std::visit(AddOption{parser, option}, option.target);
  if (option.help.empty()) {
    added->group("");
  }
  // Without a text of ours, CLI11 prints its type names and constraints.
  added->option_text(option.kind.empty() || option.is_positional() ? " " : option.kind);
  std::string help = option.help;
  if (option.shows_default) {
    help += "; by default " + added->capture_default_str()->get_default_str();
  }
  added->description(option.needs.empty() ? help : help + "; only with " + option.needs);
  if (!option.needs.empty()) {
    added->needs(option.needs);
  }
  for (const std::string& other : option.excludes) {
    added->excludes(other);
  }
  if (!option.choices.empty()) {
    added->check(CLI::IsMember(option.choices))->required(option.is_positional());
  }
  if (!option.if_empty.empty()) {
    added->check(
        [error = option.if_empty](const std::string& text) { return text.empty() ? error : ""; });
  }
}

void declare(CLI::App& parser, const Subcommand& command) {
  std::string footer = "Examples:";
  for (const std::string& example : command.examples) {
    footer.append("\n  projector-bridge ").append(example);
  }
  parser.footer(command.footer.empty() ? footer : footer + "\n\n" + command.footer);
  for (const Option& option : command.options) {
    add_option(parser, option);
  }
  for (const Subcommand& inner : command.subcommands) {
    declare(*parser.add_subcommand(inner.name, inner.summary), inner);
  }
  if (!command.subcommands.empty()) {
    parser.require_subcommand(0, 1);
  }
}

/// Other users can read a process's arguments. An option's value may follow an "=" in its word.
void wipe(std::span<char*> words, const std::string& secret) {
  for (char* word : words) {
    const std::string_view text = word;
    if (text == secret || text.ends_with("=" + secret)) {
      std::fill_n(word + text.size() - secret.size(), secret.size(), '\0');
    }
  }
}

std::function<int()> with_login_advice(const ParsedCommand& chosen) {
  const auto given = chosen.values.find("--config");
  const std::string file = given == chosen.values.end() || given->second.empty()
                               ? default_config_file
                               : given->second[0];
  return [run = chosen.command->run, file] {
    try {
      return run();
    } catch (const LoginRefused& error) {
      throw std::runtime_error(
          fmt::format("{}\nCorrect the login in {}, or run \"{}\" and give the same port as "
                      "before: it then asks for the login again.",
                      error.what(), file, command_line(file, "setup")));
    }
  };
}

class CommandLine {
 public:
  CommandLine() {
    parser_.set_version_flag("--version", "projector-bridge " + base::version());
    parser_.get_formatter()->label("Positionals", "Arguments");
    parser_.get_formatter()->label("SUBCOMMAND", "COMMAND");
    declare(parser_, program_);
  }

  /// Returns what is to be run, which outlives the parser.
  std::function<int()> parse(int argc, char** argv) {
    // Only packaging/completion.bash calls this. The words that follow are half typed.
    if (argc > 1 && argv[1] == std::string_view("complete")) {
      std::ranges::for_each(completions(program_, {argv + 2, argv + argc}), print);
      return exit_with(exit_done);
    }
    try {
      parser_.parse(argc, argv);
    } catch (const CLI::ExtrasError&) {
      throw base::BadInput(explain_extra_word(parsed(), parser_.remaining(true)));
    } catch (const CLI::Success& request) {
      return exit_with(parser_.exit(request));
    } catch (const CLI::ParseError& error) {
      throw base::BadInput(explain_parse_error(parsed(), argv[argc - 1], error.what()));
    }
    const ParsedCommand chosen = parsed();
    for (const Option& option : chosen.command->options) {
      for (const std::string& value : chosen.values_of(option.name())) {
        if (option.is_secret != nullptr && option.is_secret(value)) {
          wipe({argv, argv + argc}, value);
        }
      }
    }
    if (chosen.command->run) {
      return with_login_advice(chosen);
    }
    if (chosen.full_name == "help") {
      return exit_with(print_help());
    }
    print_error(parser_.help());
    return exit_with(exit_bad_usage);
  }

 private:
  static std::function<int()> exit_with(int status) {
    return [status] { return status; };
  }

  /// The innermost command that has been recognised, or the program itself.
  ParsedCommand parsed() const {
    ParsedCommand found{&program_};
    const CLI::App* parser = &parser_;
    while (!parser->get_subcommands().empty()) {
      parser = parser->get_subcommands().front();
      found.enter(parser->get_name());
    }
    for (const Option& option : found.command->options) {
      found.values[option.name()] = parser->get_option(option.name())->results();
    }
    return found;
  }

  int print_help() {
    // Once a command has been parsed, CLI11 gives its help in place of the program's.
    parser_.clear();
    ParsedCommand found{&program_};
    const CLI::App* parser = &parser_;
    std::string before;
    for (const std::string& word : help_words_) {
      before = base::trim("projector-bridge " + found.full_name);
      if (!found.enter(word)) {
        throw base::BadInput(explain_extra_word({found.command}, {word}));
      }
      parser = parser->get_subcommand(word);
    }
    print(parser->help(before));
    return exit_done;
  }

  std::vector<std::string> help_words_;
  const Subcommand program_{
      .examples = {"status", "set power on", "help set"},
      .footer =
          "To get started, run \"sudo projector-bridge setup\". \"projector-bridge help COMMAND\" "
          "lists a\ncommand's options. The exit status is 0 for success, 1 for a failure, and 2 "
          "for a mistake in the\ncommand or the configuration.",
      .subcommands = {setup_command(),
                      home_assistant_command(),
                      run_command(),
                      demo_command(),
                      status_command(),
                      watch_command(),
                      history_command(),
                      lamps_command(),
                      check_command(),
                      export_command(),
                      forget_command(),
                      get_command(),
                      set_command(),
                      probe_command(),
                      models_command(),
                      simulate_command(),
                      {.name = "help",
                       .summary = "Show this help, or that of one command",
                       .options = {{"command", Word{&help_words_, true}, "The command"}},
                       .examples = {"help set", "help home-assistant install"}}}};
  CLI::App parser_{"Connects Dell projectors to MQTT through their RS232 port.",
                   "projector-bridge"};
};

}  // namespace

int run_command_line(int argc, char** argv) {
  try {
    // The parser goes first, as the service would otherwise keep its memory for good.
    const std::function<int()> command = CommandLine().parse(argc, argv);
    return command();
  } catch (const base::BadInput& error) {
    print_failure(error.what());
    return exit_bad_usage;
  } catch (const std::exception& error) {
    print_failure(error.what());
    return exit_failed;
  }
}

}  // namespace cli
