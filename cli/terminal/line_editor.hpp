#pragma once

#include <optional>
#include <string>

namespace cli {

/// Reads one line from the terminal, with the usual keys for editing. Nothing after Ctrl-D.
std::optional<std::string> read_edited_line(const std::string& prompt);

}  // namespace cli
