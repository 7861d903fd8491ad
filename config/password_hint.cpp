#include "config/password_hint.hpp"

#include "base/text.hpp"
#include "config/variables.hpp"

namespace config {

std::string password_hint(const Mqtt& mqtt) {
  if (mqtt.password_may_be_cut) {
    return "The password ends before the # on its line, which YAML takes for the start of a "
           "comment. If the # belongs to it, put the whole password in 'single quotes'. If not, "
           "put two spaces before the #.";
  }
  const std::string_view password = base::trim(mqtt.password);
  const bool is_variable = holds_variable(password);
  if (!is_variable && !password.starts_with("!secret ")) {
    return "";
  }
  return std::string("The password looks like a reference to ") +
         (is_variable ? "an environment variable" : "a file of secrets") +
         ", but is taken literally. Put the password itself in mqtt.password, in the variable "
         "PROJECTOR_BRIDGE_MQTT_PASSWORD, or in a file that mqtt.password_file names.";
}

}  // namespace config
