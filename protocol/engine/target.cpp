#include "protocol/engine/target.hpp"

#include <algorithm>

namespace protocol {

bool Target::is_lost_with_contact(const Setting& setting) {
  return setting.live || setting.role == Role::power;
}

const Value& Target::value(const Setting& setting) const {
  const auto shown = shown_.find(&setting);
  return shown != shown_.end() ? shown->second : last_known(setting);
}

const Value& Target::last_known(const Setting& setting) const {
  const Value& present = state_.value(setting);
  const auto fallback = fallbacks_.find(&setting);
  return is_known(present) || fallback == fallbacks_.end() ? present : fallback->second;
}

void Target::update(const Pending& pending, Time now) {
  // Otherwise an ON that has waited for the link would show OFF for a moment, once that is back.
  if (held_until_ != never && state_.phase() != Phase::unknown) {
    show_commands_for(model_.power());
  }
  held_until_ = is_outage() ? std::min(held_until_, now + timings_.outage_hold) : never;
  for (const Setting& setting : model_.settings) {
    const bool may_need_one = is_lost_with_contact(setting) || fallbacks_.contains(&setting);
    if (may_need_one && includes(setting)) {
      set_fallback(setting, fallback_for(setting, now));
    }
  }

  // Once a command shows, it stays until its result, so that a short outage cannot hide it.
  const bool waits = waits_for_phase(pending);
  Values shown;
  for (const Command* command : pending) {
    const Setting& setting = *command->setting;
    if (includes(setting) && (waits || shown_.contains(&setting)) && !shown.contains(&setting)) {
      shown[&setting] = value_after(pending, setting);
    }
  }
  if (shown != shown_) {
    shown_ = std::move(shown);
    ++revision_;
  }
}

Value Target::fallback_for(const Setting& setting, Time now) const {
  const Value& present = state_.value(setting);
  // The projector's own word stands, even if that is "no value", as for a source without a signal.
  if (is_known(present) || (setting.read && state_.was_read(*setting.read))) {
    return is_lost_with_contact(setting) ? present : Value{};
  }
  if (!is_lost_with_contact(setting) || state_.phase() == Phase::on) {
    return last_known(setting);
  }
  if (state_.is_known_off() || state_.phase() == Phase::warming_up) {
    // A projector always starts with a picture that is neither blank nor frozen.
    return setting.type == Type::on_off && setting.writable() ? "OFF" : Value{};
  }
  const bool lacks_evidence =
      setting.role == Role::power && last_known(setting) == Value("OFF") && lamp_.may_be_lit();
  return is_outage() && now < held_until_ && !lacks_evidence ? last_known(setting) : Value{};
}

void Target::set_fallback(const Setting& setting, const Value& value) {
  if (!is_known(value)) {
    revision_ += static_cast<unsigned>(fallbacks_.erase(&setting));
  } else if (Value& fallback = fallbacks_[&setting]; fallback != value) {
    fallback = value;
    ++revision_;
  }
}

/// During cooling, a setting waits only behind a command that switches on. Alone it is refused.
bool Target::waits_for_phase(const Pending& pending) const {
  const auto may_switch_on = [](const Command* command) {
    return command->is_power() && !command->switches_off();
  };
  return state_.phase() == Phase::warming_up ||
         (state_.shown_phase() == Phase::cooling && std::ranges::any_of(pending, may_switch_on));
}

Value Target::value_after(const Pending& pending, const Setting& setting) const {
  Value value = last_known(setting);
  for (const Command* command : pending) {
    if (command->setting != &setting || (command->is_relative() && !is_known(value))) {
      continue;
    }
    Command absolute = *command;
    absolute.resolve(value);
    value = absolute.value;
  }
  return value;
}

void Target::resolve_toggle(Command& command, const Pending& pending) const {
  const Setting& setting = *command.setting;
  const Phase phase = state_.phase();
  // As ON or OFF, it can take back a power command that waits, and spare the lamp a start.
  const bool power_is_changing =
      command.is_power() &&
      (phase == Phase::warming_up || phase == Phase::cooling || phase == Phase::unknown ||
       std::ranges::any_of(pending, &Command::is_power));
  if (is_known(state_.value(setting)) && !power_is_changing) {
    return;
  }
  // A command that waits for a dead link does not show, so nobody means to take it back.
  const Value present = is_outage() ? value(setting) : value_after(pending, setting);
  if (is_known(present)) {
    command.resolve(present);
  }
}

void Target::restore(const Setting& setting, const Value& value) {
  if (includes(setting) && !is_known(last_known(setting))) {
    set_fallback(setting, value);
  }
}

void Target::forget_restored() {
  std::erase_if(fallbacks_, [](const auto& entry) { return !is_lost_with_contact(*entry.first); });
  ++revision_;
}

}  // namespace protocol
