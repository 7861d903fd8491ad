#include "tests/support/fake_broker.hpp"

#include <algorithm>

#include "mqtt/request.hpp"

namespace tests {
namespace {

using config::MqttVersion;
using mqtt::BrokerFault;
using mqtt::Subscription;
using mqtt::Transport;

bool matches(std::string_view filter, std::string_view topic) {
  std::size_t at = 0;
  for (std::size_t i = 0; i < filter.size(); ++i) {
    if (filter[i] == '#' || (at == topic.size() && filter.substr(i) == "/#")) {
      return true;
    }
    if (filter[i] == '+') {
      at = std::min(topic.find('/', at), topic.size());
    } else if (at == topic.size() || filter[i] != topic[at++]) {
      return false;
    }
  }
  return at == topic.size();
}

void remove_filter(std::vector<Subscription>& subscriptions, const std::string& filter) {
  std::erase_if(subscriptions, [&](const Subscription& each) { return each.filter == filter; });
}

}  // namespace

class FakeBroker::FakeTransport final : public Transport {
 public:
  FakeTransport(FakeBroker& broker, ClientPtr client)
      : broker_(broker), client_(std::move(client)) {}

  ~FakeTransport() override {
    client_->listening = false;
    broker_.to_broker(client_, [client = client_] { client->connected = false; });
  }

  void connect(MqttVersion version) override {
    broker_.to_broker(client_, [&broker = broker_, client = client_, version] {
      broker.on_connect(client, version);
    });
  }

  void publish(const Message& message, int /*qos*/, Tag tag) override {
    if (client_->is_watched) {
      broker_.on_sent(message);
    }
    send([&broker = broker_, client = client_, message, tag] {
      broker.on_publish(client, message, tag);
    });
  }

  void subscribe(const Subscription& subscription, Tag tag) override {
    send([&broker = broker_, client = client_, subscription, tag] {
      broker.on_subscribe(client, subscription, tag);
    });
  }

  void unsubscribe(const std::string& filter, Tag tag) override {
    send([&broker = broker_, client = client_, filter, tag] {
      remove_filter(client->subscriptions, filter);
      broker.answer(client, tag);
    });
  }

 private:
  /// The bridge may not have heard yet that the connection has gone.
  void send(std::function<void()> arrive) {
    if (client_->connected) {
      broker_.to_broker(client_, std::move(arrive));
    }
  }

