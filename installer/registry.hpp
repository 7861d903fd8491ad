#pragma once

#include "discovery/device.hpp"
#include "installer/api.hpp"

namespace installer {

struct RegistryEntry {
  std::string entity_id;
  std::string platform;  ///< the integration that provides it
  std::string unique_id;
  std::string device_id;
  std::string config_entry_id;
  bool disabled = false;
};

/// Home Assistant's entity registry at one moment.
class Registry {
 public:
  explicit Registry(Api& api);

  /// Null if there is none.
  const RegistryEntry* find(const std::string& platform, const std::string& domain,
                            const std::string& unique_id) const;
  std::vector<RegistryEntry> all_of(const std::string& platform, const std::string& domain) const;
  /// The ids of the projectors of every bridge.
  std::vector<std::string> projector_ids() const;
  bool has_entity_on(const std::string& device_id) const;

  /// The device's entities that are enabled.
  discovery::EntityIds entity_ids(const discovery::Device& device) const;
  /// Whether Home Assistant knows every entity that the device has enabled by default.
  bool knows_whole(const discovery::Device& device) const;
  /// Null until the device is discovered.
  const RegistryEntry* power_switch(const discovery::Device& device) const;

 private:
  const RegistryEntry* find(const discovery::Device& device, const discovery::Entity& entity) const;

  /// By platform, domain and unique id, which only together are unique.
  std::map<std::tuple<std::string, std::string, std::string>, RegistryEntry> entries_;
};

/// Whether only the registry entry is left of an entity, which no integration provides any more.
bool is_leftover(Api& api, const RegistryEntry& entry);
bool is_leftover(const base::Json& state);

/// One entity's whole entry, with the aliases, which the registry's list leaves out.
base::Json read_entity(Api& api, const std::string& entity_id);

/// Whether the owner has set anything in such an entry. A changed entity id cannot be told.
bool is_customised(const base::Json& entity, std::string_view our_alias = "");

}  // namespace installer
