#pragma once

#include "bridge/home_assistant/registry.hpp"
#include "bridge/home_assistant/report.hpp"

namespace bridge::home_assistant {

struct DiscoveredDevice {
  discovery::Device device;  ///< with today's entity ids
  std::string registry_id;
};

struct Discovered {
  Registry registry;
  std::vector<DiscoveredDevice> devices;
  /// Which projectors are not among those, and what to check. Empty if all are.
  std::string fault;
};

/// Until Home Assistant has started, it shows much of what it has as missing. Throws if the time
/// runs out first.
void wait_for_start(Api& api, protocol::Duration patience);

/// Waits until Home Assistant has discovered the configured projectors, or the time has run out.
Discovered wait_for_devices(Api& api, const config::Config& config, protocol::Duration patience,
                            const Report& report);

}  // namespace bridge::home_assistant
