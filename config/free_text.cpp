#include "config/free_text.hpp"

#include <fmt/core.h>

#include "protocol/text/curly_quotes.hpp"
#include "protocol/text/text.hpp"

namespace config {

std::string warning_about_free_text(const Place& place, Secrecy secrecy) {
  const Node& node = place.node();
  if (node.may_be_cut) {
    return fmt::format(
        "{}: YAML takes the # for the start of a comment, so the value {}. If the # belongs to the "
        "value, put the whole value in straight 'single quotes'. If it starts a comment, put two "
        "spaces before it and one after it.",
        place.label(),
        secrecy == Secrecy::hidden ? "ends there" : "is " + protocol::quote(node.text));
  }
  if (node.is_plain && protocol::without_curly_quotes(node.text) != node.text) {
    return place.label() +
           ": The curly quotes around this value count as part of it. Replace them with straight "
           "'single quotes'. If they belong to the value, put straight quotes around them.";
  }
  if (node.is_plain && node.text.find("\u00a0") != std::string::npos) {
    return place.label() +
           ": This value holds a no-break space, as text copied from a web page can. Retype the "
           "value. If that space is meant, put the value in 'single quotes'.";
  }
  return "";
}

std::string_view without_any_quotes(std::string_view variable_value) {
  const bool is_straight = variable_value.size() >= 2 &&
                           variable_value.ends_with(variable_value[0]) &&
                           (variable_value[0] == '"' || variable_value[0] == '\'');
  return is_straight ? variable_value.substr(1, variable_value.size() - 2)
                     : protocol::without_curly_quotes(variable_value);
}

}  // namespace config
