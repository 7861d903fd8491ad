#include "bridge/home_assistant/players.hpp"

#include <algorithm>

#include "bridge/payloads.hpp"
#include "protocol/text/text.hpp"

namespace bridge::home_assistant {
namespace {

using discovery::Found;
using discovery::Kind;
using protocol::Json;

constexpr const char* new_entry_flows = "config/config_entries/flow";
constexpr const char* option_flows = "config/config_entries/options/flow";

std::string path_of_flow(const char* flows, const Json& flow) {
  return std::string(flows) + "/" + flow.at("flow_id").get<std::string>();
}

Json submit_form(Api& api, const char* flows, const Json& flow, const Json& form) {
  Json answer = api.rest("POST", path_of_flow(flows, flow), form);
  if (text_member(answer, "type") != "create_entry") {
    throw std::runtime_error("Home Assistant does not take the media player's form: " +
                             protocol::quote(protocol::dump_json(answer["errors"])) + ".");
  }
  return answer;
}

/// The values that a form is filled with. A section holds a form of its own.
Json values_of_form(const Json& fields) {
  Json values = Json::object();
  for (const Json& field : fields) {
    const Json value =
        field.contains("schema")
            ? values_of_form(field["schema"])
            : field.value(Json::json_pointer("/description/suggested_value"), Json());
    if (!value.empty()) {
      values[text_member(field, "name")] = value;
    }
  }
  return values;
}

/// The API shows a helper's options only in the form that changes them.
Json read_options(Api& api, const std::string& entry_id) {
  const Json flow = api.rest("POST", option_flows, {{"handler", entry_id}});
  api.rest("DELETE", path_of_flow(option_flows, flow));
  return values_of_form(flow.at("data_schema"));
}

void write_options(Api& api, const std::string& entry_id, const Json& form) {
  submit_form(api, option_flows, api.rest("POST", option_flows, {{"handler", entry_id}}), form);
}

bool is_our_alias(const Json& name) {
  return name.is_string() && protocol::to_lower(name.get<std::string>()) == player_alias;
}

constexpr std::string_view predecessor_note = "{{ none }} {# takes the place of ";

/// It has no actions yet, by which a later run can tell that this one was cut off. It notes its
/// predecessor's entity id, as no entity has that id for a moment during the hand-over.
std::string create_bare_player(Api& api, const discovery::Item& wanted, std::string_view bridge_id,
                               const std::string& predecessor) {
  const Json bare{
      {"device_id", wanted.content.at("device_id")},
      {"state",
       predecessor.empty() ? "{{ none }}" : std::string(predecessor_note) + predecessor + " #}"}};
  Json form = discovery::stamped({Kind::player, wanted.name, bare}, bridge_id);
  // A name could not be changed later. Without one, the player follows the name of its device.
  form.update({{"name", ""}, {"device_class", "projector"}});
  const Json menu = api.rest("POST", new_entry_flows, {{"handler", "template"}});
  api.rest("POST", path_of_flow(new_entry_flows, menu), {{"next_step_id", "media_player"}});
  return submit_form(api, new_entry_flows, menu, form).at("result").at("entry_id");
}

std::string entity_of_player(Api& api, const std::string& entry_id) {
  const Registry registry(api);
  const RegistryEntry* entry = registry.find("template", "media_player", entry_id);
  if (entry == nullptr) {
    throw std::runtime_error("Home Assistant has not loaded the new media player. See its log.");
  }
  return entry->entity_id;
}

std::string noted_predecessor(const Found& bare_player) {
  const std::string state = text_member(bare_player.item.content, "state");
  const std::size_t start = predecessor_note.size();
  return state.starts_with(predecessor_note) ? state.substr(start, state.find(' ', start) - start)
                                             : "";
}

/// An entity without a name of its own can be only in its device's area.
void inherit_area(Api& api, const Json& device_id, const Json& area_id) {
  for (const Json& device : api.ask("config/device_registry/list")) {
    if (device.at("id") == device_id && device.at("area_id").is_null()) {
      api.ask("config/device_registry/update", {{"device_id", device_id}, {"area_id", area_id}});
    }
  }
}

/// Gives a new player the owner's settings for the old one, whose entry is then removed.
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

void add_alias(Api& api, const std::string& entity_id) {
  Json aliases = read_entity(api, entity_id).at("aliases");
  if (std::none_of(aliases.begin(), aliases.end(), is_our_alias)) {
    aliases.push_back(player_alias);
    api.ask("config/entity_registry/update", {{"entity_id", entity_id}, {"aliases", aliases}});
  }
}

/// The device of a projector that is gone stays only for the player's sake. Home Assistant does not
/// remove it by itself afterwards.
void remove_device_if_empty(Api& api, const std::string& device_id) {
  if (Registry(api).has_entity_on(device_id)) {
    return;
  }
  for (const Json& device : api.ask("config/device_registry/list")) {
    if (text_member(device, "id") == device_id &&
        protocol::dump_json(device.at("identifiers")).find("\"projector-bridge:") !=
            std::string::npos) {
      api.ask("config/device_registry/remove", {{"device_id", device_id}});
    }
  }
}

}  // namespace

std::vector<Found> find_players(Api& api, const Registry& registry,
                                const std::map<std::string, std::string>& projector_by_device_id) {
  std::vector<Found> found;
  for (const RegistryEntry& entry : registry.all_of("template", "media_player")) {
    if (entry.config_entry_id.empty()) {
      continue;
    }
    const auto projector = projector_by_device_id.find(entry.device_id);
    Found player = discovery::found_item(
        Kind::player, projector != projector_by_device_id.end() ? projector->second : "",
        read_options(api, entry.config_entry_id), entry.config_entry_id);
    if (!player.item.name.empty()) {
      player.customised = is_customised(read_entity(api, entry.entity_id), player_alias);
      // A player falls off its device when that is deleted, even if it then comes back.
      player.needs_reload = !entry.disabled && entry.device_id.empty();
      found.push_back(std::move(player));
    }
  }
  return found;
}

std::optional<PastedPlayer> find_pasted_player(Api& api, const Registry& registry,
                                               const discovery::Device& device) {
  const RegistryEntry* entry =
      registry.find("universal", "media_player", unique_id(device, discovery::pasted_player_key));
  if (entry == nullptr || entry->disabled) {
    return std::nullopt;
  }
  return PastedPlayer{entry->entity_id, !is_leftover(api, *entry)};
}

bool alias_is_taken(Api& api) {
  const Json exposed = api.ask("homeassistant/expose_entity/list").at("exposed_entities");
  Json entity_ids = Json::array();
  for (const Json& state : api.ask("get_states")) {
    const std::string id = text_member(state, "entity_id");
    if (!exposed.contains(id) || !exposed[id].value("conversation", false) || is_leftover(state)) {
      continue;
    }
    if (is_our_alias(state.at("attributes").value("friendly_name", Json()))) {
      return true;
    }
    // Assist tells several projectors with this alias apart by their rooms.
    if (text_member(state.at("attributes"), "device_class") != "projector") {
      entity_ids.push_back(id);
    }
  }
  const Json entities = api.ask("config/entity_registry/get_entries", {{"entity_ids", entity_ids}});
  return std::any_of(entities.begin(), entities.end(), [](const Json& entity) {
    return entity.contains("aliases") &&
           std::any_of(entity["aliases"].begin(), entity["aliases"].end(), is_our_alias);
  });
}

bool makes_new_player(const discovery::Step& step) {
  return step.action == discovery::Action::create ||
         (step.action == discovery::Action::update && step.found->is_as_stamped() &&
          !step.found->item.content.contains("turn_on"));
}

std::string make_player(Api& api, const discovery::Step& step, std::string_view bridge_id,
                        const PlayerIdentity& identity) {
  const std::string entry_id =
      step.found ? step.found->handle
                 : create_bare_player(api, step.item, bridge_id, identity.predecessor);
  api.ask("config_entries/update", {{"entry_id", entry_id}, {"title", identity.title}});
  std::string entity_id = entity_of_player(api, entry_id);
  if (!identity.predecessor.empty()) {
    inherit_settings(api, entity_id, identity.predecessor);
  }
  const std::string inherited_id = identity.predecessor.empty() && step.found
                                       ? noted_predecessor(*step.found)
                                       : identity.predecessor;
  if (!inherited_id.empty() && inherited_id != entity_id) {
    api.ask("config/entity_registry/update",
            {{"entity_id", entity_id}, {"new_entity_id", inherited_id}});
    entity_id = inherited_id;
  }
  if (identity.takes_alias) {
    add_alias(api, entity_id);
  }
  write_options(api, entry_id, stamped(step.item, bridge_id));
  return entity_id;
}

void apply_to_player(Api& api, const discovery::Step& step, std::string_view bridge_id) {
  const std::string entry = "config/config_entries/entry/" + step.found->handle;
  if (step.action == discovery::Action::remove) {
    api.rest("DELETE", entry);
    remove_device_if_empty(api, text_member(step.found->item.content, "device_id"));
    return;
  }
  write_options(api, step.found->handle, stamped(step.item, bridge_id));
  if (step.found->needs_reload) {
    api.rest("POST", entry + "/reload");
  }
}

}  // namespace bridge::home_assistant
