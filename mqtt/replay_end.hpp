#pragma once

#include "base/time.hpp"

namespace mqtt {

/// Finds the end of the retained messages that follow a subscription, which MQTT does not mark.
/// A pause alone could be a stall of the network, and a round trip alone could overtake a broker
/// that replays from another thread. So it takes a pause and then a round trip, with no retained
/// message during either.
class ReplayEnd {
 public:
  /// Replaces any wait that is under way.
  void begin(base::Duration pause);
  void on_all_subscribed(base::Time now);
  void on_retained_message(base::Time now);
  /// Returns true once when the pause is over. The caller then starts a round trip.
  bool starts_round_trip(base::Time now);
  /// Returns whether the replay has ended.
  bool on_round_trip_done(base::Time now);
  base::Time wake_at() const { return stage_ == Stage::pausing ? pause_ends_ : base::never; }

 private:
  enum class Stage { idle, subscribing, pausing, round_trip, disturbed_round_trip };

  void pause(base::Time now);

  base::Duration pause_{};
  base::Time pause_ends_;
  base::Time extends_until_;
  Stage stage_ = Stage::idle;
};

}  // namespace mqtt
