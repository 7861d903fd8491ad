#pragma once

#include <memory>

#include "base/net/tls.hpp"
#include "base/time_zone.hpp"
#include "config/auto_off.hpp"
#include "config/broker_url.hpp"
#include "protocol/engine/timings.hpp"
#include "protocol/model/model.hpp"

namespace config {

enum class MqttVersion { v5, v3_1_1 };
inline const char* to_string(MqttVersion version) {
  return version == MqttVersion::v5 ? "5" : "3.1.1";
}

struct Mqtt {
  BrokerUrl url;
  std::string username;
  std::string password;
  std::string password_file;
  bool password_may_be_cut = false;  ///< it has no quotes, and a comment follows it closely
  std::string base_topic = "projector";
  int qos = 1;
  base::Duration keep_alive = std::chrono::seconds(10);
  bool low_latency = true;
  base::Tls tls;
  std::string client_id;               ///< random if empty
  std::optional<MqttVersion> version;  ///< nothing stands for the newest that the broker speaks
  bool refuses_retained_commands = true;
  bool has_file = true;  ///< false if only options and the environment can set these
  bool operator==(const Mqtt&) const = default;
};

struct Bridge {
  std::string id;
  base::Duration health_interval = std::chrono::seconds(60);
  bool operator==(const Bridge&) const = default;
};

struct HomeAssistant {
  bool enabled = true;
  std::string discovery_prefix = "homeassistant";
  std::string status_topic = "homeassistant/status";
  bool operator==(const HomeAssistant&) const = default;
};

/// The user's name for a source, by Dell's label.
using SourceNames = std::map<std::string, std::string>;

inline bool takes_source_names(const protocol::Setting& setting) {
  return setting.role == protocol::Role::source || setting.role == protocol::Role::second_source;
}

/// The group that has every projector.
inline constexpr std::string_view everyone = "all";

struct Projector {
  std::string id;
  std::string name;
  std::shared_ptr<const protocol::Model> model;
  std::string model_file;
  protocol::Port port;
  std::string area;
  std::set<std::string> groups;  ///< besides `everyone`
  SourceNames source_names;
  protocol::Guards allow;
  protocol::Timings timings;
  std::optional<bool> silent_in_standby;  ///< if it is not given, a model file may say
  std::optional<int> lamp_life;           ///< in hours
  bool has_derived_id = false;            ///< the file gives none, so it was made from the name
  base::TimeZone time_zone;               ///< the bridge's
  bool knows_time_zone = true;            ///< false if UTC only stands in for the machine's
  AutoOff auto_off;  ///< as the file has it; a command may have changed it since

  bool is_in(const std::string& group) const { return group == everyone || groups.contains(group); }
  /// Nothing if neither says, so that the bridge has to learn it.
  std::optional<bool> is_silent_in_standby() const {
    return !silent_in_standby.has_value() && model->silent_in_standby ? true : silent_in_standby;
  }
};

/// A configuration that has passed every check.
struct Config {
  Mqtt mqtt;
  Bridge bridge;
  HomeAssistant home_assistant;
  std::string log_level = "info";
  std::string state_dir;      ///< empty if it is not given, and the user has no home
  protocol::Timings timings;  ///< the projectors' defaults
  AutoOff auto_off;           ///< the same
  base::TimeZone time_zone;
  std::vector<Projector> projectors;
  std::vector<std::string> warnings;
};

}  // namespace config
