#pragma once

#include <vector>

#include "protocol/io/port.hpp"

namespace protocol {

/// Opens a device at 19200 8N1 and locks it against a second user.
Opened open_serial(const std::string& path);
/// Call before closing: unlocks it, and drops unsent bytes that would make close() wait.
void release_serial(int descriptor);

/// This machine's serial ports, by their stable names where they have one.
std::vector<std::string> list_serial_ports(const std::string& dev = "/dev");

}  // namespace protocol
