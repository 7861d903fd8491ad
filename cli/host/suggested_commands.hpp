#pragma once

#include <optional>
#include <string>

/// Commands that a message asks the user to type. Each can be pasted as it is.
namespace cli {

/// A command of ours that reads no configuration.
std::string command_line(const std::string& command);
/// A command of ours for this configuration.
std::string command_line(const std::string& config_file, const std::string& command);

/// The id of another process that runs the bridge with this file, if we can see one.
std::optional<std::string> bridge_process(const std::string& config_file);

/// What makes the bridge on this machine read its file again. Nothing if we find no such bridge.
std::optional<std::string> reload_command(const std::string& config_file);

/// A sentence that says how to reload the bridge, wherever it runs.
std::string reload_advice(const std::string& config_file);

}  // namespace cli
