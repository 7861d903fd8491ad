#include "installer/installer.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "discovery/exports.hpp"
#include "discovery/installation/blueprints.hpp"
#include "installer/alias.hpp"
#include "installer/blueprints.hpp"
#include "installer/dashboard.hpp"
#include "installer/devices.hpp"
#include "installer/pasted_player.hpp"
#include "installer/players.hpp"

namespace installer {
namespace {

using discovery::Action;
using discovery::Found;
using discovery::Item;
using discovery::Kind;
using discovery::Step;

/// Brings each kind of item to what is wanted for `devices`. `remove` wants it for none.
class Installer {
 public:
  /// The items of a projector that is configured but not discovered stay as they are.
  Installer(Api& api, const config::Config& config, const Options& options, Report& report,
            const Discovered& discovered)
      : api_(api),
        config_(config),
        options_(options),
        report_(report),
        registry_(discovered.registry),
        devices_(discovered.devices),
        untouched_(discovered.other_ids) {
    for (const config::Projector& projector : config.projectors) {
      configured_.insert(projector.id);
    }
  }

  void settle_blueprints(const std::vector<Item>& wanted) {
    const std::set<std::string> dormant = blueprints_of_disabled_automations(api_, registry_);
    const auto make_plan = [&] {
      std::vector<Found> found = find_blueprints(api_);
      // One that we no longer ship stays until `remove`, as its owner may still want it.
      std::erase_if(found, [&](const Found& one) {
        return !wanted.empty() && std::ranges::count(wanted, one.item.name, &Item::name) == 0;
      });
      for (Found& blueprint : found) {
        blueprint.in_use =
            blueprint.in_use || has_seen_another_bridge_ || dormant.contains(blueprint.handle);
      }
      return plan(wanted, found, config_.bridge.id, options_.force);
    };
    std::vector<Step> steps = make_plan();
    const auto loses_a_file = [](const Step& step) { return is_change(step.action) && step.found; };
    if (!options_.dry_run && std::ranges::any_of(steps, loses_a_file)) {
      reread_blueprints(api_);
      steps = make_plan();
    }
    for (const Step& step : steps) {
      take(step, apply_to_blueprint);
    }
  }

  void settle_players() {
    if (api_.is_older_than(2026, 11)) {
      if (!devices_.empty()) {
        name_the_export();
      }
      return;
    }
    std::map<std::string, std::string> projector_by_device_id;
    std::vector<Item> wanted;
    for (const auto& [device, device_id] : devices_) {
      projector_by_device_id[device_id] = device.projector.id;
      wanted.push_back({Kind::player, device.projector.id, template_player(device, device_id)});
    }
    for (const Step& step :
         plan_for(wanted, find_players(api_, registry_, projector_by_device_id))) {
      const discovery::Device* device = device_of(step.item.name);
      const auto pasted =
          device != nullptr ? find_pasted_player(api_, registry_, *device) : std::nullopt;
      if (makes_new_player(step)) {
        add_player(step, device->projector, pasted);
        continue;
      }
      take(step, apply_to_player);
      if (pasted) {
        mention_duplicate(*pasted);
      }
    }
  }

