#pragma once

#include <string>
#include <vector>

/// Sentences for what the parser of the command line refuses. None repeats a word that is no
/// option, as that might be a password.
namespace cli {

/// `command` is empty if none was recognised, and `known` has the names that could stand there.
std::string explain_extra_word(const std::string& command, const std::string& word,
                               const std::vector<std::string>& known);

/// Rewords the parser's own message, such as "--allow requires --port".
std::string explain_parse_error(const std::string& command, const std::string& message);

}  // namespace cli
