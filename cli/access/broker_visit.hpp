#pragma once

#include "base/event_loop.hpp"
#include "mqtt/client.hpp"

namespace cli {

/// The client id of one command. Two clients with one id would throw each other off the broker.
class ClientIdLease {
 public:
  /// The configured id gets "-cli", which an access rule can name. While another command on this
  /// host has that, it also gets a random ending. An empty id stays empty.
  explicit ClientIdLease(const config::Mqtt& mqtt);
  ClientIdLease(const ClientIdLease&) = delete;
  ClientIdLease& operator=(const ClientIdLease&) = delete;
  ~ClientIdLease();

  const std::string& id() const { return id_; }

 private:
  std::string id_;
  int lock_ = -1;
};

class BrokerError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The broker refuses the login of a configuration file.
class LoginRefused : public BrokerError {
 public:
  using BrokerError::BrokerError;
};

/// A short stay on the broker, for commands that run step by step. Every call blocks, and throws
/// BrokerError if the connection fails or goes.
class BrokerVisit {
 public:
  /// What it runs on. The simulation has its own.
  struct Loop {
    base::Scheduler& runtime;
    mqtt::TransportFactory make_transport;
    std::function<void()> run;  ///< blocks until `stop` is called
    std::function<void()> stop;
  };

  explicit BrokerVisit(const config::Mqtt& mqtt, std::optional<Loop> loop = std::nullopt);

  /// Returns once the retained messages are in.
  void subscribe(const std::vector<std::string>& filters);
  /// Returns as soon as the subscriptions stand and each of the `expected` topics has been
  /// replayed. Only if one is missing does it wait out the replay, whose end takes 0.2 s to find.
  void subscribe(const std::vector<std::string>& filters, const std::vector<std::string>& expected);
  /// What the broker retains under these filters now, by topic.
  std::map<std::string, std::string> read(std::vector<std::string> filters);
  void send(mqtt::Message message);
  /// Returns once the broker has answered all that was sent.
  void flush();
  /// MQTT 3.1.1 has no way to refuse a message, so there it covers only subscriptions.
  bool has_refused_anything() const {
    return !client_.connection().requests().refusals().sentences().empty();
  }
  bool refuses_messages_on(const std::string& topic) const {
    return client_.connection().requests().refusals().refuses(mqtt::Request::Kind::publish, topic);
  }
  /// False if the time runs out first.
  bool wait_until(const std::function<bool()>& done, base::Duration patience);

  /// The last payload on a topic; empty if there was none.
  std::string latest(const std::string& topic) const;
  /// The same for every topic. Unlike `read`, it also has replays that lack the retain flag.
  const std::map<std::string, std::string>& heard() const { return latest_; }
  /// What has been published on a topic since the subscription, without what was retained.
  const std::vector<std::string>& news(const std::string& topic) { return news_[topic]; }
  /// Hands each further message to `take`, and keeps no more `news`, which would grow for ever.
  void stream_to(std::function<void(const mqtt::Message&)> take) { stream_ = std::move(take); }

 private:
  void on_message(const mqtt::Message& message);
  void on_fault(const mqtt::BrokerFault& fault);
  void request_replay(std::vector<std::string> reads);
  bool replay_has_ended() const;
  void wait_for_broker(const std::function<bool()>& done);
  void stop_if_done();

  std::map<std::string, mqtt::Subscription> subscriptions_;
  std::map<std::string, std::string> latest_;
  std::map<std::string, std::string> replayed_;  ///< since the last `read`
  std::map<std::string, std::vector<std::string>> news_;
  std::function<void(const mqtt::Message&)> stream_;
  std::function<bool()> done_;
  std::string fault_;
  bool login_is_refused_ = false;
  ClientIdLease client_id_;
  std::optional<base::EventLoop> own_loop_;
  Loop loop_;
  base::Timer deadline_;
  mqtt::Client client_;
};

/// Text that no other process will use.
std::string unique_token();

}  // namespace cli
