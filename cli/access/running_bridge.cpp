#include "cli/access/running_bridge.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "base/text.hpp"
#include "bridge/topics/payloads.hpp"
#include "cli/host/installed_service.hpp"
#include "cli/host/suggested_commands.hpp"

namespace cli {

RunningBridge::RunningBridge(const config::Config& config)
    : url_(to_string(config.mqtt.url)), topics_(config), broker_(config.mqtt) {
  // Each topic is asked for by name, as some brokers replay nothing to a filter with a wildcard.
  std::vector<std::string> filters{topics_.of_bridge("availability")};
  const std::string first = config.projectors.empty() ? "" : config.projectors.front().id;
  if (!first.empty()) {
    filters.push_back(topics_.of(first, "info"));
  }
  broker_.subscribe(filters, {topics_.of_bridge("availability")});
  // The id defaults to the host's name, and the bridge may run on another host or in a container.
  const auto claim = bridge::parse_info(first, broker_.latest(topics_.of(first, "info")));
  if (claim && broker_.latest(topics_.of_bridge("availability")).empty()) {
    config::Config elsewhere = config;
    elsewhere.bridge.id = claim->bridge_id;
    topics_ = bridge::Topics(elsewhere);
    filters = {topics_.of_bridge("availability")};
    broker_.subscribe(filters, filters);
  }
}

void RunningBridge::watch(const std::vector<std::string>& projector_ids) {
  std::vector<std::string> filters{topics_.of_bridge("health")};
  for (const std::string& projector : projector_ids) {
    filters.insert(filters.end(),
                   {topics_.of(projector, "state"), topics_.of(projector, "availability"),
                    topics_.of_bridge("health/" + projector)});
  }
  broker_.subscribe(filters, filters);
}

std::vector<std::string> RunningBridge::running_projectors() const {
  std::vector<std::string> ids;
  const base::Json listed = health().value("projectors", base::Json::object());
  for (const auto& projector : listed.items()) {
    if (base::is_identifier(projector.key())) {
      ids.push_back(projector.key());
    }
  }
  return ids;
}

bool RunningBridge::online() const {
  return broker_.latest(topics_.of_bridge("availability")) == "online";
}

std::string RunningBridge::why_not_online(const std::string& config_file) const {
  const bool is_unknown = broker_.latest(topics_.of_bridge("availability")).empty();
  const auto reload = reload_command(config_file);
  std::string advice = fmt::format("Start it with \"{}\".", command_line(config_file, "run"));
  if (systemd_runs_bridge_with(config_file)) {
    advice =
        "Start it with \"sudo systemctl restart projector-bridge\". Its log is in \"journalctl -u "
        "projector-bridge\".";
  } else if (reload && is_unknown) {
    advice = fmt::format("It is running, so see its log. After \"forget\", \"{}\" brings it back.",
                         *reload);
  } else if (reload) {
    advice = "It is running, so see its log.";
  }
  return is_unknown ? fmt::format(
                          "The bridge \"{}\" is unknown on {}. {} If that does not help, check "
                          "that the broker lets this login read {}.",
                          id(), url_, advice, topics_.of_bridge("availability"))
                    : fmt::format("The bridge \"{}\" is offline on {}. {}", id(), url_, advice);
}

base::Json RunningBridge::health() const {
  return base::parse_object(broker_.latest(topics_.of_bridge("health")));
}

base::Json RunningBridge::health_of(const std::string& projector_id) const {
  return base::parse_object(broker_.latest(topics_.health_of(projector_id)));
}

base::Json RunningBridge::state_of(const std::string& projector_id) const {
  return base::parse_object(broker_.latest(topics_.of(projector_id, "state")));
}

}  // namespace cli
