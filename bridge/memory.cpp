#include "bridge/memory.hpp"

#include <nlohmann/json.hpp>

#include "bridge/payloads.hpp"

namespace bridge {

namespace {

bool is_true(const protocol::Json& object, const char* key) {
  return object.contains(key) && object[key] == true;
}

protocol::power::SilentStandby::Knowledge knowledge_in(const Memory& memory,
                                                       const protocol::Model& model) {
  const protocol::Json health = parse_object(memory.health);
  const std::string power = text_member(parse_object(memory.state), model.power().name.c_str());
  const protocol::Json dialect = health.value("dialect", protocol::Json());
  return {.silent_in_standby = is_true(dialect, "silent_in_standby"),
          .answers_in_standby = is_true(dialect, "answers_in_standby"),
          .may_be_lit = power == "ON" || is_true(health, "may_be_lit")};
}

}  // namespace

void restore(Unit& unit, const Memory& memory) {
  unit.projector().restore(knowledge_in(memory, *unit.config().model));
  // The state goes first, as the target may show a command that was never carried out.
  for (const std::string* payload : {&memory.state, &memory.target}) {
    for (const auto& [setting, value] : persistent_values(*unit.config().model, *payload)) {
      unit.projector().restore(*setting, value);
    }
  }
}

}  // namespace bridge
