#pragma once

#include "installer/registry.hpp"
#include "installer/report.hpp"

namespace installer {

struct DiscoveredDevice {
  discovery::Device device;  ///< with today's entity ids
  std::string registry_id;
};

struct Discovered {
  Registry registry;
  std::vector<DiscoveredDevice> devices;
  std::set<std::string> other_ids;  ///< of the configured projectors that are not among those
};

/// Until Home Assistant has started, it shows much of what it has as missing. Throws if the time
/// runs out first.
void wait_for_start(Api& api, base::Duration patience);

/// Waits until Home Assistant has discovered the configured projectors, or the time has run out.
/// Each that is missing then is a failure in the report.
Discovered wait_for_devices(Api& api, const config::Config& config, base::Duration patience,
                            Report& report);

}  // namespace installer
