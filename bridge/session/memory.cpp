#include "bridge/session/memory.hpp"

#include <nlohmann/json.hpp>

#include "protocol/model/value_json.hpp"

namespace bridge {

namespace {

using protocol::power::Lamp;

bool is_true(const base::Json& object, const char* key) {
  return object.contains(key) && object[key] == true;
}

Lamp::Knowledge knowledge_in(const Memory& memory, const protocol::Model& model) {
  const base::Json health = base::parse_object(memory.health);
  const base::Json dialect = health.value("dialect", base::Json());
  Lamp::Knowledge known{protocol::power::parse_sign(base::text_member(health, "last_sign")),
                        is_true(dialect, "silent_in_standby"),
                        is_true(dialect, "answers_in_standby"),
                        is_true(dialect, "needs_second_power_off")};
  // Up to version 0.3.0, the health had no `last_sign`.
  if (!health.contains("last_sign") && is_true(health, "may_be_lit")) {
    known.sign = Lamp::Sign::lit;
  } else if (!health.contains("last_sign") &&
             (known.silent_in_standby || known.answers_in_standby)) {
    known.sign = Lamp::Sign::off;
  }
  // The state may be newer than the health. After Power Off, it takes a while to leave ON.
  if (known.sign != Lamp::Sign::power_off_taken &&
      base::text_member(base::parse_object(memory.state), model.power().name.c_str()) == "ON") {
    known.sign = Lamp::Sign::lit;
  }
  return known;
}

}  // namespace

void restore(Unit& unit, const Memory& memory) {
  protocol::Recollection earlier{.lamp = knowledge_in(memory, *unit.config().model)};
  // The state goes first, as the target may show a command that was never carried out.
  for (const std::string* payload : {&memory.state, &memory.target}) {
    earlier.values.merge(protocol::values_in(base::parse_object(*payload)));
  }
  unit.restore(earlier);
}

}  // namespace bridge
