#pragma once

#include "mqtt/refusals.hpp"

namespace mqtt {

/// The requests that wait for the broker or for its answer. It keeps within the broker's limits,
/// and gives each request a deadline.
class RequestQueue {
 public:
  /// How long the oldest unanswered request may wait.
  static constexpr base::Duration timeout = std::chrono::seconds(10);
  struct Send {
    Transport::Tag tag = 0;
    Request request;
  };

  /// Nobody subscribes to `unused_filter`. Unsubscribing from it makes a round trip that no other
  /// client sees, and that needs no permission.
  explicit RequestQueue(std::string unused_filter)
      : round_trip_{Request::Kind::unsubscribe, {}, {std::move(unused_filter)}} {}

  Outbox& outbox() { return outbox_; }
  const Outbox& outbox() const { return outbox_; }
  Refusals& refusals() { return refusals_; }
  const Refusals& refusals() const { return refusals_; }
  /// Takes changes of subscriptions. They go after what is in the outbox, so that a replay shows
  /// it.
  void add(std::vector<Request> requests);
  void add_round_trip() { add({round_trip_}); }

  void on_connected(const BrokerLimits& limits, MqttVersion version);
  /// The next request that may be sent now.
  std::optional<Send> next(base::Time now);
  void on_answer(Transport::Tag tag, int reason_code, base::Time now);
  void on_message(const Message& message, base::Time now);
  /// Keeps the events for the next connection, and gives up all else.
  Refusals::Loss on_lost();

  base::Time deadline() const { return in_flight_.empty() ? base::never : deadline_; }
  /// Whether a request that came through `add` still waits, or is unanswered.
  bool is_subscribing() const { return unfinished_additions_ > 0; }
  bool has_unsent() const { return held_back_ || !outbox_.empty() || !added_.empty(); }
  bool is_idle() const { return !has_unsent() && in_flight_.empty(); }

 private:
  enum class Role {
    plain,
    added,        ///< it came through `add`
    unconfirmed,  ///< QoS 0 has no answer, so the answer to a later request stands for it
    receipt,      ///< a round trip whose answer confirms the QoS 0 messages before it
  };
  struct InFlight {
    Request request;
    Role role;
  };

  std::optional<Request> pop();
  std::optional<Send> ask_for_receipt(base::Time now);
  Send start(Request request, Role role, base::Time now);

  Request round_trip_;
  BrokerLimits limits_;
  MqttVersion version_ = MqttVersion::v5;
  Outbox outbox_;
  Refusals refusals_;
  std::deque<Request> added_;
  std::optional<Request> held_back_;  ///< a suspect that waits until it can go alone
  std::map<Transport::Tag, InFlight> in_flight_;
  Transport::Tag next_tag_ = 1;
  std::size_t unfinished_additions_ = 0;
  base::Time deadline_;
  bool has_answered_ = false;  ///< on this connection
  bool suspect_is_in_flight_ = false;
};

}  // namespace mqtt
