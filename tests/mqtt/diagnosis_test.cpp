#include "mqtt/diagnosis.hpp"

#include "base/bad_input.hpp"
#include "config/load.hpp"
#include "tests/support/matchers.hpp"

namespace tests {
namespace {

TEST(Diagnosis, ExplainsEachCodeWithWhichABrokerRefusesToConnect) {
  using config::MqttVersion;
  // The codes are those of CONNACK in the two specifications.
  const std::vector<std::tuple<MqttVersion, int, const char*>> refusals{
      {MqttVersion::v3_1_1, 1, "does not speak MQTT 3.1.1. Check mqtt.protocol."},
      {MqttVersion::v3_1_1, 2, "Check mqtt.client_id."},
      {MqttVersion::v3_1_1, 2, "mqtt.keep_alive, now 10s,"},
      {MqttVersion::v3_1_1, 3, "busy or unavailable"},
      {MqttVersion::v3_1_1, 4, "refuses the login"},
      {MqttVersion::v3_1_1, 5, "refuses the login"},
      {MqttVersion::v5, 0x84, "does not speak MQTT 5. Check mqtt.protocol."},
      {MqttVersion::v5, 0x85, "Check mqtt.client_id."},
      {MqttVersion::v5, 0x86, "refuses the login"},
      {MqttVersion::v5, 0x88, "busy or unavailable"},
      {MqttVersion::v5, 0x8a, "this client is banned"},
      {MqttVersion::v5, 0x90, "the topic is not valid there"},
      {MqttVersion::v5, 0x95, "the message is too large"},
      {MqttVersion::v5, 0x97, "a rate or quota is exceeded"},
      {MqttVersion::v5, 0x9a, "does not retain messages"},
      {MqttVersion::v5, 0x9b, "does not offer this QoS"},
      {MqttVersion::v5, 0x9c, "(code 0x9c). Check its log."},
  };
  for (const auto& [version, code, explanation] : refusals) {
    EXPECT_THAT(mqtt::diagnose({}, version, code).message, HasSubstr(explanation)) << code;
  }
}

TEST(Diagnosis, KnowsThePortOfHomeAssistantsWebPage) {
  const auto hint = HasSubstr("Port 8123 is Home Assistant's web page");
  const auto url = [](const char* text) { return config::parse_broker_url(text).url; };
  const auto refusal_at = [&](const char* text) {
    return mqtt::diagnose({.url = url(text)}, config::MqttVersion::v5, 0x84).message;
  };
  EXPECT_THAT(refusal_at("ha.lan:8123"), hint);
  EXPECT_THAT(refusal_at("ha.lan"), testing::Not(hint));
  EXPECT_THAT(config::load_text("{mqtt.url: 'ha.lan:8123', projectors: []}", "", {}).warnings,
              testing::Contains(hint));
  EXPECT_THAT([&] { url("http://ha.lan:8123/lovelace"); },
              testing::ThrowsMessage<base::BadInput>(hint));
}

TEST(Diagnosis, NamesTheVariablesWhereThereIsNoFile) {
  EXPECT_THAT(
      mqtt::diagnose({.has_file = false}, config::MqttVersion::v5, 0x86).message,
      testing::EndsWith("Check the variable PROJECTOR_BRIDGE_MQTT_USERNAME and the variable "
                        "PROJECTOR_BRIDGE_MQTT_PASSWORD."));
}

}  // namespace
}  // namespace tests
