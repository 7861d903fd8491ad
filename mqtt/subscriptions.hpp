#pragma once

#include <map>
#include <set>

#include "mqtt/request.hpp"

namespace mqtt {

/// Where a message comes from. docs/contributing/mqtt.md says why the retain flag does not tell.
enum class Origin {
  live,
  live_with_flag,  ///< published just now, with the retain flag
  replay,
  replay_or_live,  ///< flagged by a broker that may flag any message; taken for a replay
  replay_without_flag,
};

inline bool is_replay(Origin origin) { return origin >= Origin::replay; }

/// A standard broker replays only retained messages, with the flag, straight after a SUBSCRIBE.
enum class ReplayStyle { standard, at_any_time, without_flag };

/// What one connection is subscribed to, and which messages are the broker's replays.
class Subscriptions {
 public:
  struct Plan {
    std::vector<Subscription> standing;
    /// Filters whose retained messages are wanted now. Those that are not standing too are asked
    /// for last, and are dropped after the replay.
    std::vector<std::string> reads;
  };

  /// Each returns the requests to send.
  std::vector<Request> follow(const Plan& plan);
  std::vector<Request> on_replay_ended();
  /// Makes the next plan ask for every filter again, as the broker may have refused some.
  void forget_options();

  ReplayStyle style() const { return style_; }
  void learn(ReplayStyle style) { style_ = std::max(style_, style); }
  /// Whether a standard broker could not have sent this message now.
  bool is_unexpected_replay(const Message& message) const;
  Origin origin_of(const Message& message) const;

 private:
  bool is_live_with_flag(const Message& message) const;

  std::map<std::string, Subscription> standing_;
  std::set<std::string> replaying_;  ///< filters whose replay may not have ended
  ReplayStyle style_ = ReplayStyle::standard;
};

}  // namespace mqtt
