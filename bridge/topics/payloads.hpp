#pragma once

#include "base/json.hpp"
#include "bridge/fleet/group_call.hpp"
#include "bridge/topics/topics.hpp"
#include "protocol/engine/target.hpp"

namespace bridge {

std::string result_payload(const protocol::Result& result);
std::string group_payload(const GroupAnswer& answer, const Topics& bridge);
std::string state_payload(const protocol::Model& model, const protocol::State& state);
std::string target_payload(const protocol::Model& model, const protocol::Target& target);

/// `discovery_topic` is empty without Home Assistant.
std::string info_payload(const config::Projector& projector, const Topics& bridge,
                         const protocol::Value& firmware, const std::string& discovery_topic);

/// What a retained `info` says of who published what. It comes from the broker, so only what is
/// safe to build a topic from is kept.
struct Claim {
  std::string bridge_id;
  std::string installation;
  std::optional<base::WallTime> started;  ///< a bridge before version 0.4 does not say
  std::string model;
  std::vector<std::string> settings;  ///< those that have a topic under `state`
  std::string discovery_topic;

  /// Whether it carries this bridge's identity, from this run or an earlier one.
  bool is_of(const Topics& bridge) const;
};
std::optional<Claim> parse_info(const std::string& projector_id, std::string_view payload);
/// Whether this very run has written it. That is much quicker to tell than to parse it.
bool is_info_of(const Topics& bridge, std::string_view payload);

/// A `state` or a `target` in which power and status are unknown. Empty if the payload is none.
std::string without_power(std::string_view payload);

}  // namespace bridge
