#include "bridge/mqtt/client.hpp"

#include <fmt/core.h>

#include <random>
#include <utility>

#include "bridge/mqtt/reason_codes.hpp"

namespace bridge {
namespace {

/// Below Mosquitto's 20 messages in flight.
constexpr std::size_t usual_window = 16;
/// After a second with nothing inbound, Paho sleeps for 100 ms, and a command would wait.
constexpr auto idle_limit = std::chrono::milliseconds(900);

/// Two clients with one id would throw each other off the broker in turns.
Identity identity_for(const config::Mqtt& config, const std::string& instance,
                      const std::string& will_topic) {
  if (config.client_id.empty()) {
    return {instance, will_topic};
  }
  return {config.client_id + (will_topic.empty() ? "-cli" : ""), will_topic};
}

}  // namespace

Client::Client(protocol::Runtime& runtime, const TransportFactory& make_transport,
               const config::Mqtt& config, const std::string& will_topic, Events events)
    : qos_(config.qos),
      // The broker answers an UNSUBSCRIBE, no other client sees it, and it needs no permission.
      unused_filter_(config.base_topic + "/bridge/idle"),
      events_(std::move(events)),
      instance_(fmt::format("projector-bridge-{:06x}", std::random_device()() & 0xffffff)),
      replay_(runtime, [this] { request(Request::Kind::round_trip, {unused_filter_}); }),
      pump_(runtime, [this] { pump(); }),
      idle_(runtime, [this] { unsubscribe(unused_filter_); }),
      connection_(runtime, make_transport, config, identity_for(config, instance_, will_topic),
                  {.connected = [this](const BrokerLimits& limits) { on_connected(limits); },
                   .lost = [this] { on_lost(); },
                   .fault = events_.fault,
                   .message = [this](const Message& message) { on_message(message); },
                   .completed = [this](Transport::Tag tag,
                                       int reason_code) { on_completed(tag, reason_code); }}) {}

void Client::on_connected(const BrokerLimits& limits) {
  limits_ = limits;
  size_limit_.on_connected(limits);
  refusals_.clear();
  note_traffic();
  events_.connected();
  schedule_pump();
}

void Client::on_lost() {
  std::size_t largest = 0;
  for (const auto& [tag, request] : in_flight_) {
    largest = std::max(largest, request.size);
  }
  size_limit_.on_lost(largest);
  take_back_unfinished();
  idle_.at(protocol::never);
  schedule_pump();
}

void Client::take_back_unfinished() {
  outbox_.keep_only_events();
  std::vector<Message> events;
  for (auto& [tag, request] : std::exchange(in_flight_, {})) {
    if (request.message.is_event) {
      events.push_back(std::move(request.message));
    }
  }
  outbox_.put_back(std::move(events));
  waiting_requests_.clear();
  unanswered_subscriptions_ = 0;
  replay_.cancel();
  ready_for_more_ = nullptr;
}

void Client::on_message(const Message& message) {
  note_traffic();
  if (message.retained) {
    replay_.on_retained_message();
  }
  events_.message(message);
}

void Client::on_completed(Transport::Tag tag, int reason_code) {
  const auto finished = in_flight_.extract(tag);
  if (!finished) {
    return;
  }
  const Request& request = finished.mapped();
  schedule_pump();
  if (request.gets_answer) {
    note_traffic();
    note_verdict(request, reason_code);
  }
  if (request.kind == Request::Kind::subscribe && --unanswered_subscriptions_ == 0) {
    replay_.on_all_subscribed();
  } else if (request.kind == Request::Kind::round_trip) {
    replay_.on_round_trip_done();
  }
}

void Client::note_verdict(const Request& request, int reason_code) {
  const bool refused = reason_code >= reason::unspecified;
  bool is_news = false;
  if (request.kind == Request::Kind::subscribe) {
    const std::string& filter = request.subscription.filter;
    is_news = refused ? refusals_.of_subscription(filter, reason_code) : refusals_.withdraw(filter);
  } else if (request.kind == Request::Kind::publish) {
    size_limit_.on_accepted(request.size);
    const std::string& topic = request.message.topic;
    is_news = refused ? refusals_.of_publication(topic, reason_code, request.size)
                      : refusals_.withdraw(topic);
  }
  if (is_news) {
    events_.refusals_changed();
  }
}

void Client::stay_alert(bool alert) {
  if (std::exchange(alert_, alert) != alert) {
    idle_.at(protocol::never);
    note_traffic();
  }
}

void Client::note_traffic() {
  if (alert_ && connected()) {
    idle_.after(idle_limit);
  }
}

void Client::retain(const std::string& topic, std::string payload) {
  if (connected()) {
    outbox_.retain(topic, std::move(payload));
    schedule_pump();
  }
}

void Client::send_in_order(std::string topic, std::string payload) {
  if (connected()) {
    outbox_.send_in_order(std::move(topic), std::move(payload));
    schedule_pump();
  }
}

void Client::retain_at_once(std::string topic, std::string payload) {
  if (connected()) {
    publish({std::move(topic), std::move(payload), true}, true);
  }
}

void Client::send_event(std::string topic, std::string payload, bool expendable) {
  outbox_.send_event({std::move(topic), std::move(payload), false, true}, expendable);
  // A timer would wait behind a flood of incoming messages.
  if (outbox_.congested()) {
    pump();
  } else {
    schedule_pump();
  }
}

std::vector<Message> Client::take_events() {
  take_back_unfinished();
  std::vector<Message> events;
  while (auto event = outbox_.pop()) {
    events.push_back(std::move(*event));
  }
  return events;
}

void Client::subscribe(const std::vector<Subscription>& subscriptions,
                       std::function<void()> replayed, protocol::Duration pause) {
  if (!connected()) {
    return;
  }
  replay_.begin(pause, std::move(replayed));
  // An earlier wait's round trip says nothing of these subscriptions.
  const auto demote = [](Request& earlier) {
    if (earlier.kind == Request::Kind::round_trip) {
      earlier.kind = Request::Kind::unsubscribe;
    }
  };
  std::for_each(waiting_requests_.begin(), waiting_requests_.end(), demote);
  for (auto& [tag, earlier] : in_flight_) {
    demote(earlier);
  }
  // One filter a packet: Paho does not tell which of several was refused.
  for (const Subscription& subscription : subscriptions) {
    request(Request::Kind::subscribe, subscription);
  }
  unanswered_subscriptions_ += subscriptions.size();
  if (unanswered_subscriptions_ == 0) {
    replay_.on_all_subscribed();
  }
}

void Client::unsubscribe(std::string filter) {
  request(Request::Kind::unsubscribe, {std::move(filter)});
}

void Client::request(Request::Kind kind, Subscription subscription) {
  if (connected()) {
    waiting_requests_.push_back({kind, std::move(subscription)});
    schedule_pump();
  }
}

void Client::when_ready_for_more(std::function<void()> callback) {
  ready_for_more_ = connected() ? std::move(callback) : nullptr;
  schedule_pump();
}

void Client::when_drained(std::function<void()> callback) {
  drained_ = std::move(callback);
  schedule_pump();
}

void Client::schedule_pump() {
  if (!pump_.pending()) {
    pump_.after({});
  }
}

void Client::pump() {
  const std::size_t window = std::min(usual_window, limits_.in_flight);
  while (connected()) {
    // In a flood the broker's acknowledgements queue up behind the commands, so results go out
    // at QoS 0, which needs none.
    const bool hurried = outbox_.congested();
    if (in_flight_.size() >= (hurried ? Transport::max_unfinished : window)) {
      break;
    }
    if (!hurried && !waiting_requests_.empty()) {
      send_next_request();
    } else if (auto message = outbox_.pop()) {
      publish(std::move(*message), hurried);
    } else {
      break;
    }
  }
  if (ready_for_more_ && !outbox_.has_state()) {
    std::exchange(ready_for_more_, nullptr)();
  }
  const bool idle = outbox_.empty() && waiting_requests_.empty() && in_flight_.empty();
  if (idle) {
    connection_.transport().on_idle();
  }
  if (drained_ && (!connected() || idle)) {
    std::exchange(drained_, nullptr)();
  }
}

void Client::send_next_request() {
  const Transport::Tag tag = next_tag_++;
  Request& next = in_flight_[tag] = std::move(waiting_requests_.front());
  waiting_requests_.pop_front();
  if (next.kind == Request::Kind::subscribe) {
    connection_.transport().subscribe(next.subscription, tag);
  } else {
    connection_.transport().unsubscribe(next.subscription.filter, tag);
  }
}

void Client::publish(Message message, bool hurried) {
  const std::size_t size = SizeLimit::packet_size(message, 1, version());
  if (!size_limit_.allows(size)) {
    if (refusals_.of_size(message.topic, size, size_limit_.describe())) {
      events_.refusals_changed();
    }
    return;
  }
  // Only an acknowledgement shows that the broker takes a packet of this size.
  const int wanted = hurried ? 0 : std::max(qos_, size_limit_.is_untried(size) ? 1 : 0);
  const int qos = std::min(wanted, limits_.qos);
  const Transport::Tag tag = next_tag_++;
  connection_.transport().publish(message, qos, tag);
  if (!message.is_event) {
    std::string().swap(message.payload);
  }
  in_flight_[tag] = {Request::Kind::publish, {}, std::move(message), size, qos > 0};
}

}  // namespace bridge
