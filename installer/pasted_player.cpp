#include "installer/pasted_player.hpp"

namespace installer {
namespace {

using base::Json;

/// An entity without a name of its own can be only in its device's area.
void inherit_area(Api& api, const Json& device_id, const Json& area_id) {
  for (const Json& device : api.ask("config/device_registry/list")) {
    if (device.at("id") == device_id && device.at("area_id").is_null()) {
      api.ask("config/device_registry/update", {{"device_id", device_id}, {"area_id", area_id}});
    }
  }
}

}  // namespace

std::optional<PastedPlayer> find_pasted_player(Api& api, const Registry& registry,
                                               const discovery::Device& device) {
  const RegistryEntry* entry =
      registry.find("universal", "media_player", unique_id(device, discovery::pasted_player_key));
  if (entry == nullptr || entry->disabled) {
    return std::nullopt;
  }
  return PastedPlayer{entry->entity_id, !is_leftover(api, *entry)};
}

void inherit_settings(Api& api, const std::string& entity_id, const std::string& predecessor) {
  const Json old = read_entity(api, predecessor);
  Json changes{{"entity_id", entity_id}, {"aliases", old.at("aliases")}};
  // As the player's name, it would be shown after the name of the device.
  if (old.at("name").is_string()) {
    changes["aliases"].push_back(old["name"]);
  }
  for (const char* key : {"icon", "labels", "categories", "hidden_by"}) {
    changes[key] = old.at(key);
  }
  const Json updated = api.ask("config/entity_registry/update", changes).at("entity_entry");
  if (old.at("area_id").is_string()) {
    inherit_area(api, updated.at("device_id"), old["area_id"]);
  }
  for (const auto& assistant : old.at("options").items()) {
    if (assistant.value().contains("should_expose")) {
      api.ask("homeassistant/expose_entity",
              {{"assistants", Json::array({assistant.key()})},
               {"entity_ids", Json::array({entity_id})},
               {"should_expose", assistant.value()["should_expose"]}});
    }
  }
  api.ask("config/entity_registry/remove", {{"entity_id", predecessor}});
}

}  // namespace installer
