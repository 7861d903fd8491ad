#include "bridge/topics/payloads.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "base/text.hpp"
#include "discovery/document.hpp"
#include "protocol/engine/target.hpp"
#include "protocol/model/value_json.hpp"

namespace bridge {
namespace {

using base::Json;
using base::text_or_null;

Json signature_json(const Topics& bridge) {
  return {{"bridge_id", bridge.bridge_id()},
          {"installation", text_or_null(bridge.signature().installation)},
          {"started", bridge.signature().started.time_since_epoch().count()}};
}

Json transaction_json(const std::string& text) { return text.empty() ? Json() : Json::parse(text); }

}  // namespace

std::string result_payload(const protocol::Result& result) {
  Json payload{{"name", text_or_null(result.name)},
               {"value", protocol::to_json(result.value)},
               {"status", to_string(result.status)},
               {"reason", text_or_null(to_string(result.reason))},
               {"error", text_or_null(result.error)},
               {"transaction", transaction_json(result.transaction)},
               {"last", result.is_last}};
  if (!result.reply.empty()) {
    payload["reply"] = protocol::to_hex(result.reply);
  }
  return base::dump_json(payload);
}

std::string group_payload(const GroupAnswer& answer, const Topics& bridge) {
  Json payload{{"bridge_id", bridge.bridge_id()},
               {"transaction", transaction_json(answer.transaction)},
               {"ok", Json::array()},
               {"failed", Json::object()}};
  for (const auto& [id, reason] : answer.members) {
    if (reason == protocol::Reason::none) {
      payload["ok"].push_back(id);
    } else {
      payload["failed"][id] = to_string(reason);
    }
  }
  return base::dump_json(payload);
}

std::string state_payload(const protocol::Model& model, const protocol::State& state) {
  return base::dump_json(protocol::state_json(
      model, [&](const protocol::Setting& setting) { return state.value(setting); }));
}

std::string target_payload(const protocol::Model& model, const protocol::Target& target) {
  return base::dump_json(protocol::state_json(
      model, [&](const protocol::Setting& setting) { return target.value(setting); },
      protocol::Target::includes));
}

std::string info_payload(const config::Projector& projector, const Topics& bridge,
                         const protocol::Value& firmware, const std::string& discovery_topic) {
  Json info{{"id", projector.id},
            {"name", projector.name},
            {"area", text_or_null(projector.area)},
            {"groups", projector.groups},
            {"model", projector.model->name},
            {"firmware", protocol::to_json(firmware)}};
  info.update(signature_json(bridge));
  info["discovery_topic"] = text_or_null(discovery_topic);
  info["source_names"] = projector.source_names;
  info["allow"] = Json::array();
  for (const protocol::Guard guard : projector.allow) {
    info["allow"].push_back(to_string(guard));
  }
  info["settings"] = protocol::settings_json(*projector.model);
  return base::dump_json(info);
}

std::optional<Claim> parse_info(const std::string& projector_id, std::string_view payload) {
  const Json info = base::parse_object(payload);
  Claim claim{.bridge_id = base::text_member(info, "bridge_id"),
              .installation = base::text_member(info, "installation"),
              .model = base::text_member(info, "model")};
  if (const Json started = info.value("started", Json()); started.is_number_integer()) {
    claim.started = base::WallTime(std::chrono::seconds(started.get<std::int64_t>()));
  }
  if (!base::is_identifier(projector_id) || !base::is_identifier(claim.bridge_id) ||
      !info.contains("settings")) {
    return std::nullopt;
  }
  for (const auto& setting : info["settings"].items()) {
    const std::string type = base::text_member(setting.value(), "type");
    const bool has_state = type != "key" && type != "action" && type != "secret" && type != "raw";
    if (has_state && base::is_identifier(setting.key())) {
      claim.settings.push_back(setting.key());
    }
  }
  const std::string topic = base::text_member(info, "discovery_topic");
  const bool plain = std::none_of(topic.begin(), topic.end(),
                                  [](unsigned char c) { return c < ' ' || c == '+' || c == '#'; });
  if (plain && topic.size() < 512 && topic.ends_with(discovery::config_topic("", projector_id))) {
    claim.discovery_topic = topic;
  }
  return claim;
}

bool Claim::is_of(const Topics& bridge) const {
  const Signature& signature = bridge.signature();
  // A copy of a store has the same identity, but one that is in use beside it has another id.
  return !installation.empty() && installation == signature.installation &&
         (bridge_id == bridge.bridge_id() || signature.former_bridge_ids.contains(bridge_id));
}

bool is_info_of(const Topics& bridge, std::string_view payload) {
  const std::string signature = base::dump_json(signature_json(bridge));
  return payload.find(signature.substr(1, signature.size() - 2) + ",") != std::string_view::npos;
}

std::string without_power(std::string_view payload) {
  Json values = base::parse_object(payload);
  for (const char* name : {"power", "status"}) {
    if (values.contains(name)) {
      values[name] = nullptr;
    }
  }
  return values.empty() ? "" : base::dump_json(values);
}

}  // namespace bridge
