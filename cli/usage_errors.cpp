#include "cli/usage_errors.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "cli/near_misses.hpp"

namespace cli {
namespace {

std::string pointer_to_help(const std::string& command) {
  return fmt::format(" See \"projector-bridge help{}{}\".", command.empty() ? "" : " ", command);
}

std::string explain_unknown_option(const ParsedCommand& parsed, const std::string& name) {
  std::vector<std::string> known{"--help"};
  if (parsed.full_name.empty()) {
    known.emplace_back("--version");
  }
  for (const Option& option : parsed.command->options) {
    if (option.is_positional() && "--" + option.name() == name) {
      return fmt::format("Give the {} without {}.", option.name(), name);
    }
    if (option.name() == name || option.names.starts_with(name + ",")) {
      return fmt::format("Put {} after the name of the command.", name);
    }
    if (!option.is_positional()) {
      known.push_back(option.name());
    }
  }
  return "Unknown option " + base::quote(name) + "." + base::did_you_mean(name, known);
}

/// Empty if there is nothing wrong with how this option is given.
std::string mistake_in(const Option& option, const ParsedCommand& parsed) {
  const std::string name = option.name();
  const std::vector<std::string>& values = parsed.values_of(name);
  const auto is_given = [&](const std::string& other) { return !parsed.values_of(other).empty(); };
  if (!option.if_wrong.empty() &&
      (values.empty() || std::ranges::count(option.choices, values[0]) == 0)) {
    return option.if_wrong;
  }
  if (values.empty()) {
    return "";
  }
  if (!option.needs.empty() && !is_given(option.needs)) {
    return fmt::format("{} works only together with {}.{}{}", name, option.needs,
                       option.instead.empty() ? "" : " ", option.instead);
  }
  if (const auto other = std::ranges::find_if(option.excludes, is_given);
      other != option.excludes.end()) {
    return fmt::format("Give either {} or {}, but not both.", *other, name);
  }
  const bool takes_several = option.is_flag() || option.is_positional() ||
                             std::holds_alternative<std::vector<std::string>*>(option.target);
  return values.size() > 1 && !takes_several ? name + " may be given only once." : "";
}

}  // namespace

bool ParsedCommand::enter(const std::string& name) {
  const auto found = std::ranges::find(command->subcommands, name, &Subcommand::name);
  if (found == command->subcommands.end()) {
    return false;
  }
  command = &*found;
  full_name += (full_name.empty() ? "" : " ") + name;
  return true;
}

std::string explain_extra_word(const ParsedCommand& parsed, const std::vector<std::string>& words) {
  const std::string& word = words.front();
  std::string sentences = parsed.command->if_extra_word;
  if (word.starts_with('-')) {
    sentences = explain_unknown_option(parsed, word.substr(0, word.find('=')));
  } else if (parsed.full_name.empty()) {
    std::vector<std::string> known;
    std::ranges::transform(parsed.command->subcommands, std::back_inserter(known),
                           &Subcommand::name);
    const std::string meant = suggest_for_unknown_command(words);
    sentences =
        "There is no such command." + (meant.empty() ? base::did_you_mean(word, known) : meant);
  } else if (parsed.command->subcommands.empty()) {
    sentences = "Too many arguments. " + sentences;
  }
  return sentences + pointer_to_help(parsed.full_name);
}

std::string explain_parse_error(const ParsedCommand& parsed, std::string_view last_word,
                                const std::string& parsers_message) {
  const std::string help = pointer_to_help(parsed.full_name);
  const std::string last(last_word.substr(0, last_word.find_last_not_of('=') + 1));
  for (const Option& option : parsed.command->options) {
    const bool is_last = option.name() == last || option.names.starts_with(last + ",");
    if (is_last && !option.is_flag() && !option.is_positional()) {
      return fmt::format("{} needs a value after it.{}", option.name(), help);
    }
  }
  for (const Option& option : parsed.command->options) {
    if (const std::string mistake = mistake_in(option, parsed); !mistake.empty()) {
      return mistake + help;
    }
  }
  return parsers_message + (parsers_message.ends_with('.') ? "" : ".") + help;
}

}  // namespace cli
