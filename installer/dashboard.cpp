#include "installer/dashboard.hpp"

#include <set>

#include "base/json.hpp"
#include "discovery/exports.hpp"

namespace installer {
namespace {

constexpr const char* dashboard_title = "Projectors";
constexpr const char* dashboard_icon = "mdi:projector";
/// It marks the dashboard as ours, whatever the owner then does to its title and its views.
constexpr const char* maker_key = "made_by";

discovery::Found found_view(discovery::Kind kind, const std::string& name, const base::Json& view,
                            const std::string& place) {
  discovery::Found found = discovery::found_item(kind, name, view, place);
  // With another view's stamp, it is the owner's copy.
  if (found.item.name != name) {
    found.item.name = name;
    found.stamp.reset();
  }
  return found;
}

}  // namespace

Dashboard::Dashboard(Api& api) : api_(api) {
  for (const base::Json& listed : api.ask("lovelace/dashboards/list")) {
    if (base::text_member(listed, "url_path") == url_path) {
      entry_ = listed;
    }
  }
  try {
    if (exists() && !is_in_yaml_mode()) {
      config_ = api.ask("lovelace/config", {{"url_path", url_path}});
    }
  } catch (const Refusal& refusal) {
    if (refusal.code != "config_not_found") {
      throw;
    }
  }
  if (!config_["views"].is_array()) {
    config_["views"] = base::Json::array();
  }
}

bool Dashboard::is_in_yaml_mode() const { return base::text_member(entry_, "mode") == "yaml"; }

bool Dashboard::is_owners() const {
  return config_.contains("strategy") ||
         (!config_["views"].empty() && !config_.contains(maker_key));
}

std::vector<discovery::Found> Dashboard::views() const {
  std::vector<discovery::Found> found;
  const std::string prefix = discovery::dashboard_view_path("");
  for (const auto& view : config_["views"].items()) {
    const std::string path = base::text_member(view.value(), "path");
    if (!path.starts_with(prefix)) {
      continue;
    }
    found.push_back(
        found_view(discovery::Kind::view, path.substr(prefix.size()), view.value(), view.key()));
  }
  return found;
}

std::vector<discovery::Found> Dashboard::overviews() const {
  std::vector<discovery::Found> found;
  for (const auto& view : config_["views"].items()) {
    if (base::text_member(view.value(), "path") == discovery::overview_path) {
      found.push_back(found_view(discovery::Kind::overview, discovery::overview_path, view.value(),
                                 view.key()));
    }
  }
  return found;
}

void Dashboard::apply(const std::vector<discovery::Step>& steps, std::string_view bridge_id) {
  base::Json& list = config_["views"];
  // From the back, so that the other places stay valid.
  std::set<std::size_t, std::greater<>> removals;
  for (const discovery::Step& step : steps) {
    if (step.action == discovery::Action::create) {
      const bool is_first = step.item.kind == discovery::Kind::overview;
      list.insert(is_first ? list.begin() : list.end(), stamped(step.item, bridge_id));
    } else if (step.action == discovery::Action::update) {
      list[std::stoul(step.found->handle)] = stamped(step.item, bridge_id);
    } else if (step.action == discovery::Action::remove) {
      removals.insert(std::stoul(step.found->handle));
    }
  }
  for (const std::size_t place : removals) {
    list.erase(place);
  }
}

void Dashboard::save() {
  if (!exists()) {
    entry_ =
        api_.ask("lovelace/dashboards/create",
                 {{"url_path", url_path}, {"title", dashboard_title}, {"icon", dashboard_icon}});
  }
  // A strategy would generate the views in place of ours.
  config_.erase("strategy");
  config_[maker_key] = "projector-bridge";
  api_.ask("lovelace/config/save", {{"url_path", url_path}, {"config", config_}});
}

bool Dashboard::is_bare() const {
  return base::text_member(entry_, "title") == dashboard_title &&
         base::text_member(entry_, "icon") == dashboard_icon && config_["views"].empty() &&
         config_.size() == 1 + config_.count(maker_key);
}

void Dashboard::remove() {
  api_.ask("lovelace/dashboards/delete", {{"dashboard_id", entry_.at("id")}});
}

}  // namespace installer