  /// Returns whether our views are on it.
  bool settle_dashboard() {
    Dashboard dashboard(api_);
    if (dashboard.is_in_yaml_mode()) {
      report_.note(
          fmt::format("The dashboard at /{} is a YAML file of yours, and stays as it is. "
                      "\"projector-bridge export dashboard\" prints views for it.",
                      Dashboard::url_path));
      return false;
    }
    if (!devices_.empty() && dashboard.is_owners() && !options_.force) {
      report_.note(
          fmt::format("The dashboard at /{} is your own, and stays as it is. To add the projectors "
                      "to it, run \"projector-bridge home-assistant install\" with --force.",
                      Dashboard::url_path));
      return false;
    }
    std::vector<Item> wanted;
    wanted.reserve(devices_.size());
    for (const auto& [device, device_id] : devices_) {
      wanted.push_back({Kind::view, device.projector.id, dashboard_view(device)});
    }
    std::vector<Step> steps = plan_for(wanted, dashboard.views());
    dashboard.apply(steps, config_.bridge.id);
    const std::vector<Step> overview_steps =
        plan(wanted_overview(dashboard), dashboard.overviews(), config_.bridge.id, options_.force);
    dashboard.apply(overview_steps, config_.bridge.id);
    steps.insert(steps.end(), overview_steps.begin(), overview_steps.end());
    const bool changes = std::ranges::any_of(steps, is_change, &Step::action);
    const bool is_new = changes && !dashboard.exists();
    if (!options_.dry_run && dashboard.is_bare()) {
      dashboard.remove();
    } else if (!options_.dry_run && changes) {
      dashboard.save();
    }
    if (is_new) {
      report_.change(Action::create, "the dashboard to the sidebar");
    }
    for (const Step& step : steps) {
      report_.step(step);
    }
    if (dashboard.is_bare()) {
      report_.change(Action::remove, "the dashboard");
    } else if (devices_.empty() && changes) {
      report_.note("The dashboard stays, as you have changed it or it has other views.");
    }
    return !devices_.empty();
  }

 private:
  /// It has every projector that Home Assistant knows, so every bridge wants the same one.
  std::vector<Item> wanted_overview(const Dashboard& dashboard) const {
    const std::vector<Found> views = dashboard.views();
    std::vector<discovery::OverviewRoom> rooms;
    for (const std::string& id : registry_.projector_ids()) {
      const auto entity_id_of = [&](const discovery::Entity& entity) {
        const RegistryEntry* entry =
            registry_.find("mqtt", entity.platform, discovery::unique_id(id, entity.key));
        return entry != nullptr && !entry->disabled ? entry->entity_id : "";
      };
      const bool has_view =
          std::ranges::any_of(views, [&](const Found& view) { return view.item.name == id; });
      auto room = discovery::overview_room(entity_id_of,
                                           has_view ? discovery::dashboard_view_path(id) : "");
      const bool is_being_removed = devices_.empty() && configured_.contains(id);
      if (!room.power.empty() && !room.status.empty() && !is_being_removed) {
        rooms.push_back(std::move(room));
      }
    }
    if ((devices_.empty() && !has_seen_another_bridge_) ||
        rooms.size() < discovery::fewest_rooms_for_overview) {
      return {};
    }
    return {{Kind::overview, discovery::overview_path, overview_view(rooms)}};
  }

  /// Leaves out what is not ours to manage. A projector's id is unique in Home Assistant, so its
  /// items are ours whichever bridge made them.
  std::vector<Step> plan_for(const std::vector<Item>& wanted, std::vector<Found> found) {
    std::erase_if(found, [this](const Found& one) {
      const bool is_ours = configured_.contains(one.item.name) ||
                           (one.stamp && one.stamp->bridge_id == config_.bridge.id);
      has_seen_another_bridge_ = has_seen_another_bridge_ || (!is_ours && one.stamp);
      return !is_ours || untouched_.contains(one.item.name);
    });
    return plan(wanted, found, config_.bridge.id, options_.force);
  }

  void take(const Step& step, void (*apply)(Api&, const Step&, std::string_view)) {
    if (is_change(step.action) && !options_.dry_run) {
      apply(api_, step, config_.bridge.id);
    }
    report_.step(step);
  }

  const discovery::Device* device_of(const std::string& id) const {
    const auto found = std::ranges::find_if(
        devices_, [&id](const DiscoveredDevice& one) { return one.device.projector.id == id; });
    return found != devices_.end() ? &found->device : nullptr;
  }