  FakeBroker& broker_;
  ClientPtr client_;
};

FakeBroker::FakeBroker(FakeRuntime& runtime)
    : runtime_(runtime), carrier_(runtime, [this] { carry(); }) {}

mqtt::TransportFactory FakeBroker::transports(bool is_watched) {
  return [this, is_watched](const config::Mqtt& /*config*/, const mqtt::Identity& identity,
                            Transport::Events events) {
    std::erase_if(clients_, [](const ClientPtr& old) { return old.use_count() == 1; });
    clients_.push_back(
        std::make_shared<Client>(Client{std::move(events), identity.will_topic, is_watched}));
    return std::make_unique<FakeTransport>(*this, clients_.back());
  };
}

void FakeBroker::to_broker(const ClientPtr& client, std::function<void()> arrive) {
  network_.push_back({client, client->connection, false, std::move(arrive)});
  if (!carrier_.pending()) {
    carrier_.at(stalled_until_);
  }
}

void FakeBroker::to_client(const ClientPtr& client, std::function<void()> arrive) {
  to_broker(client, std::move(arrive));
  network_.back().to_client = true;
}

void FakeBroker::carry() {
  for (std::size_t left = network_.size(); left > 0 && runtime_.now() >= stalled_until_; --left) {
    const Packet packet = std::move(network_.front());
    network_.pop_front();
    if (packet.connection != packet.client->connection ||
        (packet.to_client && !packet.client->listening)) {
      continue;
    }
    packets_received += packet.to_client ? 0 : 1;
    packet.arrive();
    if (packet.to_client) {
      stall(hiccup());
    }
  }
  carrier_.at(network_.empty() ? base::never : stalled_until_);
}

void FakeBroker::stall(Duration duration) {
  stalled_until_ = std::max(stalled_until_, runtime_.now() + duration);
}

void FakeBroker::on_connect(const ClientPtr& client, MqttVersion version) {
  if (!running_ || (version == MqttVersion::v5 && !speaks_5)) {
    const BrokerFault fault =
        running_ ? BrokerFault{"version", "No MQTT 5.", BrokerFault::Kind::refused, 1}
                 : BrokerFault{mqtt::broker_unreachable, "The broker is down."};
    to_client(client, [client, fault] { client->events.connect_failed(fault); });
    return;
  }
  client->connected = true;
  client->speaks_5 = version == MqttVersion::v5;
  client->subscriptions.clear();
  to_client(client, [client, told = client->speaks_5 ? limits : mqtt::BrokerLimits{}] {
    client->events.connected(told);
  });
  network_.back().is_connack = true;
}

void FakeBroker::on_publish(const ClientPtr& client, const Message& message, Transport::Tag tag) {
  if (mqtt::packet_size(message, MqttVersion::v3_1_1) > limits.packet_size ||
      hangs_up_on(message.topic)) {
    break_connection(client, {});
    return;
  }
  if (client->is_watched) {
    on_received(message);
  }
  if (!drops(message)) {
    distribute(message, client);
  }
  answer(client, tag);
}

void FakeBroker::answer(const ClientPtr& client, Transport::Tag tag) {
  if (!client->is_watched || !loses_answer()) {
    to_client(client, [client, tag] { client->events.completed(tag, 0); });
  }
}

void FakeBroker::distribute(const Message& message, const ClientPtr& sender) {
  if (!running_) {
    return;
  }
  if (message.retained && message.payload.empty()) {
    retained.erase(message.topic);
  } else if (message.retained) {
    retained[message.topic] = message.payload;
  }
  for (const ClientPtr& client : clients_) {
    for (const Subscription& subscription : client->subscriptions) {
      const bool is_local = client == sender && client->speaks_5 && subscription.no_local;
      if (!client->connected || is_local || !matches(subscription.filter, message.topic)) {
        continue;
      }
      Message copy{message.topic, message.payload,
                   message.retained && client->speaks_5 && subscription.keeps_retain_flag};
      to_client(client, [this, client, copy = std::move(copy)] {
        if (client->is_watched) {
          on_delivered(copy);
        }
        client->events.message(copy);
      });
    }
  }
}

void FakeBroker::on_subscribe(const ClientPtr& client, const Subscription& subscription,
                              Transport::Tag tag) {
  if (hangs_up_on(subscription.filter)) {
    break_connection(client, {});
    return;
  }
  answer(client, tag);
  remove_filter(client->subscriptions, subscription.filter);
  client->subscriptions.push_back(subscription);
  const bool has_wildcard = subscription.filter.find_first_of("+#") != std::string::npos;
  if ((has_wildcard && !replays_to_wildcards) || (subscription.skips_replay && client->speaks_5)) {
    return;
  }
  if (replay_delay == Duration{}) {
    replay(client, subscription.filter);
    return;
  }
  runtime_.later(replay_delay,
                 [this, client, connection = client->connection, filter = subscription.filter] {
                   if (client->connection == connection) {
                     stall(hiccup());
                     replay(client, filter);
                   }
                 });
}

void FakeBroker::replay(const ClientPtr& client, const std::string& filter) {
  const std::string stem = filter.substr(0, filter.find_first_of("+#") - 1);
  for (auto stored = retained.lower_bound(stem);
       stored != retained.end() && stored->first.starts_with(stem); ++stored) {
    if (matches(filter, stored->first)) {
      to_client(client, [client, message = Message{stored->first, stored->second, true}] {
        client->events.message(message);
      });
    }
  }
}

void FakeBroker::break_connection(const ClientPtr& client, Duration will_delay) {
  // It may not have heard yet that it was connected, in which case its attempt fails.
  const bool was_told = std::none_of(network_.begin(), network_.end(), [&](const Packet& packet) {
    return packet.client == client && packet.is_connack && packet.connection == client->connection;
  });
  client->connected = false;
  ++client->connection;
  to_client(client, [client, was_told] {
    if (was_told) {
      client->events.lost(0);
    } else {
      client->events.connect_failed({mqtt::broker_unreachable, "The connection broke."});
    }
  });
  runtime_.later(will_delay, [this, run = runs_, topic = client->will_topic] {
    if (run == runs_ && !topic.empty()) {
      publish({topic, "offline", true});
    }
  });
}

void FakeBroker::cut(Duration will_delay) {
  for (const ClientPtr& client : clients_) {
    if (client->connected) {
      break_connection(client, will_delay);
    }
  }
}

void FakeBroker::stop(bool loses_store) {
  cut({});
  running_ = false;
  ++runs_;
  if (loses_store) {
    retained.clear();
  }
}

}  // namespace tests
