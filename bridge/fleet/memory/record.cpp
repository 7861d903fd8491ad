#include "bridge/fleet/memory/record.hpp"

#include <nlohmann/json.hpp>

#include "base/text.hpp"
#include "protocol/model/value_json.hpp"

namespace bridge {
namespace {

using base::Json;
using base::text_member;
using base::WallTime;

constexpr const char* installation_document = "installation";
constexpr std::string_view record_prefix = "projector/";
constexpr std::array<std::string_view, 4> stage_names{"", "off", "warming_up", "on"};

/// Null if it is missing.
const Json& member_of(const Json& object, const char* key) {
  static const Json missing;
  return object.contains(key) ? object[key] : missing;
}

bool flag_in(const Json& object, const char* key) { return member_of(object, key) == true; }

std::optional<int> count_in(const Json& value) { return base::parse_integer(value.dump()); }

std::optional<WallTime> time_in(const Json& object, const char* key) {
  const Json& value = member_of(object, key);
  return value.is_number_integer()
             ? std::optional(WallTime(std::chrono::seconds(value.get<std::int64_t>())))
             : std::nullopt;
}

Json time_json(std::optional<WallTime> time) {
  return time ? Json(time->time_since_epoch().count()) : Json();
}

Json recollection_json(const protocol::Recollection& known) {
  Json json{{"last_sign", to_string(known.lamp.sign)},
            {"silent_in_standby", known.lamp.silent_in_standby},
            {"answers_in_standby", known.lamp.answers_in_standby},
            {"needs_second_power_off", known.lamp.needs_second_power_off},
            {"missing_reads", known.missing_reads}};
  for (const auto& [code, framing] : known.framings) {
    json["framings"][std::string(to_string(framing))].push_back(code);
  }
  Json& values = json["values"];
  for (const auto& [name, value] : known.values) {
    values[name] = protocol::to_json(value);
  }
  return json;
}

std::set<protocol::Code> codes_in(const Json& list) {
  std::set<protocol::Code> codes;
  for (const Json& code : list) {
    codes.insert(static_cast<protocol::Code>(count_in(code).value_or(0)));
  }
  return codes;
}

protocol::Recollection recollection_in(const Json& json) {
  protocol::Recollection known{
      .values = protocol::values_in(member_of(json, "values")),
      .lamp = {protocol::power::parse_sign(text_member(json, "last_sign")),
               flag_in(json, "silent_in_standby"), flag_in(json, "answers_in_standby"),
               flag_in(json, "needs_second_power_off")},
      .missing_reads = codes_in(member_of(json, "missing_reads"))};
  for (const protocol::Framing framing : protocol::all_framings) {
    const std::string name(to_string(framing));
    for (const protocol::Code code :
         codes_in(member_of(member_of(json, "framings"), name.c_str()))) {
      known.framings[code] = framing;
    }
  }
  return known;
}

Json power_json(const PowerRecord& power) {
  Json json{{"stage", stage_names.at(static_cast<std::size_t>(power.stage))},
            {"lit_since", time_json(power.lit_since)},
            {"last_seen", time_json(power.last_seen)},
            {"cause", power.cause},
            {"lit_blind", time_json(power.lit_blind)}};
  if (const auto& sent = power.sent) {
    json["sent"] = {{"is_on", sent->is_on},
                    {"was_accepted", sent->was_accepted},
                    {"time", time_json(sent->time)},
                    {"transaction", sent->transaction},
                    {"origin", sent->origin}};
  }
  return json;
}

PowerRecord power_in(const Json& json) {
  PowerRecord power{.lit_since = time_in(json, "lit_since").value_or(WallTime{}),
                    .last_seen = time_in(json, "last_seen").value_or(WallTime{}),
                    .cause = text_member(json, "cause"),
                    .lit_blind = time_in(json, "lit_blind")};
  if (const auto* stage = std::ranges::find(stage_names, text_member(json, "stage"));
      stage != stage_names.end()) {
    power.stage = static_cast<PowerRecord::Stage>(stage - stage_names.begin());
  }
  const Json& sent = member_of(json, "sent");
  if (const auto time = time_in(sent, "time")) {
    power.sent = {flag_in(sent, "is_on"), flag_in(sent, "was_accepted"), *time,
                  text_member(sent, "transaction"), text_member(sent, "origin")};
  }
  return power;
}

Json hours_json(const HoursRecord& hours) {
  Json json{{"read_at", time_json(hours.read_at)},
            {"lamp_changed", time_json(hours.lamp_changed)},
            {"by_month", hours.by_month}};
  if (const auto& meters = hours.meters) {
    json["hours"] = meters->hours;
    json["total"] = meters->total ? Json(*meters->total) : Json();
    json["firmware"] = meters->firmware;
  }
  return json;
}

HoursRecord hours_in(const Json& json) {
  HoursRecord hours{.read_at = time_in(json, "read_at"),
                    .lamp_changed = time_in(json, "lamp_changed")};
  if (const auto count = count_in(member_of(json, "hours"))) {
    hours.meters = {*count, count_in(member_of(json, "total")), text_member(json, "firmware")};
  }
  for (const auto& month : member_of(json, "by_month").items()) {
    hours.by_month[month.key()] = count_in(month.value()).value_or(0);
  }
  return hours;
}

Json auto_off_json(const AutoOffRecord& kept) {
  Json json{{"times", kept.times}, {"off_at", time_json(kept.off_at)}};
  for (const auto& [key, command] : kept.commands) {
    json["commands"][key] = {{"value", command.value},
                             {"file_value", command.file_value},
                             {"transaction", command.transaction}};
  }
  if (const auto& burn = kept.burn) {
    json["burn"] = {{"lit_since", time_json(burn->lit_since)},
                    {"signal_lost", time_json(burn->signal_lost)},
                    {"kept_until", time_json(burn->kept_until)},
                    {"at_not_before", time_json(burn->at_not_before)}};
  }
  return json;
}

AutoOffRecord auto_off_in(const Json& json) {
  AutoOffRecord kept{.times = text_member(json, "times"), .off_at = time_in(json, "off_at")};
  for (const auto& command : member_of(json, "commands").items()) {
    kept.commands[command.key()] = {text_member(command.value(), "value"),
                                    text_member(command.value(), "file_value"),
                                    text_member(command.value(), "transaction")};
  }
  const Json& burn = member_of(json, "burn");
  if (const auto lit_since = time_in(burn, "lit_since")) {
    kept.burn = {*lit_since, time_in(burn, "signal_lost"), time_in(burn, "kept_until"),
                 time_in(burn, "at_not_before")};
  }
  return kept;
}

Episodes episodes_in(const Json& json) {
  Episodes episodes;
  for (const auto& episode : json.items()) {
    if (const auto since = time_in(json, episode.key().c_str())) {
      episodes[episode.key()] = *since;
    }
  }
  return episodes;
}

Record record_in(const Json& json) {
  return {.name = text_member(json, "name"),
          .model = text_member(json, "model"),
          .port = text_member(json, "port"),
          .has_derived_id = flag_in(json, "has_derived_id"),
          .is_configured = flag_in(json, "is_configured"),
          .adapter = text_member(json, "adapter"),
          .may_be_on_broker = flag_in(json, "may_be_on_broker"),
          .has_imported = flag_in(json, "has_imported"),
          .is_out_of_reach = flag_in(json, "is_out_of_reach"),
          .recollection = recollection_in(member_of(json, "known")),
          .power = power_in(member_of(json, "power")),
          .hours = hours_in(member_of(json, "hours")),
          .auto_off = auto_off_in(member_of(json, "auto_off")),
          .attention = episodes_in(member_of(json, "attention"))};
}

Installation installation_in(const Json& json) {
  Installation installation{text_member(json, "id"), text_member(json, "bridge_id")};
  for (const Json& id : member_of(json, "former_bridge_ids")) {
    if (id.is_string() && base::is_identifier(id.get<std::string>())) {
      installation.former_bridge_ids.insert(id.get<std::string>());
    }
  }
  return installation;
}

}  // namespace

Remembered parse_documents(const Documents& documents) {
  Remembered remembered;
  for (const auto& [name, text] : documents) {
    const std::string id = name.starts_with(record_prefix) ? name.substr(record_prefix.size()) : "";
    if (name == installation_document) {
      remembered.installation = installation_in(base::parse_object(text));
    } else if (base::is_identifier(id)) {
      remembered.records[id] = record_in(base::parse_object(text));
    }
  }
  return remembered;
}

void save_document(Store& store, const Installation& installation) {
  store.save(installation_document,
             base::dump_json({{"id", installation.id},
                              {"bridge_id", installation.bridge_id},
                              {"former_bridge_ids", installation.former_bridge_ids}}));
}

void save_document(Store& store, const std::string& id, const Record& record) {
  Json json = Json::object();
  // An ordered object copies all its members whenever it grows.
  json.get_ref<Json::object_t&>().reserve(16);
  json["name"] = record.name;
  json["model"] = record.model;
  json["port"] = record.port;
  json["has_derived_id"] = record.has_derived_id;
  json["is_configured"] = record.is_configured;
  json["adapter"] = record.adapter;
  json["may_be_on_broker"] = record.may_be_on_broker;
  json["has_imported"] = record.has_imported;
  json["is_out_of_reach"] = record.is_out_of_reach;
  json["known"] = recollection_json(record.recollection);
  json["power"] = power_json(record.power);
  json["hours"] = hours_json(record.hours);
  json["auto_off"] = auto_off_json(record.auto_off);
  for (const auto& [reason, since] : record.attention) {
    json["attention"][reason] = time_json(since);
  }
  store.save(std::string(record_prefix) + id, base::dump_json(json));
}

}  // namespace bridge
