#include <fmt/core.h>

#include "tests/config/loading.hpp"

namespace tests {
namespace {

const auto names_the_cause = HasSubstr("looks like an environment variable");

std::vector<std::string> warnings_of(const std::string& yaml, const Variables& variables = {}) {
  return from_yaml(yaml, variables).warnings;
}

TEST(VariablesInValues, StayAsWrittenAndGetAWarning) {
  for (const std::string name : {"${ROOM}", "Room ${n} east", "${ROOM:-Hall}", "Room $NUMBER"}) {
    const config::Config config = from_yaml(fmt::format("{}    name: {}", hall_projector, name));
    EXPECT_EQ(config.projectors[0].name, name);
    EXPECT_THAT(config.warnings, ElementsAre(AllOf(StartsWith("c.yaml:5: projectors[0].name: "),
                                                   names_the_cause, HasSubstr("envsubst"))));
  }
  for (const char* line : {"    area: '${A}'", "    source_names:\n      HDMI: ${A}"}) {
    EXPECT_THAT(warnings_of(hall_projector + line), ElementsAre(names_the_cause)) << line;
  }
}

TEST(VariablesInValues, AreToldFromOtherDollars) {
  for (const char* name : {"$5 room", "A$AP", "$Money", "US$", "a{x} $", "Hall  # was ${ROOM}"}) {
    EXPECT_THAT(warnings_of(hall_projector + "    name: " + name), IsEmpty()) << name;
  }
}

TEST(VariablesInValues, LeadToTheVariableThatSetsTheKey) {
  const std::string yaml = hall_projector + "mqtt:\n  base_topic: site/${SITE}\n";
  EXPECT_THAT(warnings_of(yaml), ElementsAre(HasSubstr("PROJECTOR_BRIDGE_MQTT_BASE_TOPIC")));
  EXPECT_THAT(warnings_of(yaml, {{"PROJECTOR_BRIDGE_MQTT_BASE_TOPIC", "site/a"}}), IsEmpty());
  EXPECT_THAT(warnings_of(hall_projector, {{"PROJECTOR_BRIDGE_MQTT_USERNAME", "${USER}"}}),
              ElementsAre(AllOf(StartsWith("PROJECTOR_BRIDGE_MQTT_USERNAME: "), names_the_cause)));
}

TEST(VariablesInValues, AreNamedAsTheCauseOfAnError) {
  for (const char* line : {"mqtt:\n  qos: ${Q}",
                           "mqtt:\n  url: mqtt://host:${PORT}",
                           "mqtt:\n  url: ${URL}",
                           "mqtt:\n  password_file: ${DIR}/secret",
                           "mqtt: {username: ${U}}",
                           "format: ${F}",
                           "time_zone: $TZ",
                           "state_dir: ${HOME}/a",
                           "auto_off: ${A}",
                           "auto_off:\n  at: ${T}",
                           "auto_off:\n  at:\n    - ${T}",
                           "auto_off:\n  at:\n    mon: ${T}",
                           "    groups: [${G}]",
                           "    groups: ${G}",
                           "    lamp_life: ${L}",
                           "    allow: ${A}",
                           "    timings: ${T}",
                           "    source_names:\n      ${S}: TV",
                           "  - model: ${M}",
                           "  - model_file: ${M}",
                           "  - model: 4220\n    port: tcp://host:${P}",
                           "  - ${P}",
                           "  - model: 4220\n    port: /dev/b\n    id: ${ID}"}) {
    EXPECT_THAT(fault_in(hall_projector + line), names_the_cause) << line;
  }
  EXPECT_THAT(fault_in("projectors:\n  - name: ${ROOM}\n    model: 4220"), Not(names_the_cause));
}

TEST(VariablesInValues, LeaveAPasswordWorkingAndHidden) {
  for (const char* login : {"  username: u\n  password: a${hunter2}b", "  url: u:a${hunter2}b@h"}) {
    const std::string yaml = hall_projector + "mqtt:\n" + login;
    EXPECT_EQ(from_yaml(yaml).mqtt.password, "a${hunter2}b");
    EXPECT_THAT(warnings_of(yaml), ElementsAre(HasSubstr("taken literally")));
    EXPECT_THAT(checked(yaml), Not(HasSubstr("hunter2")));
  }
  for (const char* login :
       {"\n  password: ${hunter2}", " {password: ${hunter2}}", "\n  url: http://u:${hunter2}@h"}) {
    EXPECT_THAT(fault_in(hall_projector + "mqtt:" + login),
                AllOf(names_the_cause, Not(HasSubstr("hunter2"))));
  }
}

}  // namespace
}  // namespace tests
