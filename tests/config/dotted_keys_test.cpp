// Keys as the manual writes them, such as log.level.
#include <nlohmann/json.hpp>

#include "config/yaml_editor.hpp"
#include "tests/config/loading.hpp"

namespace tests {
namespace {

TEST(DottedKeys, MeanTheSameAsNestedOnes) {
  const std::string nested =
      checked(hall_projector +
              "    timings: {poll_fast: 3s}\n    source_names: {HDMI: TV}\n"
              "log: {level: trace}\nmqtt: {url: 'mqtts://a', qos: 0, tls: {insecure: true}}\n");
  const std::string start =
      hall_projector + "    timings.poll_fast: 3s\n    source_names.HDMI: TV\nlog.level: trace\n";
  for (const char* mqtt : {"mqtt.url: mqtts://a\nmqtt.qos: 0\nmqtt.tls.insecure: true",
                           "mqtt.url: mqtts://a\nmqtt: {qos: 0, tls.insecure: true}",
                           "mqtt: {qos: 0}\nmqtt.tls: {insecure: true}\nmqtt.url: mqtts://a",
                           "mqtt:\nmqtt.url: mqtts://a\nmqtt.qos: 0\nmqtt.tls.insecure: true"}) {
    EXPECT_EQ(checked(start + mqtt), nested) << mqtt;
  }
}

TEST(DottedKeys, MayNotRepeatANestedOne) {
  EXPECT_THAT(fault_in("log:\n  level: info\nlog.level: trace\n"),
              HasSubstr("c.yaml:3: The key \"log.level\" stands twice; the first is on line 2."));
  EXPECT_THAT(fault_in("mqtt.tls.insecure: no\nmqtt:\n  tls:\n    insecure: no\n"),
              HasSubstr("c.yaml:4: The key \"mqtt.tls.insecure\" stands twice"));
  EXPECT_THAT(fault_in("log: debug\nlog.level: trace\n"), HasSubstr("\"log\" stands twice"));
}

TEST(DottedKeys, OverrideWhatAMergeKeyBrings) {
  const config::Config config = from_yaml(
      "projectors:\n- &a {id: a, model: 4220, port: /a, timings: {poll_fast: 3s}}\n"
      "- {<<: *a, id: b, port: /b, timings.poll_fast: 4s}\n");
  EXPECT_EQ(config.projectors.at(1).timings.poll_fast, std::chrono::seconds(4));
}

TEST(DottedKeys, GetTheSameErrors) {
  EXPECT_THAT(fault_in("\nlog.levle: trace"),
              HasSubstr("c.yaml:2: log.levle: Unknown key. Did you mean \"level\"?"));
  for (const char* line : {"mqtt.password: a #hunter2", "mqtt.password: #hunter2"}) {
    EXPECT_THAT(fault_in(line), AllOf(HasSubstr("quotes"), Not(HasSubstr("hunter2"))));
  }
  EXPECT_THAT(fault_in("mqtt: {password:a.hunter2}"), Not(HasSubstr("hunter2")));
}

TEST(DottedKeys, AreNotLookedForInTheLabelOfASource) {
  EXPECT_THAT(
      from_yaml(hall_projector + "    source_names: {S.Video: VCR}").projectors[0].source_names,
      ElementsAre(testing::Pair("S-Video", "VCR")));
}

std::string with_ca_file(const std::string& text) {
  config::YamlEditor editor(text, "f");
  editor.set({"mqtt", "tls", "ca_file"}, "new");
  return editor.text();
}

TEST(DottedKeys, AreEditedWhereTheyStand) {
  EXPECT_EQ(with_ca_file("mqtt.tls.ca_file: a  # c\n"), "mqtt.tls.ca_file: new  # c\n");
  EXPECT_EQ(with_ca_file("mqtt:\n  tls.ca_file:\n\t\n"), "mqtt:\n  tls.ca_file: new\n\t\n");
  EXPECT_EQ(with_ca_file("mqtt:\n  tls: {}\nmqtt.tls:\n  “ca_file”: a\n"),
            "mqtt:\n  tls: {}\nmqtt.tls:\n  “ca_file”: new\n");

  config::YamlEditor editor("mqtt.password: a\nmqtt:\n  qos: 1\nlist:\n- a.b: c\n", "f");
  editor.remove({"mqtt", "password"});
  editor.set({"list", "0", "a", "b"}, "d");
  EXPECT_EQ(editor.text(), "mqtt:\n  qos: 1\nlist:\n- a.b: d\n");
}

TEST(DottedKeys, AreAddedInTheStyleOfTheirNeighbours) {
  EXPECT_EQ(with_ca_file("mqtt.url: a\n"), "mqtt.url: a\nmqtt.tls.ca_file: new\n");
  EXPECT_EQ(with_ca_file("mqtt.tls:\n  a: b\n"), "mqtt.tls:\n  a: b\n  ca_file: new\n");
  EXPECT_EQ(with_ca_file("log.level: a\n"), "log.level: a\nmqtt:\n  tls:\n    ca_file: new\n");
}

}  // namespace
}  // namespace tests
