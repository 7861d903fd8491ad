#include "cli/access/night_off.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "bridge/fleet/auto_off/settings.hpp"
#include "cli/access/access.hpp"
#include "cli/access/running_bridge.hpp"
#include "cli/common_options.hpp"

namespace cli {
namespace {

using discovery::Action;

constexpr std::string_view night_off_label = "night-off ";
constexpr const char* rule_setting = "auto_off_at";

/// Sentences on it if the two zones have different clocks; else empty.
std::string describe_zones(installer::Api& api, const std::string& of_bridge) {
  const std::string theirs = base::text_member(api.ask("get_config"), "time_zone");
  const auto ours = base::TimeZone::find(of_bridge);
  const auto found = base::TimeZone::find(theirs);
  if (ours && found && ours->has_same_clocks(*found, base::wall_clock())) {
    return "";
  }
  return fmt::format(
      "Home Assistant's time zone is {0}, but the bridge's is {1}, so the projector would switch "
      "off at another time than you see there. Set time_zone to {0} in the bridge's "
      "configuration, and reload it.",
      base::quote(theirs), base::quote(of_bridge));
}

class SoleResult final : public SceneListener {
 public:
  void on_result(const protocol::Result& result) override { error = result.error; }
  bool has_all_results() const override { return error.has_value(); }
  bool is_done(const PowerState& /*now*/) override { return true; }

  std::optional<std::string> error;
};

void send_rule(const NightOff& night_off, const config::Projector& projector,
               const std::string& rule) {
  SoleResult result;
  command_through_broker(night_off.config_file, night_off.config, projector,
                         {.texts = {{rule_setting, rule}}, .label = std::string(night_off_label)},
                         result);
  if (const std::string error = result.error.value_or(""); !error.empty()) {
    throw std::runtime_error(error);
  }
}

/// Returns once the bridge has told of every projector, or the time has run out.
void wait_for_projectors(RunningBridge& bridge, const config::Config& config, base::Duration wait) {
  std::vector<std::string> ids;
  ids.reserve(config.projectors.size());
  for (const config::Projector& projector : config.projectors) {
    ids.push_back(projector.id);
  }
  bridge.watch(ids);
  const auto is_told = [&](const std::string& id) { return !bridge.health_of(id).empty(); };
  bridge.broker().wait_until([&] { return bridge.online() && std::ranges::all_of(ids, is_told); },
                             wait);
}

/// A bridge has one zone, so the first projector that it runs speaks for all.
void require_same_clocks(installer::Api& api, const RunningBridge& bridge,
                         const config::Config& config) {
  for (const config::Projector& projector : config.projectors) {
    const std::string zone = base::text_member(bridge.health_of(projector.id), "time_zone");
    if (zone.empty()) {
      continue;
    }
    if (const std::string mismatch = describe_zones(api, zone); !mismatch.empty()) {
      throw std::runtime_error(mismatch + " Nothing was changed.");
    }
    return;
  }
}

void set_rule(const NightOff& night_off, const std::string& rule, const installer::Options& options,
              installer::Api& api, installer::Report& report) {
  RunningBridge bridge(night_off.config);
  wait_for_projectors(bridge, night_off.config, options.discovery_wait);
  if (!bridge.online()) {
    throw std::runtime_error(bridge.why_not_online(night_off.config_file));
  }
  require_same_clocks(api, bridge, night_off.config);
  for (const config::Projector& projector : night_off.config.projectors) {
    if (base::text_member(bridge.state_of(projector.id), rule_setting) == rule) {
      continue;
    }
    try {
      if (!options.dry_run) {
        send_rule(night_off, projector, rule);
      }
      report.change(Action::create,
                    fmt::format("the rule that switches {} off at {}", projector.id, rule));
    } catch (const std::runtime_error& error) {
      report.fail(fmt::format(
          "--night-off has not reached {}. {} You can also set auto_off.at in the configuration.",
          projector.id, error.what()));
    }
  }
}

bool store_has_night_off(const config::Config& config) {
  bridge::Records records = remembered_by(config).records;
  return std::ranges::any_of(config.projectors, [&](const config::Projector& projector) {
    return records[projector.id].auto_off.commands["at"].transaction.find(night_off_label) == 1;
  });
}

void clear_rule(const NightOff& night_off, const installer::Options& options,
                installer::Report& report) {
  const bool is_expected = store_has_night_off(night_off.config);
  try {
    RunningBridge bridge(night_off.config);
    wait_for_projectors(bridge, night_off.config,
                        is_expected ? RunningBridge::start_up_time : base::Duration{});
    if (is_expected && !bridge.online()) {
      throw std::runtime_error(bridge.why_not_online(night_off.config_file));
    }
    for (const config::Projector& projector : night_off.config.projectors) {
      const base::Json commands =
          bridge.health_of(projector.id).value("auto_off_commands", base::Json());
      if (!base::text_member(commands, "at").starts_with(night_off_label)) {
        continue;
      }
      if (!options.dry_run) {
        send_rule(night_off, projector, bridge::rule_of_file);
      }
      report.change(Action::remove, "the rule that --night-off had set for " + projector.id);
    }
  } catch (const std::runtime_error& error) {
    // Without such a rule, `remove` has to work without the broker.
    if (is_expected || dynamic_cast<const BrokerError*>(&error) == nullptr) {
      report.fail(
          std::string("The rule that --night-off has set stays until you run this again. ") +
          error.what());
    }
  }
}

}  // namespace

std::string parse_night_off(const std::string& text) {
  if (base::trim(text).empty()) {
    return "";
  }
  const config::AutoOffKey& key = config::auto_off_keys().front();
  config::AutoOff rules;
  key.set(rules, text);
  return key.show(rules);
}

void settle_night_off(const NightOff& night_off, const installer::Options& options,
                      installer::Api& api, installer::Report& report) {
  const config::Config& config = night_off.config;
  const auto has_time = [](const config::Projector& each) { return !each.auto_off.at.empty(); };
  if (!night_off.option) {
    const std::string mismatch = std::ranges::any_of(config.projectors, has_time)
                                     ? describe_zones(api, config.time_zone.name())
                                     : "";
    if (!mismatch.empty()) {
      report.note(mismatch);
    }
  } else if (const std::string rule = parse_night_off(*night_off.option); rule.empty()) {
    clear_rule(night_off, options, report);
  } else {
    set_rule(night_off, rule, options, api, report);
  }
}

}  // namespace cli
