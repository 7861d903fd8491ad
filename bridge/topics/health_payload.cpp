#include "bridge/topics/health_payload.hpp"

#include <fmt/core.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "base/calendar.hpp"
#include "base/text.hpp"

namespace bridge {
namespace {

using base::Json;

std::string hex(protocol::Code code) { return protocol::to_hex({&code, 1}); }

Json dialect_json(const protocol::Model& model, const protocol::Dialect& dialect) {
  const Json none = Json::object();
  Json learned{{"replies", none},
               {"framings", none},
               {"missing_reads", Json::array()},
               {"unlisted_readings", none},
               {"echoes", dialect.echoes},
               {"needs_second_power_off", dialect.needs_second_power_off},
               {"silent_in_standby", dialect.silent_in_standby},
               {"answers_in_standby", dialect.answers_in_standby}};
  for (const auto& [key, shape] : dialect.shapes) {
    if (!shape.certain) {
      continue;
    }
    std::string form = fmt::format("0{}", static_cast<int>(key.second));
    for (std::size_t i = 1; i < shape.size; ++i) {
      form += i == 1 ? " code" : " value";
    }
    learned["replies"][form].push_back(hex(key.first));
  }
  for (const auto& [code, framing] : dialect.framings) {
    learned["framings"][hex(code)] = to_string(framing);
  }
  for (const protocol::Code code : dialect.missing_reads) {
    learned["missing_reads"].push_back(model.read_by(code)->name);
  }
  for (const auto& [code, bytes] : dialect.unlisted_readings) {
    learned["unlisted_readings"]
           [(code == model.status().read ? &model.status() : model.read_by(code))->name] =
               protocol::to_hex(bytes);
  }
  return learned;
}

std::string_view link_state(const protocol::Projector& projector) {
  if (projector.link_error()) {
    return "down";
  }
  if (projector.engine().online()) {
    return "up";
  }
  return projector.engine().presence().silent() ? "silent" : "connecting";
}

}  // namespace

Json health_of(const Unit& unit) {
  const protocol::Engine& engine = unit.engine();
  const protocol::Counters& counters = engine.counters();
  Json results = Json::object();
  for (std::size_t status = 0; status < counters.results.size(); ++status) {
    results[std::string(to_string(static_cast<protocol::Status>(status)))] =
        counters.results[status];
  }
  const std::string_view last_sign = to_string(engine.lamp().knowledge().sign);
  const double reply_ms = std::chrono::duration<double, std::milli>(counters.reply_time).count();
  const Record& record = unit.record();
  const base::TimeZone& zone = unit.config().time_zone;
  Json attention = Json::object();
  for (const auto& [reason, since] : record.attention) {
    attention[reason] = base::iso_time(since, zone);
  }
  Json rule_commands = Json::object();
  for (const auto& [key, command] : record.auto_off.commands) {
    const Json transaction = Json::parse(command.transaction, nullptr, false);
    rule_commands[key] = transaction.is_discarded() ? Json() : transaction;
  }
  return {{"link", link_state(unit.projector())},
          {"may_be_lit", unit.may_be_lit_unseen()},
          {"last_sign", base::text_or_null(last_sign)},
          {"last_seen_lit", record.power.is_lit() && engine.lamp().may_be_lit()
                                ? Json(base::iso_time(record.power.last_seen, zone))
                                : Json()},
          {"attention", attention},
          {"auto_off_commands", rule_commands},
          {"time_zone", zone.name()},
          {"port", to_string(unit.config().port)},
          {"requests", counters.requests},
          {"timeouts", counters.timeouts},
          {"noisy_replies", counters.noisy_replies},
          {"results", results},
          {"queued", engine.pending_commands()},
          {"reply_time_ms", reply_ms > 0 ? Json(std::round(reply_ms * 10) / 10) : Json()},
          {"last_error", base::text_or_null(unit.last_error())},
          {"dialect", dialect_json(*unit.config().model, engine.dialect())}};
}

bool health_has(std::string_view payload, std::string_view key, std::string_view text) {
  return payload.find(fmt::format(R"("{}":"{}")", key, text)) != std::string_view::npos;
}

std::vector<std::string> projectors_in_health(std::string_view payload) {
  const Json health = base::parse_object(payload);
  std::vector<std::string> ids;
  if (health.contains("unconfigured")) {
    for (const auto& id : health["unconfigured"]) {
      ids.push_back(id.is_string() ? id.get<std::string>() : "");
    }
  }
  if (health.contains("projectors") && health["projectors"].is_object()) {
    for (const auto& projector : health["projectors"].items()) {
      ids.push_back(projector.key());
    }
  }
  std::erase_if(ids, [](const std::string& id) { return !base::is_identifier(id); });
  return ids;
}

}  // namespace bridge
