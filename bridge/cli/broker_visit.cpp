#include "bridge/cli/broker_visit.hpp"

#include <fmt/core.h>

#include <random>

#include "bridge/mqtt/paho/transport.hpp"

namespace bridge::cli {
namespace {

constexpr auto broker_patience = std::chrono::seconds(30);
/// A broker drops the retained messages that it cannot queue.
constexpr std::size_t filters_at_once = 100;

}  // namespace

BrokerVisit::BrokerVisit(const config::Mqtt& mqtt)
    : url_(to_string(mqtt.url)),
      qos_(mqtt.qos),
      deadline_(loop_, [this] { loop_.stop(); }),
      client_(loop_, paho_transport(loop_), mqtt, "",
              {.connected =
                   [this] {
                     connected_ = true;
                     stop_if_done();
                   },
               .fault =
                   [this](const BrokerFault& fault) {
                     fault_ = fault.message;
                     loop_.stop();
                   },
               .message = [this](const Message& message) { on_message(message); }}) {
  wait_for_broker([this] { return connected_; });
}

void BrokerVisit::subscribe(const std::vector<std::string>& filters) {
  for (auto next = filters.begin(); next != filters.end();) {
    std::vector<Subscription> subscriptions;
    while (next != filters.end() && subscriptions.size() < filters_at_once) {
      subscriptions.push_back({*next++, qos_});
    }
    replayed_ = false;
    client_.subscribe(subscriptions, [this] {
      replayed_ = true;
      stop_if_done();
    });
    wait_for_broker([this] { return replayed_; });
  }
}

void BrokerVisit::send(const std::string& topic, std::string payload) {
  client_.send_event(topic, std::move(payload));
}

bool BrokerVisit::wait_until(const std::function<bool()>& done, protocol::Duration patience) {
  if (!done() && fault_.empty()) {
    done_ = done;
    deadline_.after(patience);
    loop_.run();
    deadline_.at(protocol::never);
    done_ = nullptr;
  }
  if (!fault_.empty()) {
    throw std::runtime_error(fault_);
  }
  return done();
}

std::string BrokerVisit::latest(const std::string& topic) const {
  const auto found = latest_.find(topic);
  return found != latest_.end() ? found->second : "";
}

void BrokerVisit::on_message(const Message& message) {
  latest_[message.topic] = message.payload;
  if (!message.retained) {
    news_[message.topic].push_back(message.payload);
  }
  stop_if_done();
}

void BrokerVisit::wait_for_broker(const std::function<bool()>& done) {
  if (!wait_until(done, broker_patience)) {
    throw std::runtime_error("The broker at " + url_ + " did not answer in time.");
  }
}

void BrokerVisit::stop_if_done() {
  if (done_ && done_()) {
    loop_.stop();
  }
}

std::string unique_token() {
  std::random_device random;
  return fmt::format("cli-{:08x}{:08x}", random(), random());
}

}  // namespace bridge::cli
