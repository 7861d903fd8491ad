#pragma once

#include "bridge/mqtt/client.hpp"
#include "protocol/io/event_loop.hpp"

namespace bridge::cli {

/// A short stay on the broker, for commands that run step by step. Every call blocks, and throws
/// std::runtime_error if the connection fails or goes.
class BrokerVisit {
 public:
  explicit BrokerVisit(const config::Mqtt& mqtt);

  /// Returns once the retained messages are in.
  void subscribe(const std::vector<std::string>& filters);
  void send(const std::string& topic, std::string payload);
  /// False if the time runs out first.
  bool wait_until(const std::function<bool()>& done, protocol::Duration patience);

  /// The last payload on a topic; empty if there was none.
  std::string latest(const std::string& topic) const;
  /// What has been published on a topic since the subscription, without what was retained.
  const std::vector<std::string>& news(const std::string& topic) { return news_[topic]; }

 private:
  void on_message(const Message& message);
  void wait_for_broker(const std::function<bool()>& done);
  void stop_if_done();

  std::string url_;
  int qos_;
  std::map<std::string, std::string> latest_;
  std::map<std::string, std::vector<std::string>> news_;
  std::function<bool()> done_;
  std::string fault_;
  bool connected_ = false;
  bool replayed_ = false;
  protocol::EventLoop loop_;
  protocol::Timer deadline_;
  Client client_;
};

/// Text that no other process will use.
std::string unique_token();

}  // namespace bridge::cli
