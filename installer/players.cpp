#include "installer/players.hpp"

#include <algorithm>

#include "base/json.hpp"
#include "base/text.hpp"
#include "installer/alias.hpp"
#include "installer/helper_forms.hpp"
#include "installer/pasted_player.hpp"

namespace installer {
namespace {

using base::Json;
using discovery::Found;
using discovery::Kind;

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
  return create_template_helper(api, "media_player", form);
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
  const std::string state = base::text_member(bare_player.item.content, "state");
  const std::size_t start = predecessor_note.size();
  return state.starts_with(predecessor_note) ? state.substr(start, state.find(' ', start) - start)
                                             : "";
}

/// An entity without a unique id is in no registry, and a disabled one has no state.
bool is_in_use(Api& api, const std::string& entity_id) {
  const auto lists_it = [&](const char* request) {
    const Json listed = api.ask(request);
    return std::any_of(listed.begin(), listed.end(), [&](const Json& entity) {
      return base::text_member(entity, "entity_id") == entity_id;
    });
  };
  return lists_it("get_states") || lists_it("config/entity_registry/list");
}

/// Home Assistant puts the area before the name, even if the name starts with it, as in
/// media_player.study_study. The id stays if the shorter one is taken.
std::string without_repeated_area(Api& api, const std::string& entity_id, const std::string& name) {
  const std::size_t start = entity_id.find('.') + 1;
  const std::string words = entity_id.substr(start) + "_";
  if (base::fold(words) == base::fold(name)) {
    return entity_id;
  }
  for (std::size_t end = words.find('_') + 1; end < words.size(); end = words.find('_', end) + 1) {
    if (words.substr(end).starts_with(words.substr(0, end))) {
      const std::string shorter = entity_id.substr(0, start) + entity_id.substr(start + end);
      return is_in_use(api, shorter) ? entity_id : shorter;
    }
  }
  return entity_id;
}

/// The device of a projector that is gone stays only for the player's sake. Home Assistant does not
/// remove it by itself afterwards.
void remove_device_if_empty(Api& api, const std::string& device_id) {
  if (Registry(api).has_entity_on(device_id)) {
    return;
  }
  for (const Json& device : api.ask("config/device_registry/list")) {
    if (base::text_member(device, "id") == device_id &&
        base::dump_json(device.at("identifiers")).find("\"projector-bridge:") !=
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
  std::string wanted_id = identity.predecessor.empty() && step.found
                              ? noted_predecessor(*step.found)
                              : identity.predecessor;
  if (wanted_id.empty()) {
    wanted_id = without_repeated_area(api, entity_id, identity.title);
  }
  if (wanted_id != entity_id) {
    api.ask("config/entity_registry/update",
            {{"entity_id", entity_id}, {"new_entity_id", wanted_id}});
    entity_id = wanted_id;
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
    remove_device_if_empty(api, base::text_member(step.found->item.content, "device_id"));
    return;
  }
  write_options(api, step.found->handle, stamped(step.item, bridge_id));
  if (step.found->needs_reload) {
    api.rest("POST", entry + "/reload");
  }
}

}  // namespace installer
