// Each mistake in a configuration gets an error that names the place and the cause.
#include "config/load.hpp"
#include "config/text_file.hpp"
#include "tests/support/matchers.hpp"
#include "tests/support/temporary_folder.hpp"

namespace tests {
namespace {

using namespace std::string_literals;

config::Config loaded(const std::string& bytes) {
  return config::load_text(config::decode_text(bytes, "c.yaml"), "c.yaml", {{}, "pi"});
}

void expect_errors(const std::vector<std::pair<std::string, std::string>>& errors_by_file) {
  for (const auto& entry : errors_by_file) {
    EXPECT_THAT(complaint([&] { loaded(entry.first); }), HasSubstr(entry.second)) << entry.first;
  }
}

std::string numbered(const std::string& before, const std::string& after, int count) {
  std::string text;
  for (int number = 0; number < count; ++number) {
    text.append(before).append(std::to_string(number)).append(after);
  }
  return text;
}

TEST(ConfigErrors, InTheShapeOfTheFile) {
  expect_errors({
      {"format: 2", "c.yaml:1: format: This program reads format 1."},
      {"log: {}\n---\nmqtt: {url: a}", "more than one YAML document"},
      {"mqtt:\n\u00a0\u00a0url: a", "c.yaml:2: This line holds a no-break space"},
      {"mqtt: broker.lan", "c.yaml:1: mqtt: Expected lines of \"key: value\""},
      {"projectors:\n  id: a", "projectors: Expected a list here"},
      {numbered("key", ": 1\n", 101), "more than the limit of 100 keys."},
      {"\xff\xfe"s + "a\0\0\xd8"s, "c.yaml:1: This line is not UTF-8 or UTF-16 text"},
      {"log: {}\n\0mqtt: {}"s, "c.yaml:2: This line is not UTF-8 or UTF-16 text"},
  });
}

TEST(ConfigErrors, InAValue) {
  expect_errors({
      {"log: {level: debog}", R"(log.level: "debog" is not one of)"},
      {"home_assistant: {enabled: perhaps}", R"(enabled: "perhaps" is neither true nor false.)"},
      {"mqtt: {url: 'mqtt://a:0'}", "mqtt.url: A broker's port number cannot be 0."},
      {"mqtt: {url: 'mqtt://a/mqtt'}", "mqtt.url: Only a ws:// or wss:// URL takes a path"},
      {"mqtt: {url: 'ws://a/b c'}", "mqtt.url: A URL's path cannot hold spaces."},
  });
}

TEST(ConfigErrors, InAProjector) {
  const std::string but_for_name = "projectors: [{model: 4220, port: /a, ";
  expect_errors({
      {"projectors: [{id: a, model: 4220}]", R"(projectors[0]: This projector has no "port")"},
      {"projectors: [{id: a, port: /a}]",
       R"(projectors[0]: This projector has no "model". Add one of)"},
      {"projectors: [{model: 4220, port: /a}]",
       R"(projectors[0]: This projector has no "name" and no "id".)"},
      {"projectors: [{id: a, model: 4220, port: 'tcp://a:0'}]", "port number cannot be 0."},
      {but_for_name + "id: a, model_file: /m}]", "Give model or model_file, not both."},
      {but_for_name + R"(name: "a\nb"}])", "name: A name must be one line of up to 200 bytes."},
      {but_for_name + "name: " + std::string(201, 'a') + "}]", "name: A name must be one line"},
      {but_for_name + "id: a, source_names: {HDMI: TV, hdmi: Console}}]", "HDMI is named twice."},
      {"projectors:\n" + numbered("- {id: p", "}\n", 1001), "takes up to 1000 projectors."},
  });
}

TEST(ConfigErrors, InTheLoginOrTheCertificates) {
  const TemporaryFolder folder;
  const std::string two_lines = folder.write("two-lines", "user\nsecret\n");
  const std::string key = folder.write("key.pem", "-----BEGIN PRIVATE KEY-----\n");
  expect_errors({
      {"mqtt: {password: a}", "mqtt.password: MQTT takes no password without a user name."},
      {"mqtt: {username: u, password: a, password_file: /b}",
       "mqtt.password or mqtt.password_file, not both"},
      {"mqtt: {username: u, password_file: '" + two_lines + "'}", "and nothing else, on one line."},
      {"mqtt: {url: 'mqtts://a', tls: {ca_file: '" + two_lines + "'}}",
       "ca_file: The file is not in PEM format"},
      {"mqtt: {url: 'mqtts://a', tls: {key_file: '" + key + "'}}",
       "key_file: A key needs its certificate. Set mqtt.tls.cert_file too."},
  });
}

TEST(ConfigErrors, NoneForUtf32OrATopicThatEndsInASlash) {
  std::string little = "\xff\xfe\0\0"s;
  std::string big = "\0\0\xfe\xff"s;
  for (const char c : "format: 1\nmqtt: {base_topic: av/}\nprojectors: []"s) {
    little += {c, '\0', '\0', '\0'};
    big += {'\0', '\0', '\0', c};
  }
  EXPECT_EQ(loaded(little).mqtt.base_topic, "av");
  EXPECT_EQ(loaded(big).mqtt.base_topic, "av");
}

}  // namespace
}  // namespace tests
