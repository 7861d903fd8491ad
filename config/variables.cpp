#include "config/variables.hpp"

#include <algorithm>
#include <cctype>

#include "config/keys.hpp"

namespace config {
namespace {

bool is_alphanumeric_at(std::string_view text, std::size_t at) {
  return at < text.size() && std::isalnum(static_cast<unsigned char>(text[at])) != 0;
}

/// Without braces, only a whole word in capitals counts: "$5" and "A$AP" are ordinary text.
bool starts_bare_variable(std::string_view text, std::size_t dollar) {
  const std::string_view rest = text.substr(dollar + 1);
  const std::size_t size =
      std::min(rest.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789"), rest.size());
  return size >= 2 && rest[0] > '9' && !is_alphanumeric_at(rest, size) &&
         (dollar == 0 || !is_alphanumeric_at(text, dollar - 1));
}

}  // namespace

bool holds_variable(std::string_view text) {
  for (std::size_t at = text.find('$'); at != std::string::npos; at = text.find('$', at + 1)) {
    if (starts_bare_variable(text, at)) {
      return true;
    }
  }
  return text.find('}', text.find("${")) != std::string::npos;
}

std::string note_on_variable(std::string_view text, std::string_view path) {
  if (!holds_variable(text)) {
    return "";
  }
  const auto key = std::ranges::find(scalar_keys(), path, &Key::path);
  return " The value holds what looks like an environment variable, but is taken literally. " +
         (key != scalar_keys().end()
              ? "Write the value itself, in the file or in the variable " + key->variable() + "."
              : "Write the value itself, or fill the file in beforehand, as envsubst does. Outside "
                "of projectors, a variable such as PROJECTOR_BRIDGE_MQTT_URL can set each key.");
}

}  // namespace config
