#pragma once

#include "config/state_dir.hpp"
#include "protocol/io/port.hpp"

/// What the installed systemd service is, and may do.
namespace cli {

inline constexpr const char* default_config_file = config::installed_file;
inline constexpr const char* service_unit = "projector-bridge.service";

/// Whether the service is installed, and this is the file that it reads.
bool systemd_runs_bridge_with(const std::string& config_file);

/// Why the service's account may not open this port, and what to do about it. Empty if it may, and
/// if we cannot tell: that takes root, the account, and a device that is plugged in. The port is
/// not opened.
std::string why_service_cannot_open(const protocol::Port& port);

}  // namespace cli
