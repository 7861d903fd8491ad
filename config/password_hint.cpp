#include "config/password_hint.hpp"

#include "protocol/text/text.hpp"

namespace config {

std::string password_hint(const Mqtt& mqtt) {
  const std::string_view password = protocol::trim(mqtt.password);
  const bool is_variable = password.starts_with("${") && password.ends_with('}');
  if (!is_variable && !password.starts_with("!secret ")) {
    return "";
  }
  return std::string("The password looks like a reference to ") +
         (is_variable ? "an environment variable" : "a file of secrets") +
         ", but is taken literally. To keep it out of the configuration, use mqtt.password_file "
         "or PROJECTOR_BRIDGE_MQTT_PASSWORD.";
}

}  // namespace config
