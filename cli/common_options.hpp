#pragma once

#include "bridge/fleet/memory/record.hpp"
#include "cli/host/installed_service.hpp"
#include "cli/subcommand.hpp"
#include "config/load.hpp"

/// The options that several subcommands have.
namespace cli {

inline constexpr const char* login_without_file =
    "If the broker needs a login, set the variables PROJECTOR_BRIDGE_MQTT_USERNAME and\n"
    "PROJECTOR_BRIDGE_MQTT_PASSWORD.";
inline constexpr const char* port_or_file_advice =
    "Put --port before a port, and -c before the name of a configuration file.";

/// What the store has. If that cannot be read, it is empty, as for a bridge on another machine.
bridge::Remembered remembered_by(const config::Config& config);
/// The same for a command that is about the store. It warns if there is none, and throws
/// std::runtime_error if it cannot be read.
bridge::Remembered read_store_of(const config::Config& config);
/// Gives the projectors the ids under which the bridge runs them.
config::Config with_kept_ids(config::Config config);

/// Where a command takes its configuration from.
struct ConfigSource {
  std::string file = default_config_file;
  std::string broker;  ///< unless it is empty, it overrides the file

  /// Throws BadInput, with a hint if the default file cannot be read.
  config::Config load() const;
};

Option config_option(std::string& file);
Option broker_option(std::string& url,
                     std::string help = "Use this MQTT broker instead of the configured one");
Option group_option(std::string& group);
Option json_option(bool& json);
Option port_option(config::Flags& projector);
Option model_option(config::Flags& projector);
Option model_file_option(config::Flags& projector);
/// It needs --port.
Option allow_option(config::Flags& projector);
/// `option` needs --port, as a configuration file has the model otherwise.
Option only_with_port(Option option);

/// Whether a URL may hold a login or a token.
bool holds_secret(std::string_view url);

}  // namespace cli
