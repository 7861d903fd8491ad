#include "mqtt/outbox.hpp"

namespace mqtt {
namespace {

std::optional<Message> pop_front(std::deque<Message>& queue) {
  if (queue.empty()) {
    return std::nullopt;
  }
  Message message = std::move(queue.front());
  queue.pop_front();
  return message;
}

}  // namespace

void Outbox::retain(const std::string& topic, std::string payload) {
  Message*& waiting = replaceable_[topic];
  // A removal keeps its place in line: its order lets an interrupted one be taken up again.
  if (waiting == nullptr || (payload.empty() && !waiting->payload.empty())) {
    waiting = &state_.emplace_back(Message{.topic = topic, .retained = true});
  }
  waiting->payload = std::move(payload);
}

void Outbox::send_in_order(std::string topic, std::string payload) {
  replaceable_.erase(topic);
  state_.push_back({std::move(topic), std::move(payload)});
}

void Outbox::send_event(Message message, bool expendable) {
  if (events_.size() >= (expendable ? max_expendable_events : max_events)) {
    ++dropped_;
  } else {
    events_.push_back(std::move(message));
  }
}

void Outbox::put_back(std::vector<Message> events) {
  events_.insert(events_.begin(), std::make_move_iterator(events.begin()),
                 std::make_move_iterator(events.end()));
}

std::optional<Message> Outbox::pop() {
  if (state_.empty() || congested()) {
    return pop_front(events_);
  }
  const auto entry = replaceable_.find(state_.front().topic);
  if (entry != replaceable_.end() && entry->second == &state_.front()) {
    replaceable_.erase(entry);
  }
  return pop_front(state_);
}

void Outbox::keep_only_events() {
  state_.clear();
  replaceable_.clear();
}

}  // namespace mqtt
