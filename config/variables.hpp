#pragma once

#include <string>

namespace config {

/// Whether the text holds `${name}` or `$NAME`, which a shell would replace and we do not.
bool holds_variable(std::string_view text);

/// Sentences, after a space, that say so and name the cure for the key at `path`; empty if the text
/// holds no variable. They repeat nothing of the text, which may be a password.
std::string note_on_variable(std::string_view text, std::string_view path = "");

}  // namespace config
