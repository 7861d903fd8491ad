#pragma once

#include "bridge/mqtt/client.hpp"
#include "bridge/session/rivals.hpp"
#include "bridge/unit.hpp"

namespace bridge {

/// Publishes the bridge's `health`: at intervals, and shortly after something has changed.
class HealthReporter {
 public:
  struct Subject {
    const Units& units;
    const Rivals& rivals;
    protocol::Time started;
  };

  HealthReporter(protocol::EventLoop& loop, Client& client, std::string topic,
                 protocol::Duration interval, Subject subject);

  /// Publishes now, and from then on until `stop`.
  void start();
  void stop();
  /// Many changes in a moment make one message.
  void changed();

 private:
  Client& client_;
  std::string topic_;
  protocol::Duration interval_;
  Subject subject_;
  protocol::Timer timer_;
  protocol::Time due_ = protocol::never;
};

}  // namespace bridge
