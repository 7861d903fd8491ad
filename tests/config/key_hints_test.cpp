// An unknown key gets a hint of the right one.
#include <fmt/core.h>

#include "tests/config/loading.hpp"

namespace tests {
namespace {

using Hints = std::vector<std::pair<std::string, std::string>>;

void expect_hints(const std::string& before, const Hints& hints) {
  for (const auto& [key, hint] : hints) {
    EXPECT_THAT(fault_in(fmt::format("{}{}: hunter2\n", before, key)),
                AllOf(HasSubstr("Unknown key."), HasSubstr(hint), Not(HasSubstr("hunter2"))))
        << key;
  }
}

TEST(KeyHints, LeadFromOtherToolsKeysInAProjector) {
  expect_hints(hall_projector + "    ", {{"friendly_name", "mean \"name\""},
                                         {"friendlyName", "mean \"name\""},
                                         {"serial", "mean \"port\""},
                                         {"device", "mean \"port\""},
                                         {"serial_port", "mean \"port\""},
                                         {"host", "tcp://host:port"},
                                         {"baudrate", "19200"},
                                         {"baud_rate", "Remove this line"},
                                         {"room", "mean \"area\""},
                                         {"timeout", "\"timings.reply_timeout\""}});
}

TEST(KeyHints, LeadFromOtherToolsKeysElsewhere) {
  expect_hints("mqtt:\n  ", {{"server", "mean \"url\""},
                             {"port", "mqtt://host:1883"},
                             {"user", "mean \"username\""},
                             {"ca", "mean \"tls.ca_file\""},
                             {"version", "mean \"protocol\""},
                             {"topic_prefix", "mean \"base_topic\""},
                             {"ssl", "mqtts://"}});
  expect_hints("", {{"serial", "\"port\""},
                    {"devices", "mean \"projectors\""},
                    {"homeassistant", "mean \"home_assistant\""},
                    {"advanced", "\"log.level\""},
                    {"baudrate", "19200"}});
}

TEST(KeyHints, SayWhereAMisplacedKeyBelongs) {
  expect_hints("", {{"username", "\"mqtt.username\""},
                    {"log_level", "\"log.level\""},
                    {"MQTT_URL", "\"mqtt.url\""},
                    {"model", "under \"projectors\""}});
  expect_hints("mqtt:\n  ", {{"ca_file", "mean \"tls.ca_file\""},
                             {"discovery_prefix", "\"home_assistant.discovery_prefix\""},
                             {"projectors", "not indented"}});
  expect_hints(hall_projector + "    ", {{"poll_fast", "mean \"timings.poll_fast\""}});
}

}  // namespace
}  // namespace tests
