#pragma once

#include "cli/subcommand.hpp"

namespace cli {

/// What the last of `words` could become. They are bash's, without the program's name, so "=" and
/// ":" are words of their own. It never throws, and contacts neither the broker nor a projector.
std::vector<std::string> completions(const Subcommand& program,
                                     const std::vector<std::string>& words);

}  // namespace cli
