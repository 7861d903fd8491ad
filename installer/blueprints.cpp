#include "installer/blueprints.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "discovery/installation/blueprints.hpp"

namespace installer {
namespace {

using base::Json;
using discovery::Action;
using discovery::Found;
using discovery::Kind;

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

std::string blueprint_of(const Json& automation) {
  return automation.value(Json::json_pointer("/use_blueprint/path"), "");
}

}  // namespace

std::vector<Found> find_blueprints(Api& api) {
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
      one.in_use = !users_of_blueprint(api, path).empty();
      found.push_back(std::move(one));
    }
  }
  return found;
}

std::set<std::string> blueprints_of_disabled_automations(Api& api, const Registry& registry) {
  std::set<std::string> paths;
  for (const RegistryEntry& entry : registry.all_of("automation", "automation")) {
    try {
      if (entry.disabled) {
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

}  // namespace installer