  void add_player(const Step& step, const config::Projector& projector,
                  const std::optional<PastedPlayer>& pasted) {
    if (pasted && pasted->is_loaded && !options_.force) {
      report_.note(fmt::format(
          "{} has the pasted media player {}, and Assist would refuse a second as its duplicate. "
          "To move over, delete the pasted one from configuration.yaml, restart Home Assistant, "
          "and run this again. The new player then takes over its entity id.",
          projector.id, pasted->entity_id));
      return;
    }
    const PlayerIdentity identity{projector.name, alias_is_free(),
                                  pasted && !pasted->is_loaded ? pasted->entity_id : ""};
    const std::string entity_id = options_.dry_run
                                      ? identity.predecessor
                                      : make_player(api_, step, config_.bridge.id, identity);
    report_.step({Action::create, step.item}, entity_id.empty() ? "" : " as " + entity_id);
    if (pasted && pasted->is_loaded) {
      mention_duplicate(*pasted);
    }
  }

  /// If anything else is called "projector", the alias would make Assist refuse both.
  bool alias_is_free() {
    if (!alias_is_free_) {
      const auto has_that_name = [](const config::Projector& projector) {
        return base::to_lower(projector.name) == player_alias;
      };
      const bool is_our_name = std::ranges::any_of(config_.projectors, has_that_name);
      alias_is_free_ = !is_our_name && !alias_is_taken(api_);
      if (!is_our_name && !*alias_is_free_) {
        report_.note(
            "Assist knows something else as \"projector\", so call the media player by its name.");
      }
    }
    return *alias_is_free_;
  }

  void mention_duplicate(const PastedPlayer& pasted) const {
    report_.note(fmt::format(
        "Assist takes the pasted media player {} for a duplicate. Delete it {}.", pasted.entity_id,
        pasted.is_loaded ? "from configuration.yaml, and restart Home Assistant"
                         : "under Settings, Devices & services, Entities"));
  }

  void name_the_export() const {
    report_.note(fmt::format(
        "Home Assistant {} cannot add a media player this way, which needs 2026.11. Until you "
        "upgrade, paste the output of \"projector-bridge export media-player{}\".",
        base::quote(api_.version()), api_.is_older_than(2026, 9) ? " --device-class tv" : ""));
  }

  Api& api_;
  const config::Config& config_;
  const Options& options_;
  Report& report_;
  const Registry& registry_;
  const std::vector<DiscoveredDevice>& devices_;
  const std::set<std::string>& untouched_;
  std::set<std::string> configured_;
  bool has_seen_another_bridge_ = false;
  std::optional<bool> alias_is_free_;
};

}  // namespace

void install(Api& api, const config::Config& config, const Options& options,
             const Report::Print& print) {
  Report report(print, options.dry_run);
  wait_for_start(api, options.discovery_wait);
  options.settle_night_off(api, report);
  const Discovered discovered = wait_for_devices(api, config, options.discovery_wait, report);
  if (discovered.devices.empty()) {
    report.throw_if_failed();
  }
  Installer installer(api, config, options, report, discovered);
  installer.settle_blueprints(discovery::blueprints());
  installer.settle_players();
  const bool has_dashboard = installer.settle_dashboard();
  if (!report.has_changes() && !report.has_failed()) {
    report.note("There is nothing to change.");
  }
  if (has_dashboard) {
    // The Supervisor's address is of no use in a browser.
    const Address& address = api.address();
    report.note(fmt::format("The dashboard's address is {}/{}",
                            address.is_supervisors() ? "" : to_string(address),
                            Dashboard::url_path));
  }
  report.throw_if_failed();
}

void remove(Api& api, const config::Config& config, const Options& options,
            const Report::Print& print) {
  Report report(print, options.dry_run);
  wait_for_start(api, options.discovery_wait);
  options.settle_night_off(api, report);
  const Discovered none{Registry(api)};
  Installer installer(api, config, options, report, none);
  installer.settle_dashboard();
  installer.settle_players();
  installer.settle_blueprints({});
  if (!report.has_changes() && !report.has_failed()) {
    report.note("There is nothing to remove.");
  }
  report.throw_if_failed();
}

}  // namespace installer
