#pragma once

#include "bridge/mqtt/subscriptions.hpp"
#include "bridge/topics.hpp"
#include "bridge/unit.hpp"

namespace bridge {

/// Turns messages on `set` and `get` into what a projector is to do, unless they are stale.
class Inbox {
 public:
  struct Orders {
    std::vector<protocol::Command> commands;
    std::vector<protocol::Result> rejections;
    std::optional<const protocol::Setting*> read;  ///< null stands for every setting
  };

  void set_refuses_retained_commands(bool refuses) { refuses_retained_commands_ = refuses; }
  bool refuses_retained_commands() const { return refuses_retained_commands_; }

  Orders open(const config::Projector& projector, const Topics::Parts& topic,
              const Message& message, Origin origin);

 private:
  void warn_once(const std::string& topic, Origin origin);

  bool refuses_retained_commands_ = false;
  std::set<std::pair<std::string, Origin>> warned_of_;
};

}  // namespace bridge
