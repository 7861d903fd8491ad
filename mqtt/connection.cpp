#include "mqtt/connection.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "mqtt/reason_codes.hpp"

namespace mqtt {
namespace {

using namespace std::chrono_literals;
using base::Duration;
using base::never;
using base::Time;

/// The transport has shorter time-outs of its own, but none for a name lookup.
constexpr Duration connect_timeout = 60s;
/// After a second with nothing inbound, Paho sleeps for 100 ms, and a command would wait.
constexpr Duration longest_silence = 900ms;
constexpr Duration usual_replay_pause = 200ms;
/// ioBroker starts its replay 200 ms after a SUBSCRIBE.
constexpr Duration replay_pause_for_probe = 300ms;
constexpr Duration replay_pause_for_odd_brokers = 700ms;

BrokerFault explain_loss(const std::string& url, int code) {
  const std::string lost = "Lost the connection to the broker at " + url;
  if (code < reason::unspecified || code == reason::shutting_down) {
    return {broker_unreachable, lost + ". Check that it is running, and the network."};
  }
  return {fmt::format("dismissed {}", code),
          fmt::format("{}: {}. Check {}.", lost, reason::describe(code),
                      code == reason::taken_over ? "mqtt.client_id" : "its log")};
}

BrokerFault explain_timeout(const std::string& url, Duration timeout) {
  return {broker_unreachable,
          fmt::format("The broker at {} has not answered for {}. Check that it is not stuck or "
                      "overloaded, and the network.",
                      url, base::format_duration(timeout))};
}

}  // namespace

Connection::Connection(const config::Mqtt& config, Role role)
    : url_(to_string(config.url)),
      role_(std::move(role)),
      keep_alive_(config.keep_alive),
      negotiation_(config.version, config.qos),
      requests_(config.base_topic + "/bridge/idle") {
  // Only the bridge has a last will. A command that visits the broker has nothing to reload.
  if (!role_.will_topic.empty()) {
    requests_.refusals().advise(
        "Then reload or restart the bridge, for the service with \"sudo systemctl reload "
        "projector-bridge\".");
  }
}

std::vector<Connection::Action> Connection::handle(const Event& event, Time now) {
  now_ = now;
  work_since_ = std::holds_alternative<Woken>(event) ? never : std::min(work_since_, now);
  std::visit([this](const auto& each) { on(each); }, event);
  return std::exchange(actions_, {});
}

Time Connection::wake_at() const {
  if (!is_up()) {
    return std::min(work_since_, stage_ends_);
  }
  const bool keeps_awake = low_latency_ && requests_.is_idle();
  return std::min({work_since_, stage_ends_, requests_.deadline(), requests_.refusals().retry_at(),
                   replay_.wake_at(), keeps_awake ? last_inbound_ + longest_silence : never});
}

Outbox& Connection::outbox(Time now) {
  work_since_ = std::min(work_since_, now);
  owner_has_nothing_more_ = false;
  return requests_.outbox();
}

void Connection::set_low_latency(bool wanted, Time now) {
  if (std::exchange(low_latency_, wanted) != wanted) {
    last_inbound_ = now;
  }
}

std::vector<Message> Connection::take_events() {
  requests_.on_lost();
  std::vector<Message> events;
  while (auto event = requests_.outbox().pop()) {
    events.push_back(std::move(*event));
  }
  return events;
}

void Connection::on(const Woken& /*event*/) {
  if (stage_ == Stage::waiting && now_ >= stage_ends_) {
    connect();
  } else if (now_ >= (stage_ == Stage::connecting ? stage_ends_ : requests_.deadline())) {
    time_out();
  } else if (is_up()) {
    send_requests();
  }
  report_progress();
}

void Connection::connect() {
  stage_ = Stage::connecting;
  stage_ends_ = now_ + connect_timeout;
  actions_.emplace_back(Connect{version(), negotiation_.qos(), keep_alive_});
}

void Connection::wait(Duration pause) {
  stage_ = Stage::waiting;
  stage_ends_ = now_ + pause;
}

void Connection::on(const Accepted& event) {
  BrokerLimits limits = event.limits;
  // Paho ignores the broker's keep-alive, so we connect again and ask for that value.
  if (limits.keep_alive > Duration{} && limits.keep_alive < keep_alive_) {
    keep_alive_ = limits.keep_alive;
    actions_.emplace_back(Disconnect{});
    wait({});
    return;
  }
  if (!negotiation_.on_connected()) {
    actions_.emplace_back(Disconnect{});
    wait({});
    return;
  }
  ++count_;
  back_off_.connected(now_);
  // Under MQTT 3.1.1, only a last will shows the broker's highest QoS. Without one, the broker
  // would hang up on the first message above it.
  const bool knows_highest_qos = version() == MqttVersion::v5 || !role_.will_topic.empty();
  limits.qos = knows_highest_qos ? std::min(limits.qos, negotiation_.qos()) : 0;
  requests_.on_connected(limits, version());
  last_inbound_ = now_;
  stage_ends_ = never;
  stage_ = role_.probe_topic.empty() ? Stage::running : Stage::probing;
  if (stage_ == Stage::probing) {
    probe_step_ = ProbeStep::sending_probe;
    send_probe("probe");
  }
  actions_.emplace_back(Notice::connected);
}

void Connection::on(const Failed& event) {
  const std::optional<BrokerFault> reported = negotiation_.on_failed(event.fault);
  wait(reported ? back_off_.next() : Duration{});
  if (reported) {
    actions_.emplace_back(*reported);
  }
}

void Connection::on(const Lost& event) {
  if (is_up()) {
    lose(explain_loss(url_, event.reason_code), false);
  }
}

/// MQTT repeats a request only on a new connection, and nobody knows what else has been lost.
void Connection::time_out() {
  if (stage_ == Stage::connecting) {
    actions_.emplace_back(Disconnect{});
    on(Failed{explain_timeout(url_, connect_timeout)});
    return;
  }
  send_to_will_topic(closing_ ? closing_->final_availability.value_or("offline") : "offline");
  actions_.emplace_back(Disconnect{});
  lose(explain_timeout(url_, RequestQueue::timeout), true);
}

void Connection::lose(BrokerFault fault, bool timed_out) {
  Refusals::Loss loss = requests_.on_lost();
  loss.timed_out = timed_out;
  last_unanswered_ = loss.unanswered.empty() ? "" : loss.unanswered.front().subject();
  back_off_.disconnected(now_);
  const bool has_found_cause = requests_.refusals().on_lost(loss, now_);
  if (has_found_cause) {
    // With the cause out of the way, the next attempt need not wait long.
    back_off_ = {};
  }
  if (!timed_out && (has_found_cause || loss.was_alone)) {
    fault.message = fmt::format(
        "The broker at {} hung up after a request{}. Check its rules and its log.", url_,
        has_found_cause ? " that it does not take" : ", or the network failed again");
  }
  subscriptions_ = {};
  replay_ = {};
  negotiation_.on_lost();
  if (stage_ == Stage::closing) {
    stage_ = Stage::closed;
  } else {
    wait(back_off_.next());
  }
  actions_.emplace_back(std::move(fault));
}

void Connection::on(const Answered& event) {
  last_inbound_ = now_;
  requests_.on_answer(event.tag, event.reason_code, now_);
}

void Connection::on(const Received& event) {
  const Message& message = event.message;
  last_inbound_ = now_;
  requests_.on_message(message, now_);
  if (message.retained) {
    replay_.on_retained_message(now_);
  }
  if (role_.probe_topic.empty()) {
    return;
  }
  if (message.topic == role_.probe_topic &&
      message.payload.find(role_.instance) != std::string::npos) {
    on_own_probe(message);
  } else if (subscriptions_.is_unexpected_replay(message)) {
    subscriptions_.learn(ReplayStyle::at_any_time);
    if (stage_ == Stage::running && version() == MqttVersion::v5) {
      actions_.emplace_back(Notice::probed);
    }
  }
}

void Connection::on(const Subscribe& event) {
  if (stage_ == Stage::running || stage_ == Stage::reading) {
    stage_ = Stage::reading;
    await_replay(event.plan, subscriptions_.style() == ReplayStyle::standard
                                 ? usual_replay_pause
                                 : replay_pause_for_odd_brokers);
  }
}

void Connection::on(const ForgetRefusals& /*event*/) {
  requests_.refusals().clear();
  subscriptions_.forget_options();
}

void Connection::on(const Close& event) {
  closing_ = event;
  stage_ends_ = now_ + event.timeout;
  owner_has_nothing_more_ = false;
  replay_ = {};
  if (stage_ == Stage::connecting) {
    actions_.emplace_back(Disconnect{});
  }
  stage_ = is_up() ? Stage::closing : Stage::closed;
}

void Connection::send_requests() {
  if (now_ >= requests_.refusals().retry_at()) {
    requests_.refusals().retry(now_);
    subscriptions_.forget_options();
    actions_.emplace_back(Notice::retrying);
  }
  if (low_latency_ && requests_.is_idle() && now_ >= last_inbound_ + longest_silence) {
    last_inbound_ = now_;
    requests_.add_round_trip();
  }
  follow_replay();
  const bool had_unsent = requests_.has_unsent();
  while (auto send = requests_.next(now_)) {
    actions_.emplace_back(std::move(*send));
  }
  // If the last requests were withheld, no answer will come to take the replay further.
  if (had_unsent && requests_.is_idle()) {
    work_since_ = now_;
  }
}

void Connection::send_to_will_topic(const std::string& payload) {
  if (!role_.will_topic.empty()) {
    actions_.emplace_back(Send{.request = {.message = {role_.will_topic, payload, true}}});
  }
}

void Connection::report_progress() {
  if (requests_.refusals().take_news()) {
    actions_.emplace_back(Notice::refusals_changed);
  }
  const bool is_done = !is_up() || is_idle();
  if (closing_ && (is_done || now_ >= stage_ends_)) {
    if (!is_done && closing_->final_availability) {
      send_to_will_topic(*closing_->final_availability);
    }
    closing_.reset();
    stage_ends_ = never;
    actions_.emplace_back(Notice::closed);
  } else if (is_up() && !requests_.has_unsent()) {
    if (!std::exchange(owner_has_nothing_more_, true) && closing_) {
      work_since_ = now_;
    }
    actions_.emplace_back(Notice::ready_for_more);
  }
}

void Connection::await_replay(const Subscriptions::Plan& plan, Duration pause) {
  requests_.add(subscriptions_.follow(plan));
  replay_.begin(pause);
}

void Connection::follow_replay() {
  if (stage_ == Stage::probing && probe_step_ == ProbeStep::sending_probe && requests_.is_idle()) {
    take_probe_step(ProbeStep::awaiting_probe);
  }
  if (!requests_.is_subscribing() && replay_.on_round_trip_done(now_)) {
    on_replay_ended();
  }
  if (!requests_.is_subscribing()) {
    replay_.on_all_subscribed(now_);
  }
  if (replay_.starts_round_trip(now_)) {
    requests_.add_round_trip();
  }
}

void Connection::on_replay_ended() {
  requests_.add(subscriptions_.on_replay_ended());
  // If the broker refuses the probe, a missing echo says nothing of how it replays.
  const bool may_echo = !requests_.refusals().refuses(Request::Kind::publish, role_.probe_topic);
  if (stage_ == Stage::reading) {
    stage_ = Stage::running;
    actions_.emplace_back(Notice::replayed);
  } else if (may_echo && probe_step_ == ProbeStep::awaiting_echo) {
    subscriptions_.learn(ReplayStyle::at_any_time);
    // The subscription may have been lost. The next plan repeats it, and its replay tells more.
    subscriptions_.forget_options();
    finish_probing();
  } else if (may_echo && subscriptions_.style() == ReplayStyle::standard) {
    take_probe_step(ProbeStep::awaiting_echo);
  } else {
    finish_probing();
  }
}

void Connection::send_probe(std::string_view word) {
  requests_.outbox().send_in_order(
      role_.probe_topic, fmt::format(R"({{"say":"{}","from":"{}"}})", word, role_.instance));
}

void Connection::take_probe_step(ProbeStep step) {
  probe_step_ = step;
  if (step == ProbeStep::awaiting_echo) {
    send_probe("echo");
  }
  await_replay({.standing = {{role_.probe_topic, negotiation_.qos()}}}, replay_pause_for_probe);
}

void Connection::on_own_probe(const Message& message) {
  const bool awaits_echo = stage_ == Stage::probing && probe_step_ == ProbeStep::awaiting_echo;
  const bool is_echo = message.payload.find(R"("echo")") != std::string::npos;
  if (is_echo && awaits_echo && !message.retained) {
    finish_probing();
  } else if (is_echo ? awaits_echo || subscriptions_.style() != ReplayStyle::standard
                     : message.payload.find(R"("probe")") != std::string::npos) {
    subscriptions_.learn(message.retained ? ReplayStyle::at_any_time : ReplayStyle::without_flag);
  }
}

void Connection::finish_probing() {
  stage_ = Stage::running;
  has_failed_probe_ = subscriptions_.style() != ReplayStyle::standard;
  replay_ = {};
  actions_.emplace_back(Notice::probed);
}

}  // namespace mqtt
