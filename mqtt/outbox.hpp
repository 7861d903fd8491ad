#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

namespace mqtt {

struct Message {
  std::string topic;
  std::string payload;
  bool retained = false;
  bool is_event = false;  ///< worth sending again on the next connection
};

/// Messages that wait for the broker. It is bounded, as a retained topic keeps only its latest
/// value, and events have a limit.
class Outbox {
 public:
  static constexpr std::size_t max_expendable_events = 2048;
  static constexpr std::size_t max_events = 2 * max_expendable_events;

  void retain(const std::string& topic, std::string payload);
  /// Not retained, but in order with what is: for the steps that remove an entity.
  void send_in_order(std::string topic, std::string payload);
  /// An expendable event gives way earlier, which keeps room for results that matter.
  void send_event(Message message, bool expendable);
  /// Events that were sent but not acknowledged go first.
  void put_back(std::vector<Message> events);

  /// State goes before the events that it explains, unless events are piling up.
  std::optional<Message> pop();
  /// For when the connection has gone: all state is published anew on the next one.
  void keep_only_events();

  bool empty() const { return state_.empty() && events_.empty(); }
  bool congested() const { return events_.size() > max_expendable_events / 8; }
  std::uint64_t dropped() const { return dropped_; }

 private:
  std::deque<Message> state_;
  std::unordered_map<std::string, Message*> replaceable_;
  std::deque<Message> events_;
  std::uint64_t dropped_ = 0;
};

}  // namespace mqtt
