#pragma once

#include "protocol/io/port.hpp"

/// Where the store is if `state_dir` does not say. The service and the command line have to agree,
/// so it depends only on the file and the user. Each is empty for a user without a home.
namespace config {

inline constexpr const char* installed_file = "/etc/projector-bridge/projector-bridge.yaml";

std::string state_home_of_process();
std::string state_dir_of_file(const std::string& file, const std::string& state_home);
/// For a bridge that runs without a file.
std::string state_dir_of_port(const protocol::Port& port, const std::string& state_home);

}  // namespace config
