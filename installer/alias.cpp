#include "installer/alias.hpp"

#include <algorithm>

#include "base/json.hpp"
#include "base/text.hpp"
#include "installer/registry.hpp"

namespace installer {
namespace {

using base::Json;

bool is_our_alias(const Json& name) {
  return name.is_string() && base::to_lower(name.get<std::string>()) == player_alias;
}

}  // namespace

bool alias_is_taken(Api& api) {
  const Json exposed = api.ask("homeassistant/expose_entity/list").at("exposed_entities");
  Json entity_ids = Json::array();
  for (const Json& state : api.ask("get_states")) {
    const std::string id = base::text_member(state, "entity_id");
    if (!exposed.contains(id) || !exposed[id].value("conversation", false) || is_leftover(state)) {
      continue;
    }
    if (is_our_alias(state.at("attributes").value("friendly_name", Json()))) {
      return true;
    }
    // Assist tells several projectors with this alias apart by their rooms.
    if (base::text_member(state.at("attributes"), "device_class") != "projector") {
      entity_ids.push_back(id);
    }
  }
  const Json entities = api.ask("config/entity_registry/get_entries", {{"entity_ids", entity_ids}});
  return std::any_of(entities.begin(), entities.end(), [](const Json& entity) {
    return entity.contains("aliases") &&
           std::any_of(entity["aliases"].begin(), entity["aliases"].end(), is_our_alias);
  });
}

void add_alias(Api& api, const std::string& entity_id) {
  Json aliases = read_entity(api, entity_id).at("aliases");
  if (std::none_of(aliases.begin(), aliases.end(), is_our_alias)) {
    aliases.push_back(player_alias);
    api.ask("config/entity_registry/update", {{"entity_id", entity_id}, {"aliases", aliases}});
  }
}

}  // namespace installer
