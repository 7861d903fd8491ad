#include "cli/access/broker_visit.hpp"

#include <fmt/core.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <random>

#include "mqtt/paho/transport.hpp"

namespace cli {
namespace {

config::Mqtt with_client_id(config::Mqtt mqtt, const std::string& id) {
  mqtt.client_id = id;
  return mqtt;
}

BrokerVisit::Loop real_loop(base::EventLoop& loop) {
  return {loop, mqtt::paho_transport(loop), [&loop] { loop.run(); }, [&loop] { loop.stop(); }};
}

}  // namespace

ClientIdLease::ClientIdLease(const config::Mqtt& mqtt) {
  if (mqtt.client_id.empty()) {
    return;
  }
  // A socket's abstract name is a lock that every user can take, and that ends with the process.
  sockaddr_un name{.sun_family = AF_UNIX};
  fmt::format("projector-bridge {} {}", mqtt.url.endpoint.port, mqtt.client_id)
      .copy(name.sun_path + 1, sizeof name.sun_path - 1);
  lock_ = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
  const bool is_first = bind(lock_, reinterpret_cast<const sockaddr*>(&name), sizeof name) == 0;
  id_ = mqtt.client_id + "-" + (is_first ? "cli" : unique_token().substr(0, 10));
}

ClientIdLease::~ClientIdLease() {
  if (lock_ >= 0) {
    close(lock_);
  }
}

BrokerVisit::BrokerVisit(const config::Mqtt& mqtt, std::optional<Loop> loop)
    : client_id_(mqtt),
      loop_(loop ? std::move(*loop) : real_loop(own_loop_.emplace())),
      deadline_(loop_.runtime, [this] { loop_.stop(); }),
      client_(loop_.runtime, loop_.make_transport, with_client_id(mqtt, client_id_.id()), "",
              {.connected = [this] { stop_if_done(); },
               .fault = [this](const mqtt::BrokerFault& fault) { on_fault(fault); },
               .message = [this](const mqtt::Message& message) { on_message(message); },
               .notice = [this](mqtt::Client::Notice /*notice*/) { stop_if_done(); }}) {
  try {
    wait_for_broker([this] { return client_.connected(); });
  } catch (const BrokerError& error) {
    if (login_is_refused_ && mqtt.has_file) {
      throw LoginRefused(error.what());
    }
    throw;
  }
}

void BrokerVisit::subscribe(const std::vector<std::string>& filters) {
  subscribe(filters, {});
  wait_for_broker([this] { return replay_has_ended(); });
}

void BrokerVisit::subscribe(const std::vector<std::string>& filters,
                            const std::vector<std::string>& expected) {
  for (const std::string& filter : filters) {
    subscriptions_[filter] = {filter};
  }
  request_replay({});
  auto missing = expected.begin();
  wait_for_broker([&] {
    while (missing != expected.end() && replayed_.contains(*missing)) {
      ++missing;
    }
    return replay_has_ended() ||
           (missing == expected.end() && !client_.connection().requests().is_subscribing());
  });
}

std::map<std::string, std::string> BrokerVisit::read(std::vector<std::string> filters) {
  replayed_.clear();
  request_replay(std::move(filters));
  wait_for_broker([this] { return replay_has_ended(); });
  return std::exchange(replayed_, {});
}

void BrokerVisit::request_replay(std::vector<std::string> reads) {
  mqtt::Subscriptions::Plan plan{.reads = std::move(reads)};
  for (const auto& [filter, subscription] : subscriptions_) {
    plan.standing.push_back(subscription);
  }
  client_.handle(mqtt::Connection::Subscribe{plan});
}

bool BrokerVisit::replay_has_ended() const {
  return client_.connection().stage() == mqtt::Connection::Stage::running;
}

void BrokerVisit::send(mqtt::Message message) { client_.publish(std::move(message)); }

void BrokerVisit::flush() {
  wait_for_broker([this] { return client_.connection().requests().is_idle(); });
}

bool BrokerVisit::wait_until(const std::function<bool()>& done, base::Duration patience) {
  if (!done() && fault_.empty()) {
    done_ = done;
    deadline_.after(patience);
    loop_.run();
    deadline_.at(base::never);
    done_ = nullptr;
  }
  if (!fault_.empty()) {
    throw BrokerError(fault_);
  }
  return done();
}

std::string BrokerVisit::latest(const std::string& topic) const {
  const auto found = latest_.find(topic);
  return found != latest_.end() ? found->second : "";
}

void BrokerVisit::on_message(const mqtt::Message& message) {
  latest_[message.topic] = message.payload;
  if (stream_) {
    stream_(message);
  } else if (message.retained) {
    replayed_[message.topic] = message.payload;
  } else {
    news_[message.topic].push_back(message.payload);
  }
  stop_if_done();
}

void BrokerVisit::on_fault(const mqtt::BrokerFault& fault) {
  const std::string& unanswered = client_.connection().last_unanswered();
  fault_ = fault.message;
  login_is_refused_ = fault.cause == "login";
  if (!unanswered.empty()) {
    fault_ += fmt::format(
        " The request for {} got no answer. Some brokers hang up on what their access rules "
        "forbid.",
        unanswered);
  }
  loop_.stop();
}

/// It needs no deadline of its own, as the connection has one for every step.
void BrokerVisit::wait_for_broker(const std::function<bool()>& done) {
  wait_until(done, std::chrono::hours(24));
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

}  // namespace cli
