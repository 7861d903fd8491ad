#pragma once

#include <optional>
#include <string>

namespace cli {

/// Whether libedit is installed.
bool can_edit_lines();

/// Reads one line from the terminal, with the usual keys for editing. Nothing after Ctrl-D.
std::optional<std::string> read_edited_line(const std::string& prompt);

}  // namespace cli
