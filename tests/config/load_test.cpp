#include "config/load.hpp"

#include "config/show.hpp"
#include "config/text_file.hpp"
#include "tests/support/matchers.hpp"
#include "tests/support/temporary_folder.hpp"

namespace tests {
namespace {

using namespace std::chrono_literals;
using namespace std::string_literals;

const std::string projector =
    "projectors:\n  - name: Home cinema\n    model: 7700FullHD\n    port: /dev/a\n";

config::Config load(const std::string& bytes, std::map<std::string, std::string> variables = {}) {
  return config::load_text(config::decode_text(bytes, "c.yaml"), "c.yaml",
                           {std::move(variables), "Hall-Pi.local"});
}

std::string error(const std::string& bytes) {
  return complaint([&] { load(bytes); });
}
std::string with_password(const std::string& text) {
  return "mqtt:\n  username: u\n  password: " + text + "\n" + projector;
}

TEST(Config, NeedsOnlyAModelAPortAndAName) {
  const config::Config config = load(projector);
  EXPECT_EQ(config.projectors.at(0).id, "home_cinema");
  EXPECT_EQ(config.bridge.id, "hall-pi_local");
  EXPECT_EQ(to_string(config.mqtt.url), "mqtt://localhost:1883");
  EXPECT_EQ(config.projectors[0].timings.command_wait, 3min);
  EXPECT_EQ(load("projectors: [{name: Küche Süd, model: 4220, port: /a}]").projectors[0].id,
            "kuche_sud");
}

TEST(Config, TakesTheKeysForStrictBrokersAndNamesABadValue) {
  const config::Config config =
      load("mqtt: {client_id: 007, protocol: 3.1.1, retained_commands: Run}\n" + projector);
  EXPECT_EQ(config.mqtt.client_id, "007");
  EXPECT_EQ(config.mqtt.version, config::MqttVersion::v3_1_1);
  EXPECT_FALSE(config.mqtt.refuses_retained_commands);
  EXPECT_THAT(error("mqtt: {protocol: 4}"), HasSubstr("auto, 5 or 3.1.1"));
  EXPECT_THAT(error("mqtt: {retained_commands: no}"), HasSubstr("neither run nor refuse"));
  EXPECT_THAT(error(R"(mqtt: {client_id: "a\tb"})"), HasSubstr("cannot be a client id"));
}

TEST(Config, PointsOutAnIdThatALooseAccentHasSplit) {
  const config::Config config = load("projectors: [{name: Ku\u0308che, model: 4220, port: /a}]");
  EXPECT_EQ(config.projectors.at(0).id, "ku_che");
  EXPECT_THAT(config.warnings, ElementsAre(HasSubstr("kuche")));
  EXPECT_THAT(load("projectors: [{name: Cafe\u0301, model: 4220, port: /a}]").warnings, IsEmpty());
}

TEST(Config, TakesTextAsEditorsSaveIt) {
  const std::string expected = config::show(load(projector));
  std::string crlf;
  std::string little = "\xff\xfe";
  std::string big;
  for (const char c : projector) {
    crlf += c == '\n' ? "\r\n" : std::string(1, c);
    little += {c, '\0'};
    big += {'\0', c};
  }
  for (const std::string& saved :
       {"\xef\xbb\xbf" + projector, crlf, little, big, "---\n" + projector + "---\n"}) {
    EXPECT_EQ(config::show(load(saved)), expected);
  }
  EXPECT_THAT(error(projector + "    area: K\xfc"
                                "che\n"),
              AllOf(HasSubstr("c.yaml:5"), HasSubstr("Windows-1252")));
  EXPECT_THAT(error("```yaml\n" + projector + "```\n"), HasSubstr("Markdown fence"));
  EXPECT_THAT(error("projectors:\n\t- id: a\n"), AllOf(HasSubstr("c.yaml:2"), HasSubstr("tab")));
}

TEST(Config, DecodesEveryEncodingOfUnicodeWhateverTheLength) {
  using namespace std::string_literals;
  for (const auto& [bytes, text] : std::vector<std::pair<std::string, std::string>>{
           {"", ""},
           {"a", "a"},
           {"é", "é"},
           {"\xef\xbb\xbf", ""},
           {"\xef\xbb\xbf\xef\xbb\xbfx", "x"},
           {"\xff\xfe", ""},
           {"\xff\xfe\xfc\0\x3d\xd8\xfd\xdc\r\0\n\0"s, "ü📽\n"},
           {"\xfe\xff\0\xfc\xd8\x3d\xdc\xfd"s, "ü📽"},
           {"#\0 \0\x41\x01"s, "# Ł"},
           {"\xff\xfe\0\0\xfc\0\0\0"s, "ü"},
           {"\0\0\xfe\xff\0\0\0\xfc"s, "ü"}}) {
    EXPECT_EQ(config::decode_text(bytes, "file"), text);
  }
}

TEST(Config, KeepsAPasswordAsTypedOrSaysWhyNot) {
  for (const char* password : {"007", "1e3", "ab#cd", "yes", "0x1f"}) {
    EXPECT_EQ(load(with_password(password)).mqtt.password, password);
  }
  EXPECT_EQ(load(with_password("'#a #b'")).mqtt.password, "#a #b");
  EXPECT_EQ(load(with_password("abc  # a comment")).mqtt.password, "abc");
  for (const char* password : {"#hunter2", "abc #hunter2", "!hunter2", "&hunter2 x", "*hunter2",
                               "[hunter2]", "@hunter2", "a: hunter2", "null"}) {
    EXPECT_THAT(error(with_password(password)),
                AllOf(HasSubstr("c.yaml:3"), HasSubstr("quotes"), Not(HasSubstr("hunter2"))))
        << password;
  }
  EXPECT_THAT(error("mqtt: {password:hunter2}\n" + projector),
              AllOf(HasSubstr("then a space"), Not(HasSubstr("hunter2"))));
}

TEST(Config, ShowsNoSecretEvenFromAUrl) {
  const config::Config config =
      load("mqtt: {url: 'wss://me:hun@ter%32@broker/mqtt?token=hunter2'}\n" + projector);
  EXPECT_EQ(config.mqtt.password, "hun@ter2");
  EXPECT_EQ(config.mqtt.url.endpoint, (protocol::Endpoint{"broker", 443}));
  EXPECT_THAT(config::show(config), AllOf(HasSubstr("********"), Not(HasSubstr("ter2"))));
  for (const char* url :
       {"http://me:hunter2@broker", "mqtt://me:hunter2", "mqtt://me:hunter2@bro ker"}) {
    EXPECT_THAT(error(std::string("mqtt: {url: '") + url + "'}\n"),
                AllOf(HasSubstr("mqtt.url"), Not(HasSubstr("hunter2"))));
  }
}

TEST(Config, TakesPort8883WithoutASchemeForTls) {
  for (const auto& [typed, meant] : {std::pair{"a:8883", "mqtts://a:8883"},
                                     {"me:pw@a:8883/", "mqtts://a:8883"},
                                     {"[::1]:8883", "mqtts://[::1]:8883"},
                                     {"me:8883@a", "mqtt://a:1883"},
                                     {"mqtt://a:8883", "mqtt://a:8883"},
                                     {"ws://a:8883", "ws://a:8883"}}) {
    EXPECT_EQ(to_string(load("mqtt: {url: '"s + typed + "'}\n" + projector).mqtt.url), meant);
    EXPECT_EQ(to_string(load(projector, {{"PROJECTOR_BRIDGE_MQTT_URL", typed}}).mqtt.url), meant);
    EXPECT_EQ(to_string(config::load_text(projector, "c.yaml", {}, typed).mqtt.url), meant);
  }
}

TEST(Config, TellsAnAtSignInAWebSocketQueryFromALogin) {
  using Parts = std::array<std::string, 4>;
  const std::vector<std::pair<const char*, Parts>> cases{
      {"ws://broker/mqtt?user=me@example.org", {"", "", "broker", "/mqtt?user=me@example.org"}},
      {"wss://broker:8884?user=me@home", {"", "", "broker", "/?user=me@home"}},
      {"ws://me:p@ss@broker/?user=me@home", {"me", "p@ss", "broker", "/?user=me@home"}},
      {"ws://me:wh?y=not@broker/mqtt", {"me", "wh?y=not", "broker", "/mqtt"}},
      {"ws://me:12?4@broker/mqtt", {"me", "12?4", "broker", "/mqtt"}},
      {"mqtt://me:12?a=b@broker", {"me", "12?a=b", "broker", ""}},
  };
  for (const auto& [text, parts] : cases) {
    const config::ParsedUrl parsed = config::parse_broker_url(text);
    EXPECT_EQ((Parts{parsed.username.value_or(""), parsed.password.value_or(""),
                     parsed.url.endpoint.host, parsed.url.path}),
              parts);
  }
}

TEST(Config, ProjectorsShareAModelFileThatIsReadAgainOnEachLoad) {
  const TemporaryFolder folder;
  const std::string file = folder.write("c.yaml",
                                        "projectors:\n"
                                        "  - {id: a, model_file: own.json, port: /dev/a}\n"
                                        "  - {id: b, model_file: own.json, port: /dev/b}\n");
  for (const std::string name : {"First", "Second"}) {
    folder.write("own.json", R"({"format": 1, "extends": "4220", "name": ")" + name + "\"}");
    const config::Config config = config::load_file(file, {});
    EXPECT_EQ(config.projectors.at(0).model->name, name);
    EXPECT_EQ(config.projectors.at(0).model, config.projectors.at(1).model);
  }
}

TEST(Config, TheEnvironmentOverridesTheFile) {
  const config::Config config =
      load("mqtt: {url: a, username: u, password_file: /missing}\nhome_assistant: {enabled: on}\n" +
               projector,
           {{"PROJECTOR_BRIDGE_MQTT_PASSWORD", "x"},
            {"PROJECTOR_BRIDGE_HOME_ASSISTANT_ENABLED", "no"},
            {"PROJECTOR_BRIDGE_TIMINGS_POLL_STATUS", "500ms"},
            {"PROJECTOR_BRIDGE_MQTT_PASWORD", "y"}});
  EXPECT_EQ(config.mqtt.password, "x");
  EXPECT_FALSE(config.home_assistant.enabled);
  EXPECT_EQ(config.projectors[0].timings.poll_status, 500ms);
  EXPECT_THAT(config.warnings,
              ElementsAre(HasSubstr("Did you mean \"PROJECTOR_BRIDGE_MQTT_PASSWORD\"")));
  EXPECT_THAT(complaint([] {
                load(projector, {{"PROJECTOR_BRIDGE_MQTT_QOS", "3"}});
              }),
              HasSubstr("PROJECTOR_BRIDGE_MQTT_QOS: "));
}

TEST(Config, NamesASourceThatIsWrittenAsInACommand) {
  EXPECT_THAT(load(projector + "    source_names: {HDMI2: Console}").projectors[0].source_names,
              ElementsAre(testing::Pair("HDMI-B", "Console")));
}

TEST(Config, ErrorsCarryFileLineKeyAndAGuess) {
  EXPECT_THAT(error("mqtt:\n  usrname: a\n" + projector),
              HasSubstr("c.yaml:2: mqtt.usrname: Unknown key. Did you mean \"username\"?"));
  EXPECT_THAT(
      error("projectors:\n- id: a\n  model: S320w1\n  port: /a"),
      AllOf(HasSubstr("c.yaml:3: projectors[0].model"), HasSubstr("Did you mean \"S320wi\"")));
  EXPECT_THAT(error(projector + "    source_names: {Compsite: VCR}"),
              AllOf(HasSubstr("c.yaml:5"), HasSubstr("Did you mean \"Composite\"")));
  EXPECT_THAT(error(projector + "    source_names: {HDMI-A: hdmi b}"),
              HasSubstr("already names another source"));
  EXPECT_THAT(error(projector + "    source_names: {HDMI-A: None}"),
              HasSubstr("stands for no value"));
  EXPECT_THAT(error(projector + "    allow: [password]"), HasSubstr("Did you mean \"passwords\""));
  EXPECT_THAT(error(projector + "    silent_in_standby: often"),
              AllOf(HasSubstr("c.yaml:5"), HasSubstr("neither true nor false")));
  EXPECT_THAT(error(projector + "    timings: {poll_fast: 2}"), HasSubstr("with its unit"));
  EXPECT_THAT(error(projector + "    id: Home Cinema"), HasSubstr("Did you mean \"home_cinema\""));
  EXPECT_THAT(error(projector + "    id: bridge"), HasSubstr("taken"));
  EXPECT_THAT(error("mqtt: {base_topic: a/#}\n" + projector), HasSubstr("cannot be a topic"));
  EXPECT_THAT(error("mqtt: {tls: {ca_file: /a}}\n" + projector), HasSubstr("nothing is encrypted"));
  EXPECT_THAT(error("projectors: [{name: 映画館, model: 4220, port: /a}]"),
              HasSubstr("Add an \"id\""));
  EXPECT_THAT(error("mqtt: {host: a}"), HasSubstr("Did you mean \"url\""));
  EXPECT_THAT(error(""), HasSubstr("no \"projectors\""));
}

TEST(Config, DuplicatesAreErrors) {
  EXPECT_THAT(error(projector + "    port: /dev/b\n"),
              HasSubstr("c.yaml:5: The key \"port\" stands twice; the first is on line 4"));
  EXPECT_THAT(error(projector + "  - {id: home-cinema, model: 4220, port: /dev/b}"),
              HasSubstr("Duplicate id"));
  EXPECT_THAT(error(projector + "  - {id: b, model: 4220, port: /dev/a}"),
              HasSubstr("Duplicate port"));
}

TEST(Config, TakesAliasesAndMergeKeys) {
  const config::Config config = load(
      "projectors:\n- &first {id: a, model: 4220, port: /a, area: Hall}\n- {<<: *first, id: b, "
      "port: /b}\n");
  EXPECT_EQ(config.projectors.at(1).area, "Hall");
  EXPECT_EQ(config.projectors[1].id, "b");
}

TEST(Config, RefusesWhatPassesItsLimits) {
  EXPECT_THAT(error(std::string(2 * config::max_file_size, ' ')), HasSubstr("1 MiB"));
  EXPECT_THAT(error("a: " + std::string(10'000, '[')), HasSubstr("nested more than 16"));
  EXPECT_THAT(error("a: &a [*a]"), HasSubstr("refers to itself"));
  std::string laughs = "a: &a [x, x, x, x, x, x, x, x]\n";
  for (char name = 'b'; name < 'k'; ++name) {
    const std::string alias = "*"s + static_cast<char>(name - 1) + ", ";
    laughs += name + ": &"s + name + " [";
    for (int copy = 0; copy < 8; ++copy) {
      laughs += alias;
    }
    laughs += "]\n";
  }
  EXPECT_THAT(error(laughs), HasSubstr("aliases written out"));
}

TEST(Config, WhatCheckShowsLoadsAgainUnchanged) {
  const std::string shown = config::show(
      load(projector +
           "    area: 'on'\n    source_names: {hdmi_a: 'a: {b} \"c\" #d', VGA-A: '12:30'}\n"
           "    allow: raw\n    silent_in_standby: yes\n    timings: {poll_slow: 1.5s}\n"));
  EXPECT_THAT(shown, AllOf(HasSubstr("area: \"on\""), HasSubstr("\"12:30\""), HasSubstr("1500ms")));
  EXPECT_THAT(shown, HasSubstr("silent_in_standby: true"));
  EXPECT_EQ(config::show(load(shown)), shown);
}

}  // namespace
}  // namespace tests
