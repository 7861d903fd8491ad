#pragma once

#include <map>

#include "base/json.hpp"
#include "bridge/topics/topics.hpp"
#include "mqtt/outbox.hpp"

namespace cli {

/// Turns the messages on a bridge's topics into the events that `watch` prints.
/// docs/command-line.md lists their members.
class WatchEvents {
 public:
  std::vector<base::Json> of(const bridge::Topics& topics, const mqtt::Message& message);

 private:
  /// Notes the value, and returns whether it differs from the last one under this key.
  bool is_new(const std::string& key, const std::string& value);
  std::vector<base::Json> changes_in(const std::string& id, const std::string& payload);

  std::map<std::string, std::string> last_values_;  ///< by topic
  std::map<std::string, std::string> last_states_;  ///< by projector id
};

/// One line for people, without the time.
std::string describe_event(const base::Json& event);

}  // namespace cli
