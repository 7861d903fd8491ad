// A cure names the file's key, the variable or the flag, whichever the reader has used.
#include "config/password_hint.hpp"
#include "tests/config/loading.hpp"

namespace tests {
namespace {

std::string fault_with_flags(const config::Flags& flags, const Variables& variables,
                             const std::string& broker = "") {
  return complaint([&] { config::load_flags(flags, {variables, "pi"}, broker); });
}

const config::Flags some_flags{.port = "/a", .model = "4220"};

TEST(Cures, ForAMissingUserNameFitWhereThePasswordIs) {
  EXPECT_THAT(fault_in("mqtt: {password: a}"), HasSubstr("Set mqtt.username"));
  EXPECT_THAT(fault_with_flags(some_flags, {{"PROJECTOR_BRIDGE_MQTT_PASSWORD", "a"}}),
              HasSubstr("Set PROJECTOR_BRIDGE_MQTT_USERNAME"));
  EXPECT_THAT(fault_with_flags(some_flags, {}, "mqtt://:hunter2@a"),
              AllOf(StartsWith("--broker: "), HasSubstr("mqtt://user:password@host"),
                    Not(HasSubstr("hunter2"))));
}

TEST(Cures, ForTlsNameTheUrlThatIsInForce) {
  const Variables ca{{"PROJECTOR_BRIDGE_MQTT_TLS_CA_FILE", "/ca"}};
  EXPECT_THAT(fault_with_flags(some_flags, ca), HasSubstr("in PROJECTOR_BRIDGE_MQTT_URL"));
  EXPECT_THAT(fault_with_flags(some_flags, ca, "a"), HasSubstr("in --broker"));
  EXPECT_THAT(fault_in("mqtt: {url: 'mqtts://a', tls: {ca_file: /ca}}",
                       {{"PROJECTOR_BRIDGE_MQTT_URL", "a"}}),
              HasSubstr("in PROJECTOR_BRIDGE_MQTT_URL"));
}

TEST(Cures, ForTwoPasswordVariablesNameBoth) {
  EXPECT_THAT(fault_in(hall_projector, {{"PROJECTOR_BRIDGE_MQTT_PASSWORD", "a"},
                                        {"PROJECTOR_BRIDGE_MQTT_PASSWORD_FILE", "/b"}}),
              HasSubstr("PROJECTOR_BRIDGE_MQTT_PASSWORD or PROJECTOR_BRIDGE_MQTT_PASSWORD_FILE"));
}

TEST(Cures, ForAPasswordThatLooksLikeAReferenceWorkWhereverItStands) {
  EXPECT_THAT(config::password_hint({.password = "${A}"}), HasSubstr("the password itself"));
}

TEST(Cures, ForAFileThatIsMissingSayWhereItWasLookedFor) {
  EXPECT_THAT(complaint([] { config::load_file("/missing/c.yaml", {}); }),
              AllOf(HasSubstr("projector-bridge setup"), HasSubstr("-c")));
}

TEST(Cures, ForADurationOutOfRangeDoNotAskForAUnit) {
  EXPECT_THAT(fault_in("mqtt: {keep_alive: 1s}"),
              AllOf(HasSubstr("from 2s to 60min"), Not(HasSubstr("unit"))));
}

TEST(Cures, NameAFlagAsItIsTyped) {
  EXPECT_THAT(fault_with_flags({.port = "/a", .model = "4220", .allow = {"all"}}, {}),
              StartsWith("--allow: "));
}

TEST(Cures, ForASectionWithASingleValueShowItsKeys) {
  EXPECT_THAT(fault_in("log: debug"), HasSubstr("The keys here are level."));
}

TEST(CommonSlips, AreNamed) {
  EXPECT_THAT(fault_in("projectors:\n- name: Hall\n- model: 4220\n"),
              HasSubstr("starts with a dash"));
  EXPECT_THAT(fault_in("projectors:\n- model: 4220\n- name: Hall\n"),
              HasSubstr("starts with a dash"));
  EXPECT_THAT(fault_in(hall_projector + "allow: [raw]\n"), HasSubstr("an entry under"));
  EXPECT_THAT(fault_in(hall_projector + "    source_names: {Apple TV: HDMI}\n"),
              HasSubstr("Dell's label before the colon"));
  EXPECT_THAT(checked("projectors: [{id: a, model: 4220, port: dev/ttyUSB0}]"),
              HasSubstr("lacks its first slash"));
}

}  // namespace
}  // namespace tests
