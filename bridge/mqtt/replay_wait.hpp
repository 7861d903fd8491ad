#pragma once

#include "protocol/io/runtime.hpp"

namespace bridge {

/// Finds the end of the retained messages that follow a subscription, which MQTT does not mark.
/// A pause alone could be a stall of the network, and a round trip alone could overtake a broker
/// that replays from another thread. So it takes a pause and then a round trip, with no retained
/// message during either.
class ReplayWait {
 public:
  ReplayWait(protocol::Runtime& runtime, std::function<void()> start_round_trip);

  /// Replaces any wait that is under way.
  void begin(protocol::Duration pause, std::function<void()> ended);
  void cancel();
  void on_all_subscribed();
  void on_retained_message();
  void on_round_trip_done();

 private:
  enum class Stage { idle, subscribing, pausing, round_trip, disturbed_round_trip };

  void pause();

  protocol::Runtime& runtime_;
  std::function<void()> start_round_trip_;
  std::function<void()> ended_;
  protocol::Timer timer_;
  protocol::Duration pause_{};
  protocol::Time extends_until_;
  Stage stage_ = Stage::idle;
};

}  // namespace bridge
