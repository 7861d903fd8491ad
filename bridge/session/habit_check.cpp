#include "bridge/session/habit_check.hpp"

#include <utility>

namespace bridge {

using Habit = Subscriptions::Habit;

void HabitCheck::run(std::function<void()> done) {
  done_ = std::move(done);
  awaits_echo_ = false;
  control_.send_probe();
  client_.when_drained([this] { subscriptions_.subscribe_to_control([this] { send_echo(); }); });
}

void HabitCheck::send_echo() {
  if (subscriptions_.habit() != Habit::standard) {
    finish();
    return;
  }
  awaits_echo_ = true;
  control_.send_echo();
  subscriptions_.wait_for_stragglers([this] {
    if (!std::exchange(awaits_echo_, false)) {
      return;
    }
    subscriptions_.learn(Habit::replays_unasked);
    // ioBroker 6 loses a subscription that closely follows a topic's first message.
    subscriptions_.subscribe_to_control([this] { finish(); });
  });
}

void HabitCheck::on_probe(bool flagged) {
  subscriptions_.learn(flagged ? Habit::replays_unasked : Habit::replays_without_flag);
}

void HabitCheck::on_echo(bool flagged) {
  if (awaits_echo_ && !flagged) {
    finish();
  } else if (awaits_echo_ || subscriptions_.habit() != Habit::standard) {
    on_probe(flagged);
  }
}

void HabitCheck::finish() {
  awaits_echo_ = false;
  std::exchange(done_, nullptr)();
}

}  // namespace bridge
