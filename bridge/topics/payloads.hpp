#pragma once

#include "base/json.hpp"
#include "config/config.hpp"
#include "protocol/engine/target.hpp"

namespace bridge {

std::string result_payload(const protocol::Result& result);
std::string state_payload(const protocol::Model& model, const protocol::State& state);
std::string target_payload(const protocol::Model& model, const protocol::Target& target);

/// `discovery_topic` is empty without Home Assistant.
std::string info_payload(const config::Projector& projector, const std::string& bridge_id,
                         const protocol::Value& firmware, const std::string& discovery_topic);

/// What a retained `info` says of who published what. It comes from the broker, so only what is
/// safe to build a topic from is kept.
struct Claim {
  std::string bridge_id;
  std::string model;
  std::vector<std::string> settings;  ///< those that have a topic under `state`
  std::string discovery_topic;
};
std::optional<Claim> parse_info(const std::string& projector_id, std::string_view payload);

}  // namespace bridge
