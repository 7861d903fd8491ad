#include "installer/registry.hpp"

#include <algorithm>
#include <array>

#include "base/json.hpp"
#include "base/text.hpp"

namespace installer {
namespace {

std::vector<discovery::Entity> all_entities_of(const discovery::Device& device) {
  std::vector<discovery::Entity> entities = discovery::entities_of(device);
  std::ranges::move(further_entities_of(device), std::back_inserter(entities));
  return entities;
}

bool is_enabled_by_default(const discovery::Entity& entity) {
  return entity.button != nullptr
             ? !entity.button->appearance.rarely_used
             : entity.setting == nullptr || !entity.setting->appearance.rarely_used;
}

}  // namespace

Registry::Registry(Api& api) {
  for (const base::Json& listed : api.ask("config/entity_registry/list")) {
    const RegistryEntry entry{base::text_member(listed, "entity_id"),
                              base::text_member(listed, "platform"),
                              base::text_member(listed, "unique_id"),
                              base::text_member(listed, "device_id"),
                              base::text_member(listed, "config_entry_id"),
                              !base::text_member(listed, "disabled_by").empty()};
    const std::string domain = entry.entity_id.substr(0, entry.entity_id.find('.'));
    entries_[{entry.platform, domain, entry.unique_id}] = entry;
  }
}

const RegistryEntry* Registry::find(const std::string& platform, const std::string& domain,
                                    const std::string& unique_id) const {
  const auto found = entries_.find({platform, domain, unique_id});
  return found != entries_.end() ? &found->second : nullptr;
}

const RegistryEntry* Registry::find(const discovery::Device& device,
                                    const discovery::Entity& entity) const {
  return find("mqtt", entity.platform, unique_id(device, entity.key));
}

std::vector<RegistryEntry> Registry::all_of(const std::string& platform,
                                            const std::string& domain) const {
  std::vector<RegistryEntry> matches;
  for (const auto& [key, entry] : entries_) {
    if (std::get<0>(key) == platform && std::get<1>(key) == domain) {
      matches.push_back(entry);
    }
  }
  return matches;
}

std::vector<std::string> Registry::projector_ids() const {
  std::vector<std::string> ids;
  for (const RegistryEntry& entry : all_of("mqtt", "switch")) {
    const std::size_t start = entry.unique_id.find(':') + 1;
    const std::string id = entry.unique_id.substr(start, entry.unique_id.rfind(':') - start);
    if (base::is_identifier(id) && entry.unique_id == discovery::unique_id(id, "power")) {
      ids.push_back(id);
    }
  }
  return ids;
}

bool Registry::has_entity_on(const std::string& device_id) const {
  return std::ranges::any_of(entries_,
                             [&](const auto& one) { return one.second.device_id == device_id; });
}

discovery::EntityIds Registry::entity_ids(const discovery::Device& device) const {
  discovery::EntityIds ids;
  for (const discovery::Entity& entity : all_entities_of(device)) {
    if (const RegistryEntry* entry = find(device, entity); entry != nullptr && !entry->disabled) {
      ids[entity.key] = entry->entity_id;
    }
  }
  return ids;
}

bool Registry::knows_whole(const discovery::Device& device) const {
  return std::ranges::all_of(all_entities_of(device), [&](const discovery::Entity& entity) {
    return !is_enabled_by_default(entity) || find(device, entity) != nullptr;
  });
}

const RegistryEntry* Registry::power_switch(const discovery::Device& device) const {
  return find(device, {device.model().power().name, "switch"});
}

bool is_leftover(Api& api, const RegistryEntry& entry) {
  try {
    return is_leftover(api.rest("GET", "states/" + entry.entity_id));
  } catch (const Refusal& refusal) {
    if (refusal.code != "404") {
      throw;
    }
    return !entry.disabled;
  }
}

bool is_leftover(const base::Json& state) { return state.at("attributes").contains("restored"); }

base::Json read_entity(Api& api, const std::string& entity_id) {
  return api.ask("config/entity_registry/get", {{"entity_id", entity_id}});
}

bool is_customised(const base::Json& entity, std::string_view our_alias) {
  // A null among the aliases stands for the entity's own name.
  const auto is_owners = [&](const base::Json& alias) {
    return alias.is_string() && alias.get<std::string>() != our_alias;
  };
  constexpr std::array settings{"name", "icon", "area_id", "labels", "categories", "hidden_by"};
  const auto is_set = [&](const char* key) { return !entity.at(key).empty(); };
  const base::Json& aliases = entity.at("aliases");
  return std::any_of(aliases.begin(), aliases.end(), is_owners) ||
         std::ranges::any_of(settings, is_set);
}

}  // namespace installer
