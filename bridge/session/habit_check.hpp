#pragma once

#include "bridge/session/control.hpp"
#include "bridge/session/subscriptions.hpp"

namespace bridge {

/// Finds out how a broker replays old messages, before any command can arrive. A standard one
/// does not hand back a probe that was sent before subscribing, and does hand back an echo that
/// was sent after. ioBroker may pass the first test and still replay everything later, but fails
/// the second under any settings.
class HabitCheck {
 public:
  HabitCheck(Client& client, Control& control, Subscriptions& subscriptions)
      : client_(client), control_(control), subscriptions_(subscriptions) {}

  /// Never calls back if the connection goes first.
  void run(std::function<void()> done);
  void on_probe(bool flagged);
  void on_echo(bool flagged);

 private:
  void send_echo();
  void finish();

  Client& client_;
  Control& control_;
  Subscriptions& subscriptions_;
  bool awaits_echo_ = false;
  std::function<void()> done_;
};

}  // namespace bridge
