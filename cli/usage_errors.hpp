#pragma once

#include <map>

#include "cli/subcommand.hpp"

/// Sentences for what the parser of the command line refuses. None repeats a word that is no
/// option, as that might be a password.
namespace cli {

/// As much of a command line as the parser has understood.
struct ParsedCommand {
  const Subcommand* command = nullptr;
  std::string full_name;  ///< such as "home-assistant install"; empty for the program itself
  std::map<std::string, std::vector<std::string>> values;  ///< by the names of the options

  /// Goes on to the subcommand of this name, if there is one.
  bool enter(const std::string& name);
  const std::vector<std::string>& values_of(const std::string& option) const {
    return values.at(option);
  }
};

/// `words` are those that are left over, and the first is at fault.
std::string explain_extra_word(const ParsedCommand& parsed, const std::vector<std::string>& words);

/// The parser's own message stands in where the options show no mistake.
std::string explain_parse_error(const ParsedCommand& parsed, std::string_view last_word,
                                const std::string& parsers_message);

}  // namespace cli
