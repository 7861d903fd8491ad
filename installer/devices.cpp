#include "installer/devices.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/json.hpp"
#include "base/text.hpp"
#include "bridge/topics/topics.hpp"

namespace installer {
namespace {

std::string explain_undiscovered(Api& api, const config::Config& config,
                                 const std::vector<std::string>& ids) {
  const auto components = api.ask("get_config").value("components", std::set<std::string>());
  return fmt::format(
      "Home Assistant has not discovered {}. Check these, and run this again:\n"
      "- {}\n"
      "- The MQTT integration and the bridge use the same broker. The bridge's is {}, with the "
      "discovery prefix {}.\n"
      "- The bridge is running with this configuration, as \"projector-bridge status\" shows.",
      base::join(ids),
      components.contains("mqtt")
          ? "Home Assistant's MQTT integration is connected, and has discovery enabled."
          : "Home Assistant has no MQTT integration yet. Add it under Settings, Devices & "
            "services.",
      to_string(config.mqtt.url), base::quote(config.home_assistant.discovery_prefix));
}

}  // namespace

void wait_for_start(Api& api, base::Duration patience) {
  base::Json status;
  const auto has_started = [&] {
    status = api.ask("get_config");
    return base::text_member(status, "state") == "RUNNING";
  };
  if (!poll_until(has_started, patience)) {
    throw std::runtime_error(
        "Home Assistant is starting or stopping. Run this again once it is up.");
  }
  if (status.value("recovery_mode", false)) {
    throw std::runtime_error("Home Assistant is in recovery mode. Fix its configuration first.");
  }
}

Discovered wait_for_devices(Api& api, const config::Config& config, base::Duration patience,
                            Report& report) {
  std::vector<discovery::Device> configured = bridge::Topics(config).devices(config.projectors);
  Discovered result{Registry(api)};
  const auto knows_all = [&] {
    return std::ranges::all_of(configured, [&](const discovery::Device& device) {
      return result.registry.knows_whole(device);
    });
  };
  if (!knows_all()) {
    report.note(fmt::format("Waiting up to {} for Home Assistant to discover the projectors.",
                            base::format_duration(patience)));
    poll_until(
        [&] {
          result.registry = Registry(api);
          return knows_all();
        },
        patience);
  }

  std::vector<std::string> undiscovered;
  for (discovery::Device& device : configured) {
    const std::string& id = device.projector.id;
    const RegistryEntry* power = result.registry.power_switch(device);
    if (power == nullptr) {
      undiscovered.push_back(id);
    } else if (power->disabled) {
      report.fail(fmt::format(
          "The power switch of {} is disabled in Home Assistant. Enable {}, and run this again.",
          id, power->entity_id));
    } else if (!result.registry.knows_whole(device)) {
      report.fail(
          fmt::format("Home Assistant lacks some entities of {} as a {}. If you have changed its "
                      "model, reload the bridge (for the service, with \"sudo systemctl reload "
                      "projector-bridge\"), and run this again.",
                      id, device.model().name));
    } else {
      device.entity_ids = result.registry.entity_ids(device);
      result.devices.push_back({device, power->device_id});
      continue;
    }
    result.other_ids.insert(id);
  }
  if (!undiscovered.empty()) {
    report.fail(explain_undiscovered(api, config, undiscovered));
  }
  return result;
}

}  // namespace installer
