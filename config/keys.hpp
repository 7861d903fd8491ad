#pragma once

#include <functional>

#include "config/config.hpp"

namespace config {

/// A scalar key outside `projectors`. One table serves the file, the environment and `check`.
struct Key {
  std::string path;  ///< such as "mqtt.tls.ca_file"
  /// Throws BadInput.
  std::function<void(Config&, const std::string&)> set;
  /// With secrets masked; empty if it is not set.
  std::function<std::string(const Config&)> show;
  /// Whether nearly any text is a valid value, so that a typing mistake cannot be told from one.
  bool is_free_text = false;

  /// Such as PROJECTOR_BRIDGE_MQTT_TLS_CA_FILE.
  std::string variable() const;
};

inline constexpr std::string_view variable_prefix = "PROJECTOR_BRIDGE_";

/// In the order to apply them: a user name beside a URL wins over the one inside it.
const std::vector<Key>& scalar_keys();

struct TimingKey {
  std::string name;
  base::Duration protocol::Timings::*member;
  base::Duration least;
  base::Duration most;

  void set(protocol::Timings& timings, const std::string& text) const;
};

const std::vector<TimingKey>& timing_keys();

/// Throws BadInput unless it can be a level of a topic and part of an entity id.
void check_id(const std::string& id, const std::string& what = "an id");

/// Throws BadInput unless the text means true or false.
bool parse_flag(const std::string& text);

}  // namespace config
