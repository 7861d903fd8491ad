#pragma once

#include "config/config.hpp"

namespace config {

/// What the process's surroundings contribute.
struct Environment {
  std::map<std::string, std::string> variables;
  std::string host_name;
  std::string state_home;         ///< $XDG_STATE_HOME, or its default
  std::string time_zone = "UTC";  ///< the machine's

  static Environment of_process();
};

/// One projector given on the command line.
struct Flags {
  std::string port;
  std::string model;
  std::string model_file;
  std::string id = "projector";
  std::vector<std::string> allow;
};

/// Each throws BadInput. The environment overrides the file, and `broker_url`, unless it is
/// empty, overrides both.
Config load_file(const std::string& path, const Environment& environment,
                 const std::string& broker_url = "");
Config load_text(const std::string& yaml, const std::string& file_name,
                 const Environment& environment, const std::string& broker_url = "");
Config load_flags(const Flags& flags, const Environment& environment,
                  const std::string& broker_url = "");

/// The model that the flags name. Throws BadInput.
std::shared_ptr<const protocol::Model> load_model(const Flags& flags);

}  // namespace config
