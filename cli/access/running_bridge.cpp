#include "cli/access/running_bridge.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cstring>
#include <nlohmann/json.hpp>

#include "base/bad_input.hpp"
#include "base/text.hpp"
#include "bridge/topics/payloads.hpp"
#include "cli/host/installed_service.hpp"
#include "cli/host/suggested_commands.hpp"

namespace cli {

config::Config load_configuration(const Arguments& arguments) {
  const std::string& file = arguments.config_file;
  if (file == default_config_file && access(file.c_str(), R_OK) != 0) {
    const int error = errno;
    throw base::BadInput(fmt::format(
        "Cannot read {}: {}. {}, or name another file with -c.", file, std::strerror(error),
        error == ENOENT ? "Run \"sudo projector-bridge setup\" first"
                        : "It is closed because it may hold the broker's password. Put sudo before "
                          "the command"));
  }
  return config::load_file(file, config::Environment::of_process(), arguments.broker);
}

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

std::string RunningBridge::why_not_online(const Arguments& arguments) const {
  const bool is_unknown = broker_.latest(topics_.of_bridge("availability")).empty();
  const auto reload = reload_command(arguments.config_file);
  std::string advice = fmt::format("Start it with \"{}\".", command_line(arguments, "run"));
  if (systemd_runs_bridge_with(arguments.config_file)) {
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
