#pragma once

#include "config/config.hpp"

namespace discovery {

/// The entity ids of a device's enabled entities, by their keys.
using EntityIds = std::map<std::string, std::string, std::less<>>;

/// Everything that Home Assistant and the exports need to know of one projector.
struct Device {
  const config::Projector& projector;
  std::string topic;         ///< under which its own topics lie
  std::string bridge_topic;  ///< the same for its bridge
  std::string version;
  int qos = 1;
  std::string firmware;
  std::set<protocol::Code> missing_reads;
  /// As Home Assistant has them today. Without these, the ids that discovery suggests are used.
  std::optional<EntityIds> entity_ids;

  const protocol::Model& model() const { return *projector.model; }
  std::string target_topic() const { return bridge_topic + "/target/" + projector.id; }
  /// The user's name for a source, else Dell's label.
  std::string source_name(const std::string& label) const;
};

/// One Home Assistant entity that stands for a setting, or for one key.
struct Entity {
  std::string key;  ///< unique within the device, and the end of the unique id
  std::string platform;
  const protocol::Setting* setting = nullptr;
  const protocol::Option* button = nullptr;
};

/// Guarded settings are left out unless they are allowed, and what needs `lamp_life` without it.
std::vector<Entity> entities_of(const Device& device);

/// The keys of the entities that stand for no setting.
inline constexpr const char* failure_event_key = "command-failed";
inline constexpr const char* link_sensor_key = "link-state";
inline constexpr const char* attention_sensor_key = "needs-attention";
inline constexpr const char* one_more_hour_key = "one-more-hour";
inline constexpr const char* volume_up_key = "volume-up";
inline constexpr const char* volume_down_key = "volume-down";
inline constexpr const char* pasted_player_key = "media-player";

/// The entities that stand for no setting, and are enabled by default.
std::vector<Entity> further_entities_of(const Device& device);

std::string unique_id(std::string_view projector_id, std::string_view key);
inline std::string unique_id(const Device& device, std::string_view key) {
  return unique_id(device.projector.id, key);
}

/// Such as "switch.cinema_power"; empty if Home Assistant is known not to have it.
std::string entity_id(const Device& device, std::string_view platform, std::string_view key);
/// The same for one of `entities_of` or `further_entities_of`; empty if the device lacks it.
std::string entity_id(const Device& device, std::string_view key);
/// The same for the setting that has this role.
std::string entity_id(const Device& device, protocol::Role role);

/// A Jinja literal that is this text and nothing more, whatever the text holds.
std::string jinja_string(std::string_view text);

}  // namespace discovery
