#pragma once

#include "bridge/session/subscriptions.hpp"

namespace bridge {

/// What is said on the bridge's `control` topic.
class Control {
 public:
  struct Events {
    /// Another process on this host uses our bridge id.
    std::function<void(const std::string& host)> same_bridge_id;
    /// `forget` has been run for this projector, or for the whole bridge if the id is empty.
    std::function<void(const std::string& projector_id)> forget;
    std::function<void(bool flagged)> probe_returned;
    std::function<void(bool flagged)> echo_returned;
  };

  Control(Client& client, const Topics& topics, std::string host_name, Events events);

  /// For HabitCheck.
  void send_probe() { say("probe"); }
  void send_echo() { say("echo"); }
  /// Makes any other bridge with our id answer.
  void say_hello() { say("hello"); }
  void on_message(const Message& message, Origin origin);

 private:
  void say(std::string_view word);

  Client& client_;
  const Topics& topics_;
  std::string host_name_;
  Events events_;
};

}  // namespace bridge
