#pragma once

#include "base/scheduler.hpp"
#include "mqtt/connection.hpp"

namespace mqtt {

/// Runs a `Connection` on a transport and a timer, and carries out its actions.
class Client {
 public:
  using Notice = Connection::Notice;
  struct Events {
    std::function<void()> connected;
    std::function<void(const BrokerFault&)> fault;
    std::function<void(const Message&)> message;
    /// For all other notices. `Notice::closed` may destroy the client.
    std::function<void(Notice)> notice = [](Notice) {};
  };

  /// See `Connection::Role` for the two topics.
  Client(base::Scheduler& runtime, TransportFactory make_transport, config::Mqtt config,
         const std::string& will_topic, Events events, const std::string& probe_topic = "");

  const Connection& connection() const { return connection_; }
  bool connected() const { return connection_.is_up(); }
  MqttVersion version() const { return connection_.version(); }
  /// Tells this client from others with the same configuration.
  const std::string& instance() const { return instance_; }

  /// These two do nothing while there is no connection. An empty payload clears a topic.
  void retain(std::string topic, std::string payload) {
    publish({std::move(topic), std::move(payload), true});
  }
  void publish(Message message);
  /// Waits for the next connection if need be.
  void send_event(std::string topic, std::string payload, bool expendable = false);
  /// Returns the events that the broker has not acknowledged, and gives up all else.
  std::vector<Message> take_events() { return connection_.take_events(); }
  /// Asks for `Notice::ready_for_more`.
  void offer_more();
  /// See `Connection::set_low_latency`.
  void stay_alert(bool alert);
  void handle(const Connection::Event& event);

 private:
  void perform(const Connection::Connect& connect);
  void perform(const Connection::Disconnect& /*disconnect*/) { transport_.reset(); }
  void perform(const Connection::Send& send);
  void perform(const BrokerFault& fault) const { events_.fault(fault); }
  void perform(Notice notice);
  void set_timer();

  base::Scheduler& runtime_;
  TransportFactory make_transport_;
  config::Mqtt config_;
  Events events_;
  std::string instance_;
  Identity identity_;
  Connection connection_;
  base::Timer timer_;
  std::unique_ptr<Transport> transport_;
};

}  // namespace mqtt
