#pragma once

#include "bridge/session/publisher.hpp"

namespace bridge {

/// Hands messages on `set` and `get` to their projector, unless the broker only replays them.
class Inbox {
 public:
  void deliver(Unit& unit, Publisher& publisher, const Topics::Parts& topic,
               const Message& message);

 private:
  std::set<std::string> retained_commands_;  ///< topics that have had their warning
};

}  // namespace bridge
