#pragma once

#include "config/place.hpp"

namespace config {

// A name, a login or a topic may be nearly any text, and somebody may rely on it as it is read now.
// So a likely typing mistake in one is pointed out, and never corrected.

enum class Secrecy { shown, hidden };

/// A warning about curly quotes, a no-break space, or a # that has cut the value; else empty.
std::string warning_about_free_text(const Place& place, Secrecy secrecy);

/// Also without straight quotes, which "docker run --env-file" leaves in a variable.
std::string_view without_any_quotes(std::string_view variable_value);

}  // namespace config
