#include "mqtt/request_queue.hpp"

#include <algorithm>

namespace mqtt {
namespace {

using base::Time;
using Verdict = Refusals::Verdict;

/// Below Mosquitto's 20 messages in flight.
constexpr std::size_t usual_window = 16;
/// A broker's limit is on publications alone.
constexpr std::size_t window_for_subscriptions = 64;
/// An answer may be queued behind incoming messages, so each of their kilobytes earns it this long.
constexpr auto grace_per_kilobyte = std::chrono::milliseconds(10);

}  // namespace

void RequestQueue::add(std::vector<Request> requests) {
  unfinished_additions_ += requests.size();
  std::ranges::move(requests, std::back_inserter(added_));
}

void RequestQueue::on_connected(const BrokerLimits& limits, MqttVersion version) {
  limits_ = limits;
  version_ = version;
  refusals_.on_connected(limits, version);
}

std::optional<Request> RequestQueue::pop() {
  if (held_back_) {
    return std::exchange(held_back_, std::nullopt);
  }
  if (auto message = outbox_.pop()) {
    const std::size_t size = packet_size(*message, version_);
    return Request{.message = std::move(*message), .qos = limits_.qos, .size = size};
  }
  if (added_.empty()) {
    return std::nullopt;
  }
  Request request = std::move(added_.front());
  added_.pop_front();
  return request;
}

std::optional<RequestQueue::Send> RequestQueue::next(Time now) {
  // In a flood the broker's acknowledgements queue up behind the commands, so results go out at
  // QoS 0, and count as done once they are written.
  const bool is_flooded = outbox_.congested();
  const auto window = [&] {
    return is_flooded        ? Transport::max_unfinished
           : outbox_.empty() ? window_for_subscriptions
                             : std::min(usual_window, limits_.in_flight);
  };
  while (!suspect_is_in_flight_ && in_flight_.size() < window()) {
    std::optional<Request> request = pop();
    if (!request) {
      break;
    }
    const bool is_added = request->kind != Request::Kind::publish;
    const Verdict verdict = refusals_.judge(*request);
    if (verdict == Verdict::withhold) {
      unfinished_additions_ -= is_added ? 1 : 0;
      continue;
    }
    // A loss says something of a suspect only if the connection was sound until then.
    if (verdict == Verdict::send_alone && !(in_flight_.empty() && has_answered_)) {
      held_back_ = std::move(request);
      return in_flight_.empty() ? start(round_trip_, Role::receipt, now) : ask_for_receipt(now);
    }
    suspect_is_in_flight_ = verdict == Verdict::send_alone;
    const bool skips_answer = is_flooded && !suspect_is_in_flight_;
    const Role role = is_added                             ? Role::added
                      : request->qos == 0 && !skips_answer ? Role::unconfirmed
                                                           : Role::plain;
    request->qos = skips_answer ? 0 : request->qos;
    return start(std::move(*request), role, now);
  }
  return ask_for_receipt(now);
}

std::optional<RequestQueue::Send> RequestQueue::ask_for_receipt(Time now) {
  if (in_flight_.empty() || in_flight_.rbegin()->second.role != Role::unconfirmed) {
    return std::nullopt;
  }
  return start(round_trip_, Role::receipt, now);
}

RequestQueue::Send RequestQueue::start(Request request, Role role, Time now) {
  if (in_flight_.empty()) {
    deadline_ = now + timeout;
  }
  // Only an event is ever sent again, so nothing else needs its payload any longer.
  std::string payload = request.message.is_event ? request.message.payload
                                                 : std::exchange(request.message.payload, {});
  in_flight_.emplace(next_tag_, InFlight{request, role});
  request.message.payload = std::move(payload);
  return {next_tag_++, std::move(request)};
}

void RequestQueue::on_answer(Transport::Tag tag, int reason_code, Time now) {
  const auto answered = in_flight_.find(tag);
  if (answered == in_flight_.end() || answered->second.role == Role::unconfirmed) {
    return;
  }
  const Transport::Tag oldest = in_flight_.begin()->first;
  const auto& [request, role] = answered->second;
  if (request.kind != Request::Kind::publish || request.qos > 0) {
    has_answered_ = true;
    suspect_is_in_flight_ = false;
    for (auto earlier = in_flight_.begin(); earlier != answered;) {
      const bool is_confirmed = earlier->second.role == Role::unconfirmed;
      if (is_confirmed) {
        refusals_.on_answer(earlier->second.request, 0, now);
      }
      earlier = is_confirmed ? in_flight_.erase(earlier) : std::next(earlier);
    }
    // A broker may well refuse to end a subscription that it never granted.
    refusals_.on_answer(request, request.kind == Request::Kind::unsubscribe ? 0 : reason_code, now);
  }
  unfinished_additions_ -= role == Role::added ? 1 : 0;
  in_flight_.erase(answered);
  // Requests are answered in turn, so on a slow network each one's time starts when its turn comes.
  if (!in_flight_.contains(oldest)) {
    deadline_ = now + timeout;
  }
}

void RequestQueue::on_message(const Message& message, Time now) {
  const auto kilobytes = 1 + std::ssize(message.payload) / 1024;
  deadline_ = std::min(deadline_ + kilobytes * grace_per_kilobyte, now + timeout);
}

Refusals::Loss RequestQueue::on_lost() {
  Refusals::Loss loss{.was_alone = std::exchange(suspect_is_in_flight_, false)};
  std::vector<Message> events;
  for (auto& [tag, each] : std::exchange(in_flight_, {})) {
    if (each.request.message.is_event) {
      events.push_back(each.request.message);
    }
    loss.unanswered.push_back(std::move(each.request));
  }
  if (auto request = std::exchange(held_back_, std::nullopt);
      request && request->message.is_event) {
    events.push_back(std::move(request->message));
  }
  outbox_.keep_only_events();
  outbox_.put_back(std::move(events));
  added_.clear();
  unfinished_additions_ = 0;
  has_answered_ = false;
  return loss;
}

}  // namespace mqtt
