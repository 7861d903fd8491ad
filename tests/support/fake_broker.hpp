#pragma once

#include <deque>
#include <map>

#include "mqtt/transport.hpp"
#include "tests/support/fake_runtime.hpp"

namespace tests {

using mqtt::Message;

/// A broker and the network to it, as the bridge's transports see them. Packets keep their order.
class FakeBroker {
 public:
  explicit FakeBroker(FakeRuntime& runtime);

  /// The hooks below tell only of clients that are watched.
  mqtt::TransportFactory transports(bool is_watched = true);
  /// From another client.
  void publish(const Message& message) { distribute(message, nullptr); }

  /// Holds up every packet, in both directions.
  void stall(Duration duration);
  bool is_stalled() const { return !network_.empty(); }
  /// Breaks every connection. The broker notices after `will_delay`, and publishes the last wills.
  void cut(Duration will_delay);
  void stop(bool loses_store);
  void start() { running_ = true; }
  bool is_running() const { return running_; }

  bool speaks_5 = true;
  mqtt::BrokerLimits limits;
  /// Between a SUBACK and its retained messages, as in a broker with several threads.
  Duration replay_delay{};
  /// Asked for each packet to the bridge: how long it holds the network up.
  std::function<Duration()> hiccup = [] { return Duration{}; };
  /// As in RabbitMQ and AWS IoT, if it is false.
  bool replays_to_wildcards = true;
  /// Asked for each request: whether its answer gets lost, while the connection stays.
  std::function<bool()> loses_answer = [] { return false; };
  /// Asked for each topic that is published to, and each filter that is subscribed to.
  std::function<bool(const std::string&)> hangs_up_on = [](const std::string&) { return false; };
  /// Asked for each message: whether an access rule drops it without a word.
  std::function<bool(const Message&)> drops = [](const Message&) { return false; };

  std::map<std::string, std::string> retained;
  /// The bridge has handed this to its transport.
  std::function<void(const Message&)> on_sent = [](const Message&) {};
  /// The broker is about to store and pass on this message of the bridge's.
  std::function<void(const Message&)> on_received = [](const Message&) {};
  /// The bridge is about to get this live message.
  std::function<void(const Message&)> on_delivered = [](const Message&) {};
  std::size_t packets_received = 0;

 private:
  class FakeTransport;
  struct Client {
    mqtt::Transport::Events events;
    std::string will_topic;
    bool is_watched = true;
    std::vector<mqtt::Subscription> subscriptions;
    bool listening = true;  ///< its transport exists
    bool connected = false;
    bool speaks_5 = false;
    unsigned connection = 0;  ///< packets of an earlier one are lost
  };
  using ClientPtr = std::shared_ptr<Client>;
  struct Packet {
    ClientPtr client;
    unsigned connection;
    bool to_client;
    std::function<void()> arrive;
    bool is_connack = false;
  };

  void to_broker(const ClientPtr& client, std::function<void()> arrive);
  void to_client(const ClientPtr& client, std::function<void()> arrive);
  void carry();
  void on_connect(const ClientPtr& client, config::MqttVersion version);
  void on_publish(const ClientPtr& client, const Message& message, mqtt::Transport::Tag tag);
  void on_subscribe(const ClientPtr& client, const mqtt::Subscription& subscription,
                    mqtt::Transport::Tag tag);
  void answer(const ClientPtr& client, mqtt::Transport::Tag tag);
  void distribute(const Message& message, const ClientPtr& sender);
  void replay(const ClientPtr& client, const std::string& filter);
  void break_connection(const ClientPtr& client, Duration will_delay);

  FakeRuntime& runtime_;
  std::vector<ClientPtr> clients_;
  std::deque<Packet> network_;
  base::Timer carrier_;
  Time stalled_until_;
  unsigned runs_ = 0;
  bool running_ = true;
};

}  // namespace tests
