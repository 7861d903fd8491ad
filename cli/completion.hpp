#pragma once

#include <map>
#include <string>
#include <vector>

namespace cli {

/// What a command takes, as far as completion must know.
struct CommandSyntax {
  std::map<std::string, std::string>
      options;  ///< the kind of value, such as "FILE"; a flag has none
  std::map<std::string, CommandSyntax> commands;
};

/// What the last of `words` could become. They are bash's, without the program's name, so "=" and
/// ":" are words of their own. It never throws, and contacts neither the broker nor a projector.
std::vector<std::string> completions(const CommandSyntax& program,
                                     const std::vector<std::string>& words);

}  // namespace cli
