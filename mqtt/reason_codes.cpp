#include "mqtt/reason_codes.hpp"

#include <fmt/core.h>

namespace mqtt::reason {

std::string describe(int code) {
  switch (code) {
    case unspecified: return "no reason given";
    case unsupported_version: return "it does not speak this version of MQTT";
    case bad_client_id: return "the client id is not valid";
    case not_authorised: return "not authorised";
    case 3:  // MQTT 3.1.1's "server unavailable"
    case 0x88:
    case 0x89: return "it is busy or unavailable";
    case 0x8a: return "this client is banned";
    case shutting_down: return "it is shutting down";
    case 0x8d: return "the keep-alive ran out";
    case taken_over: return "another client has connected with the same client id";
    case 0x8f:
    case 0x90: return "the topic is not valid there";
    case too_large: return "the message is too large";
    case 0x93:
    case 0x96:
    case 0x97:
    case 0x9f: return "a rate or quota is exceeded";
    case 0x98: return "an administrator's action";
    case retain_not_supported: return "it does not retain messages";
    case qos_not_supported: return "it does not offer this QoS";
    case 0xa2: return "it takes no wildcards";
    default: return fmt::format("code {:#04x}", code);
  }
}

}  // namespace mqtt::reason
