#include "installer/automations.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "discovery/installation/blueprints.hpp"

namespace installer {
namespace {

using base::Json;
using discovery::Action;
using discovery::Found;
using discovery::Kind;

/// Home Assistant answers a change to an automation first, and loads it afterwards.
constexpr auto loading_patience = std::chrono::seconds(15);

Json blueprint_at(const std::string& path) { return {{"domain", "automation"}, {"path", path}}; }

/// What follows the metadata; null for a file that cannot be read.
Json rest_of_blueprint(Api& api, const std::string& path, const Json& metadata) {
  Json request = blueprint_at(path);
  request["input"] = discovery::placeholder_inputs(metadata);
  try {
    return api.ask("blueprint/substitute", request).at("substituted_config");
  } catch (const Refusal&) {
    return {};
  }
}

std::set<std::string> users_of_blueprint(Api& api, const std::string& path) {
  return api.ask("search/related", {{"item_type", "automation_blueprint"}, {"item_id", path}})
      .value("automation", std::set<std::string>());
}

std::string path_of_automation(std::string_view id) {
  std::string path = "config/automation/config/";
  for (const char c : id) {
    path += base::is_identifier({&c, 1}) ? std::string(1, c)
                                         : fmt::format("%{:02X}", static_cast<unsigned char>(c));
  }
  return path;
}

std::string path_of_night_automation(const std::string& projector_id) {
  return path_of_automation(discovery::night_automation_id(projector_id));
}

std::string blueprint_of(const Json& automation) {
  return automation.value(Json::json_pointer("/use_blueprint/path"), "");
}

const RegistryEntry* loaded_night_automation(Api& api, const Registry& registry,
                                             const std::string& projector_id) {
  const RegistryEntry* entry =
      registry.find("automation", "automation", discovery::night_automation_id(projector_id));
  return entry != nullptr && !is_leftover(api, *entry) ? entry : nullptr;
}

void remove_automation(Api& api, const Found& found) {
  api.rest("DELETE", path_of_night_automation(found.item.name));
  // Until it is unloaded, its blueprint cannot be removed.
  const std::string blueprint = blueprint_of(found.item.content);
  poll_until([&] { return !users_of_blueprint(api, blueprint).contains(found.handle); },
             loading_patience);
}

}  // namespace

std::vector<Found> find_blueprints(Api& api, const std::set<std::string>& going) {
  std::vector<Found> found;
  const Json listed = api.ask("blueprint/list", {{"domain", "automation"}});
  for (const auto& blueprint : listed.items()) {
    const std::string& path = blueprint.key();
    if (!path.starts_with(discovery::blueprint_folder)) {
      continue;
    }
    const std::string name = path.substr(discovery::blueprint_folder.size());
    const Json metadata = blueprint.value().value("metadata", Json::object());
    Found one = discovery::found_item(
        Kind::blueprint, name,
        discovery::blueprint_content(metadata, rest_of_blueprint(api, path, metadata)), path);
    // Under another name, it is the owner's copy.
    if (one.item.name == name) {
      one.in_use = !std::ranges::includes(going, users_of_blueprint(api, path));
      found.push_back(std::move(one));
    }
  }
  return found;
}

std::set<std::string> blueprints_of_disabled_automations(Api& api, const Registry& registry,
                                                         const std::set<std::string>& going) {
  std::set<std::string> paths;
  for (const RegistryEntry& entry : registry.all_of("automation", "automation")) {
    try {
      if (entry.disabled && !going.contains(entry.entity_id)) {
        paths.insert(blueprint_of(api.rest("GET", path_of_automation(entry.unique_id))));
      }
    } catch (const Refusal&) {
      // It is in another file than automations.yaml, where the API cannot look.
      continue;
    }
  }
  return paths;
}

void reread_blueprints(Api& api) {
  // With an id that no automation has, the reload empties the cache and restarts nothing.
  api.ask("call_service", {{"domain", "automation"},
                           {"service", "reload"},
                           {"service_data", {{"id", "projector_bridge_none"}}}});
}

void apply_to_blueprint(Api& api, const discovery::Step& step, std::string_view bridge_id) {
  Json request = blueprint_at(std::string(discovery::blueprint_folder) + step.item.name);
  if (step.action == Action::remove) {
    api.ask("blueprint/delete", request);
    return;
  }
  request.update({{"yaml", discovery::blueprint_file(step.item, bridge_id)},
                  {"allow_override", step.action == Action::update}});
  api.ask("blueprint/save", request);
}

std::optional<std::vector<Found>> find_night_automations(Api& api, const Registry& registry,
                                                         std::set<std::string> projector_ids) {
  for (const RegistryEntry& entry : registry.all_of("automation", "automation")) {
    projector_ids.insert(discovery::projector_of_night_automation(entry.unique_id));
  }
  projector_ids.erase("");
  std::vector<Found> found;
  for (const std::string& id : projector_ids) {
    Json content;
    try {
      content = api.rest("GET", path_of_night_automation(id));
    } catch (const Refusal& refusal) {
      if (refusal.code == "404") {
        continue;
      }
      if (refusal.code == "500") {
        return std::nullopt;
      }
      throw;
    }
    const RegistryEntry* loaded = loaded_night_automation(api, registry, id);
    // Its id proves that it is ours, even if the owner has written over the stamp.
    const auto stamp = discovery::take_stamp(Kind::automation, content);
    found.push_back(
        {.item = {Kind::automation, id, content},
         .stamp = stamp.value_or(discovery::Stamp{id}),
         .handle = loaded != nullptr ? loaded->entity_id : "",
         .customised = loaded != nullptr && is_customised(read_entity(api, loaded->entity_id)),
         .needs_reload = loaded == nullptr});
  }
  return found;
}

bool has_night_automation(Api& api, const Registry& registry) {
  return std::ranges::any_of(
      registry.all_of("automation", "automation"), [&](const RegistryEntry& entry) {
        return !discovery::projector_of_night_automation(entry.unique_id).empty() &&
               !is_leftover(api, entry);
      });
}

void apply_to_automation(Api& api, const discovery::Step& step, std::string_view bridge_id) {
  if (step.action == Action::remove) {
    remove_automation(api, *step.found);
    return;
  }
  api.rest("POST", path_of_night_automation(step.item.name), stamped(step.item, bridge_id));
  const auto is_loaded = [&] {
    return loaded_night_automation(api, Registry(api), step.item.name) != nullptr;
  };
  if (!poll_until(is_loaded, loading_patience)) {
    throw std::runtime_error(
        "Home Assistant has saved the automation in automations.yaml, but does not load it. Its "
        "configuration.yaml needs the line \"automation: !include automations.yaml\".");
  }
}

}  // namespace installer
