#pragma once

#include "bridge/mqtt/client.hpp"
#include "bridge/session/conflicts.hpp"
#include "bridge/topics.hpp"
#include "bridge/unit.hpp"

namespace bridge {

/// Publishes the health of the bridge and of each projector: at intervals, and when there is news.
class HealthReporter {
 public:
  struct Subject {
    const Units& units;
    const Conflicts& conflicts;
    protocol::Time started;
  };

  HealthReporter(protocol::Runtime& runtime, Client& client, const Topics& topics, Subject subject);

  void set_interval(protocol::Duration interval);
  /// Publishes the bridge's now, and from then on until `stop`.
  void start();
  void stop();
  /// Many changes in a moment make one message.
  void changed();
  /// Publishes this projector's own topic now.
  void publish(const Unit& unit);

 private:
  void on_interval();
  void publish_bridge();

  protocol::Runtime& runtime_;
  Client& client_;
  const Topics& topics_;
  Subject subject_;
  protocol::Duration interval_{};
  protocol::Timer interval_timer_;
  protocol::Timer change_timer_;
};

}  // namespace bridge
