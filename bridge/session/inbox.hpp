#pragma once

#include "bridge/fleet/unit.hpp"
#include "bridge/topics/requests.hpp"
#include "bridge/topics/topics.hpp"
#include "mqtt/subscriptions.hpp"

namespace bridge {

/// Turns messages on `set` and `get` into what a projector is to do, unless they are stale.
class Inbox {
 public:
  struct Contents {
    Requests requests;
    std::optional<const protocol::Setting*> read;  ///< null stands for every setting
  };

  void set_refuses_retained_commands(bool refuses) { refuses_retained_commands_ = refuses; }
  bool refuses_retained_commands() const { return refuses_retained_commands_; }

  /// Whether it is an old message, or only clears one. The log tells of the first kind.
  bool ignores(const Topics::Parts& topic, const mqtt::Message& message, mqtt::Origin origin);
  Contents open(const config::Projector& projector, const Topics::Parts& topic,
                const mqtt::Message& message, mqtt::Origin origin, base::Time now);

 private:
  bool refuses(mqtt::Origin origin) const;
  std::size_t& recent_mistakes(const std::string& id, base::Time now);
  void warn_once(const std::string& topic, mqtt::Origin origin);

  bool refuses_retained_commands_ = false;
  std::set<std::pair<std::string, mqtt::Origin>> warned_of_;
  std::map<std::string, std::size_t> mistakes_;  ///< for each projector id, in the present second
  base::Time second_ends_;
};

}  // namespace bridge
