#pragma once

#include "bridge/session/publisher.hpp"
#include "bridge/session/subscriptions.hpp"

namespace bridge {

/// Hands messages on `set` and `get` to their projector, unless they are stale.
class Inbox {
 public:
  void set_refuses_retained_commands(bool refuses) { refuses_retained_commands_ = refuses; }
  bool refuses_retained_commands() const { return refuses_retained_commands_; }

  void deliver(Publisher& publisher, const Topics::Parts& topic, const Message& message,
               Origin origin);

 private:
  void warn_once(const std::string& topic, Origin origin);

  bool refuses_retained_commands_ = false;
  std::set<std::pair<std::string, Origin>> warned_of_;
};

}  // namespace bridge
