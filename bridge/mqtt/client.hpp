#pragma once

#include <map>

#include "bridge/mqtt/connection.hpp"
#include "bridge/mqtt/refusals.hpp"
#include "bridge/mqtt/replay_wait.hpp"
#include "bridge/mqtt/size_limit.hpp"

namespace bridge {

/// Publishes and subscribes within what the broker takes, and notes what it refuses. It does no I/O
/// and reads no clock.
class Client {
 public:
  struct Events {
    std::function<void()> connected;
    std::function<void(const BrokerFault&)> fault;
    std::function<void(const Message&)> message;
    std::function<void()> refusals_changed = [] {};
  };

  static constexpr protocol::Duration usual_replay_pause = std::chrono::milliseconds(200);

  /// Without a `will_topic` it is a command line's client, which may run beside the service.
  Client(protocol::Runtime& runtime, const TransportFactory& make_transport,
         const config::Mqtt& config, const std::string& will_topic, Events events);

  bool connected() const { return connection_.is_up(); }
  unsigned connections() const { return connection_.count(); }
  MqttVersion version() const { return connection_.version(); }
  /// Tells this client from others with the same configuration.
  const std::string& instance() const { return instance_; }
  std::uint64_t dropped_events() const { return outbox_.dropped(); }
  Refusals& refusals() { return refusals_; }

  /// These three do nothing while there is no connection. An empty payload clears a topic.
  void retain(const std::string& topic, std::string payload);
  void send_in_order(std::string topic, std::string payload);
  /// Past everything that waits: for the last word before the client is destroyed.
  void retain_at_once(std::string topic, std::string payload);
  /// Waits for the next connection if need be.
  void send_event(std::string topic, std::string payload, bool expendable = false);
  /// Returns the events that the broker has not acknowledged, and gives up all else.
  std::vector<Message> take_events();

  /// `replayed` is called once the retained messages are in, unless the connection goes or
  /// another call comes first.
  void subscribe(const std::vector<Subscription>& subscriptions, std::function<void()> replayed,
                 protocol::Duration pause = usual_replay_pause);
  void unsubscribe(std::string filter);
  /// Calls back, once, when no retained message waits any more; never if the connection goes first.
  void when_ready_for_more(std::function<void()> callback);
  /// Calls back, once, when the broker has acknowledged everything or the connection has gone.
  void when_drained(std::function<void()> callback);
  /// Spends a packet a second on taking commands without delay.
  void stay_alert(bool alert);

 private:
  struct Request {
    enum class Kind { publish, subscribe, unsubscribe, round_trip } kind;
    Subscription subscription;
    Message message;  ///< with its payload only if it is worth sending again
    std::size_t size = 0;
    bool gets_answer = true;
  };

  void on_connected(const BrokerLimits& limits);
  void on_lost();
  void on_message(const Message& message);
  void on_completed(Transport::Tag tag, int reason_code);
  void note_verdict(const Request& request, int reason_code);
  void note_traffic();
  void take_back_unfinished();
  void request(Request::Kind kind, Subscription subscription);
  void schedule_pump();
  void pump();
  void send_next_request();
  void publish(Message message, bool hurried);

  int qos_;
  std::string unused_filter_;
  Events events_;
  std::string instance_;
  Outbox outbox_;
  std::deque<Request> waiting_requests_;
  std::map<Transport::Tag, Request> in_flight_;
  Transport::Tag next_tag_ = 1;
  std::size_t unanswered_subscriptions_ = 0;
  BrokerLimits limits_;
  SizeLimit size_limit_;
  Refusals refusals_;
  ReplayWait replay_;
  std::function<void()> ready_for_more_;
  std::function<void()> drained_;
  protocol::Timer pump_;
  protocol::Timer idle_;
  bool alert_ = false;
  Connection connection_;
};

}  // namespace bridge
