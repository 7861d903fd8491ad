#include "cli/access/running_bridge.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "base/text.hpp"
#include "bridge/topics/health_payload.hpp"
#include "bridge/topics/payloads.hpp"
#include "cli/common_options.hpp"
#include "cli/host/installed_service.hpp"
#include "cli/host/suggested_commands.hpp"

namespace cli {

RunningBridge::RunningBridge(const config::Config& config)
    : url_(to_string(config.mqtt.url)),
      installation_(remembered_by(config).installation.id),
      topics_(config),
      broker_(config.mqtt) {
  // Each topic is asked for by name, as some brokers replay nothing to a filter with a wildcard.
  std::vector<std::string> filters{topics_.of_bridge("availability")};
  const std::string first = config.projectors.empty() ? "" : config.projectors.front().id;
  if (!first.empty()) {
    filters.push_back(topics_.of(first, "info"));
  }
  broker_.subscribe(filters, {topics_.of_bridge("availability")});
  // The id defaults to the host's name, and the bridge may run on another host or in a container.
  const auto claim = bridge::parse_info(first, broker_.latest(topics_.of(first, "info")));
  if (claim && (installation_.empty() || installation_ == claim->installation) &&
      broker_.latest(topics_.of_bridge("availability")).empty()) {
    topics_ = topics_.of_other(claim->bridge_id);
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
  return broker_.latest(topics_.of_bridge("availability")) == "online" &&
         !is_another_installation();
}

bool RunningBridge::is_another_installation() const {
  const std::string health = broker_.latest(topics_.of_bridge("health"));
  return !installation_.empty() && !health.empty() &&
         !bridge::health_has(health, "installation", installation_);
}

std::string RunningBridge::describe_namesake() const {
  if (online() || broker_.latest(topics_.of_bridge("availability")) != "online") {
    return "";
  }
  const std::string host = base::text_member(health(), "host");
  return fmt::format(
      "Another bridge{} is running with the same bridge id \"{}\". The bridge of this "
      "configuration neither publishes nor obeys until the id is free. Give each its own "
      "bridge.id. If you mean that other bridge, run this command as its user, with its file.",
      host.empty() ? "" : ", on the host " + base::quote(host) + ",", id());
}

bool RunningBridge::withholds(const std::string& projector_id) const {
  const base::Json ids = health().value("withheld", base::Json());
  return std::find(ids.begin(), ids.end(), projector_id) != ids.end();
}

std::string RunningBridge::why_not_online(const std::string& config_file) const {
  if (std::string namesake = describe_namesake(); !namesake.empty()) {
    return namesake;
  }
  const bool is_unknown = broker_.latest(topics_.of_bridge("availability")).empty();
  const auto reload = reload_command(config_file);
  std::string advice = fmt::format("Start it with \"{}\".", command_line(config_file, "run"));
  if (systemd_runs_bridge_with(config_file)) {
    advice =
        "Start it with \"sudo systemctl restart projector-bridge\". Its log is in \"journalctl -u "
        "projector-bridge\".";
  } else if (reload && is_unknown) {
    advice = fmt::format(
        "It is running, and \"{}\" brings it back after \"forget\". Otherwise its log says why it "
        "does not connect.",
        *reload);
  } else if (reload) {
    advice = "It is running, so see its log.";
  }
  return is_unknown ? fmt::format(
                          "The bridge \"{}\" is unknown on {}: it has not connected there yet, or "
                          "\"forget\" has removed it.\n{}\nIf that does not help, check that the "
                          "broker lets this login read {}.",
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
