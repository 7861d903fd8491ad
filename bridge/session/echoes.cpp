#include "bridge/session/echoes.hpp"

#include <utility>

namespace bridge {
namespace {

/// A widget answers within this time.
constexpr auto longest_echo = std::chrono::seconds(3);
/// That, and the time that the projector takes for the command.
constexpr auto longest_round = std::chrono::seconds(5);
constexpr int prompt_corrections = 3;
constexpr int rounds_of_a_chase = 6;
/// A value can be any text.
constexpr std::size_t most_remembered_values = 256;

}  // namespace

Echoes::Echoes(protocol::Runtime& runtime, Events events)
    : runtime_(runtime),
      events_(std::move(events)),
      owed_timer_(runtime, [this] { make_owed_corrections(); }),
      pause_timer_(runtime, [this] { end_pause(); }) {}

void Echoes::note_arrival(const protocol::Setting& setting) {
  if (owed_.contains(&setting)) {
    owed_timer_.after(longest_echo);
  } else if (owed_.empty() && !is_paused_ && runtime_.now() > echoes_end_) {
    corrections_.clear();
  }
}

int& Echoes::corrections_of(const Wish& wish) {
  if (corrections_.size() >= most_remembered_values) {
    corrections_.clear();
  }
  return corrections_[wish];
}

bool Echoes::may_correct(const protocol::Setting& setting, const protocol::Value& value) {
  int& corrections = corrections_of({&setting, value});
  if (corrections >= prompt_corrections) {
    correct_later(setting, value);
    return false;
  }
  ++corrections;
  owed_.erase(&setting);
  echoes_end_ = runtime_.now() + longest_echo;
  return true;
}

/// A value that comes back even from a late correction is an echo, and gets no other.
void Echoes::correct_later(const protocol::Setting& setting, const protocol::Value& value) {
  if (corrections_of({&setting, value}) <= prompt_corrections) {
    owed_[&setting] = value;
    owed_timer_.after(longest_echo);
  }
}

void Echoes::make_owed_corrections() {
  for (const auto& [setting, value] : std::exchange(owed_, {})) {
    ++corrections_of({setting, value});
    echoes_end_ = runtime_.now() + longest_echo;
    events_.correct(*setting);
  }
}

void Echoes::on_command(const protocol::Command& command) {
  note_arrival(*command.setting);
  const base::Time now = runtime_.now();
  if (now > std::exchange(last_command_, now) + longest_round ||
      returns_.size() >= most_remembered_values) {
    returns_.clear();
    latest_.clear();
  }
  if (!command.setting->has_state() || command.is_relative() ||
      std::exchange(latest_[command.setting], command.value) == command.value || is_paused_) {
    return;
  }
  Returns& returns = returns_[{command.setting, command.value}];
  returns = {now > returns.last + longest_round ? 1 : returns.count + 1, now};
  // The oldest value of a chase gets here first, so the newest is the last to be echoed, and stays.
  if (returns.count >= rounds_of_a_chase) {
    returns_.clear();
    is_paused_ = true;
    pause_timer_.after(longest_echo);
    events_.pause(true);
  }
}

void Echoes::end_pause() {
  if (std::exchange(is_paused_, false)) {
    echoes_end_ = runtime_.now() + longest_echo;
    events_.pause(false);
  }
}

}  // namespace bridge
