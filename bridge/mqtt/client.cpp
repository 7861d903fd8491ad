#include "bridge/mqtt/client.hpp"

#include <fmt/core.h>
#include <malloc.h>

#include <random>
#include <utility>

namespace bridge {
namespace {

using namespace std::chrono_literals;
using protocol::Clock;
using protocol::never;

/// Below Mosquitto's 20 messages in flight.
constexpr std::size_t window = 16;
constexpr auto replay_quiet_time = 200ms;
/// After a second with nothing inbound, Paho sleeps for 100 ms, and a command would wait.
constexpr auto idle_limit = 900ms;
constexpr std::size_t trim_after_bytes = std::size_t{512} * 1024;
constexpr std::uint32_t untagged = 0;

}  // namespace

Client::Client(protocol::EventLoop& loop, config::Mqtt config, const std::string& will_topic,
               Events events)
    : loop_(loop),
      config_(std::move(config)),
      events_(std::move(events)),
      // Two bridges with one client id would throw each other off the broker in turns.
      id_(fmt::format("projector-bridge-{:06x}", std::random_device()() & 0xffffff)),
      retry_(loop, [this] { paho_.connect(); }),
      pump_(loop, [this] { pump(); }),
      replay_quiet_(loop, [this] { std::exchange(replayed_, nullptr)(); }),
      idle_(loop, [this] { nudge(); }),
      paho_(loop, config_, id_, will_topic,
            {.connected = [this] { on_connected(); },
             .connect_failed = [this](int code) { on_connect_failed(code); },
             .lost = [this] { on_lost(); },
             .message = [this](const Message& message) { on_message(message); },
             .completed = [this](std::uint32_t tag,
                                 bool succeeded) { on_completed(tag, succeeded); }}) {
  retry_.after({});
}

void Client::on_connected() {
  connected_ = true;
  ++connections_;
  back_off_.connected(Clock::now());
  note_traffic();
  events_.connected();
  schedule_pump();
}

void Client::on_connect_failed(int connack_code) {
  diagnosing_.emplace(
      loop_, [this, config = config_, connack_code]() -> protocol::BackgroundTask::Completion {
        return [this, fault = diagnose(config, connack_code)] {
          retry_.after(back_off_.next());
          events_.fault(fault);
        };
      });
}

void Client::on_lost() {
  if (!std::exchange(connected_, false)) {
    return;
  }
  outbox_.keep_only_events();
  ready_for_more_ = nullptr;
  for (auto& [tag, message] : std::exchange(in_flight_, {})) {
    if (message.is_event) {
      outbox_.send_event(std::move(message), false);
    }
  }
  replay_quiet_.at(never);
  idle_.at(never);
  back_off_.disconnected(Clock::now());
  retry_.after(back_off_.next());
  events_.fault(
      {broker_unreachable,
       fmt::format(
           "Lost the connection to the broker at {}. Check that it is running, and the network.",
           to_string(config_.url))});
  schedule_pump();
}

void Client::on_message(const Message& message) {
  note_traffic();
  if (message.retained && replay_quiet_.pending()) {
    replay_quiet_.after(replay_quiet_time);
  }
  events_.message(message);
}

void Client::on_completed(std::uint32_t tag, bool succeeded) {
  if (!connected_) {
    return;
  }
  if (tag == subscribe_tag_ && replayed_) {
    replay_quiet_.after(replay_quiet_time);
  }
  // At QoS 0 a publication is complete without a word from the broker.
  if (config_.qos > 0 || !in_flight_.contains(tag)) {
    note_traffic();
  }
  // A failure means that the connection is going, and `on_lost` then saves the message.
  if (succeeded && in_flight_.erase(tag) > 0) {
    schedule_pump();
  }
}

void Client::note_traffic() {
  if (config_.low_latency && connected_) {
    idle_.after(idle_limit);
  }
}

/// The broker answers an UNSUBSCRIBE, no other client sees it, and it needs no permission.
void Client::nudge() { unsubscribe({config_.base_topic + "/bridge/idle"}); }

void Client::retain(const std::string& topic, std::string payload) {
  if (connected_) {
    outbox_.retain(topic, std::move(payload));
  }
  schedule_pump();
}

void Client::send_in_order(std::string topic, std::string payload) {
  if (connected_) {
    outbox_.send_in_order(std::move(topic), std::move(payload));
  }
  schedule_pump();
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
  outbox_.keep_only_events();
  std::vector<Message> events;
  while (auto event = outbox_.pop()) {
    events.push_back(std::move(*event));
  }
  return events;
}

void Client::subscribe(const std::vector<Subscription>& subscriptions,
                       std::function<void()> replayed) {
  if (!connected_) {
    return;
  }
  std::vector<std::string> filters;
  std::vector<int> levels;
  for (const Subscription& subscription : subscriptions) {
    filters.push_back(subscription.filter);
    levels.push_back(subscription.qos);
  }
  replayed_ = std::move(replayed);
  replay_quiet_.at(never);
  subscribe_tag_ = next_tag_++;
  paho_.subscribe(filters, levels, subscribe_tag_);
}

void Client::unsubscribe(const std::vector<std::string>& filters) {
  if (connected_ && !filters.empty()) {
    paho_.unsubscribe(filters, untagged);
  }
}

void Client::when_ready_for_more(std::function<void()> callback) {
  ready_for_more_ = std::move(callback);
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
  // In a flood the broker's acknowledgements queue up behind the commands, so results go out
  // at QoS 0, which needs none.
  while (connected_ && in_flight_.size() < (outbox_.congested() ? Paho::max_unfinished : window)) {
    const int qos = outbox_.congested() ? 0 : config_.qos;
    auto message = outbox_.pop();
    if (!message) {
      break;
    }
    const std::uint32_t tag = next_tag_++;
    bytes_since_trim_ += message->payload.size();
    paho_.publish(*message, qos, tag);
    in_flight_[tag] = message->is_event ? std::move(*message) : Message{};
  }
  if (ready_for_more_ && !outbox_.has_state()) {
    std::exchange(ready_for_more_, nullptr)();
  }
  const bool idle = outbox_.empty() && in_flight_.empty();
  // Announcing takes far more memory than running, and glibc would keep it for good.
  if (idle && bytes_since_trim_ > trim_after_bytes) {
    bytes_since_trim_ = 0;
    malloc_trim(0);
  }
  if (drained_ && (!connected_ || idle)) {
    std::exchange(drained_, nullptr)();
  }
}

}  // namespace bridge
