#pragma once

#include <map>

#include "bridge/mqtt/diagnosis.hpp"
#include "bridge/mqtt/paho.hpp"
#include "protocol/io/back_off.hpp"

namespace bridge {

/// A connection to the broker that comes back by itself and never overruns Paho.
class Client {
 public:
  struct Events {
    std::function<void()> connected;
    std::function<void(const BrokerFault&)> fault;
    std::function<void(const Message&)> message;
  };

  struct Subscription {
    std::string filter;
    int qos = 0;
  };

  Client(protocol::EventLoop& loop, config::Mqtt config, const std::string& will_topic,
         Events events);

  bool connected() const { return connected_; }
  unsigned connections() const { return connections_; }
  /// Tells this process from others with the same bridge id.
  const std::string& id() const { return id_; }
  std::uint64_t dropped_events() const { return outbox_.dropped(); }

  /// These two do nothing while there is no connection. An empty payload clears a topic.
  void retain(const std::string& topic, std::string payload);
  void send_in_order(std::string topic, std::string payload);
  /// Waits for the next connection if need be.
  void send_event(std::string topic, std::string payload, bool expendable = false);

  /// Empties the outbox, and returns the events that were waiting.
  std::vector<Message> take_events();

  /// `replayed` is called once the retained messages have stopped coming.
  void subscribe(const std::vector<Subscription>& subscriptions, std::function<void()> replayed);
  void unsubscribe(const std::vector<std::string>& filters);
  /// Calls back, once, when no retained message waits any more; never if the connection goes first.
  void when_ready_for_more(std::function<void()> callback);
  /// Calls back, once, when the broker has acknowledged everything or the connection has gone.
  void when_drained(std::function<void()> callback);

 private:
  void on_connected();
  void on_connect_failed(int connack_code);
  void on_lost();
  void on_message(const Message& message);
  void on_completed(std::uint32_t tag, bool succeeded);
  void note_traffic();
  void nudge();
  void schedule_pump();
  void pump();

  protocol::EventLoop& loop_;
  config::Mqtt config_;
  Events events_;
  std::string id_;
  Outbox outbox_;
  std::map<std::uint32_t, Message> in_flight_;
  std::uint32_t next_tag_ = 1;
  std::uint32_t subscribe_tag_ = 0;
  std::function<void()> replayed_;
  std::function<void()> ready_for_more_;
  std::function<void()> drained_;
  protocol::BackOff back_off_;
  protocol::Timer retry_;
  protocol::Timer pump_;
  protocol::Timer replay_quiet_;
  protocol::Timer idle_;
  std::optional<protocol::BackgroundTask> diagnosing_;
  std::size_t bytes_since_trim_ = 0;
  unsigned connections_ = 0;
  bool connected_ = false;
  Paho paho_;
};

}  // namespace bridge
