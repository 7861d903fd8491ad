#include "bridge/session/import.hpp"

#include <nlohmann/json.hpp>

#include "protocol/model/value_json.hpp"

namespace bridge {

namespace {

using protocol::power::Lamp;

bool is_true(const base::Json& object, const char* key) {
  return object.contains(key) && object[key] == true;
}

Lamp::Knowledge knowledge_in(const RetainedPayloads& payloads) {
  const base::Json health = base::parse_object(payloads.health);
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
      base::text_member(base::parse_object(payloads.state), "power") == "ON") {
    known.sign = Lamp::Sign::lit;
  }
  return known;
}

}  // namespace

protocol::Recollection recollection_of(const RetainedPayloads& payloads) {
  protocol::Recollection earlier{.lamp = knowledge_in(payloads)};
  // The state goes first, as the target may show a command that was never carried out.
  for (const std::string* payload : {&payloads.state, &payloads.target}) {
    earlier.values.merge(protocol::values_in(base::parse_object(*payload)));
  }
  return earlier;
}

}  // namespace bridge
