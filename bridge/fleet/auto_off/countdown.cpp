#include "bridge/fleet/auto_off/countdown.hpp"

#include <fmt/core.h>

#include <utility>

#include "base/calendar.hpp"
#include "base/log.hpp"

namespace bridge {

using base::WallTime;
using protocol::Role;

Countdown::Countdown(base::Scheduler& clock, Memory& memory, const config::Projector& config,
                     protocol::Projector& projector)
    : clock_(clock),
      memory_(memory),
      config_(config),
      projector_(projector),
      record_(memory.record_of(config.id)),
      stored_(record_.auto_off.burn.value_or(Burn{})),
      signal_(config.model->with_role(Role::signal)) {
  configure();
}

void Countdown::configure() {
  AutoOffRecord& kept = record_.auto_off;
  drop_outdated(kept.commands, config_);
  rules_ = rules_in_force(config_, kept.commands);
  const std::string times =
      rules_.at.empty() ? "" : rules_.at.text() + " " + config_.time_zone.name();
  if (std::exchange(kept.times, times) != times && kept.burn) {
    kept.burn->at_not_before = rules_.at.first_after(clock_.wall_time(), config_.time_zone);
  }
  is_outdated_ = true;
}

protocol::Value Countdown::take(const protocol::Command& command) {
  AutoOffRecord& kept = record_.auto_off;
  if (command.setting->role != Role::keep_on) {
    const std::string rule = change_rule(kept.commands, config_, command);
    base::log::info(fmt::format("{}: {} is now {}.", config_.id, command.setting->name, rule));
    configure();
    return rule;
  }
  const auto end = end_of_hold(config_, protocol::to_text(command.value), clock_.wall_time(),
                               std::max(kept.off_at, kept.burn.value_or(Burn{}).kept_until));
  if (kept.burn) {
    kept.burn->kept_until = end;
    held_at_ = clock_.now();
    is_outdated_ = true;
  }
  return end ? base::iso_time(*end, config_.time_zone) : protocol::Value{};
}

void Countdown::follow(const PowerTracker::Changes& changes) {
  std::optional<Burn>& burn = record_.auto_off.burn;
  const std::optional<Burn> before = std::exchange(burn, next_burn(changes));
  const bool is_held = burn && burn->kept_until > clock_.wall_time();
  if (!is_outdated_ && burn == before && is_held == shows_hold_) {
    return;
  }
  is_outdated_ = false;
  shows_hold_ = is_held;
  deadline_ = burn ? off_at(rules_, config_.time_zone, *burn) : std::nullopt;
  note_deadline();
  memory_.save(config_.id);
  show_values();
}

std::optional<Burn> Countdown::next_burn(const PowerTracker::Changes& changes) const {
  const PowerRecord& power = record_.power;
  const protocol::Engine& engine = projector_.engine();
  if ((!power.is_lit() && !power.lit_blind) || (!engine.online() && !engine.lamp().may_be_lit())) {
    return std::nullopt;
  }
  const WallTime lit_since = power.lit_blind.value_or(power.lit_since);
  Burn burn = record_.auto_off.burn.value_or(Burn{lit_since});
  if (changes.clock_step != std::chrono::seconds{}) {
    follow_clock(burn, lit_since, changes);
  }
  if (changes.is_newly_lit) {
    // Without a warm-up it may be the same burn, and a recent hold has come along with the ON.
    const bool keeps_hold = power.stage != PowerRecord::Stage::warming_up ||
                            held_at_ > clock_.now() - config_.timings.power_wait;
    burn = {.kept_until = keeps_hold ? burn.kept_until : std::nullopt};
  }
  burn.lit_since = lit_since;
  follow_signal(burn);
  return burn;
}

/// Durations keep what is left of them. A time of day follows the clock, unless that has stepped
/// over it. It is then neither lost nor due at once, but keeps what was left too. `burn` is
/// still by the old clock, and `lit_since` by the new one.
void Countdown::follow_clock(Burn& burn, WallTime lit_since,
                             const PowerTracker::Changes& changes) const {
  const std::chrono::seconds step = changes.clock_step;
  for (const auto member : {&Burn::signal_lost, &Burn::kept_until}) {
    std::optional<WallTime>& time = burn.*member;
    if (time && !(changes.step_follows_boot && time == stored_.*member)) {
      *time += step;
    }
  }
  const auto first = rules_.at.first_after(burn.lit_since, config_.time_zone);
  const auto next = rules_.at.first_after(clock_.wall_time(), config_.time_zone);
  const bool is_stepped_over = rules_.at.first_after(lit_since, config_.time_zone) != next;
  const std::optional<WallTime> promised = std::max(first, std::exchange(burn.at_not_before, {}));
  if (promised && next && is_stepped_over) {
    burn.at_not_before = std::min(std::max(*promised, *promised + step), *next);
  }
}

/// What the projector has not told since it came back into sight stays as it was.
void Countdown::follow_signal(Burn& burn) const {
  const protocol::State& state = projector_.engine().state();
  if (!rules_.no_signal || signal_ == nullptr || !signal_->read) {
    burn.signal_lost.reset();
  } else if (state.was_read(*signal_->read)) {
    burn.signal_lost = state.value(*signal_) == protocol::Value("OFF")
                           ? std::optional(burn.signal_lost.value_or(clock_.wall_time()))
                           : std::nullopt;
  }
}

void Countdown::note_deadline() {
  const auto time = deadline_ ? std::optional(deadline_->time) : std::nullopt;
  if (std::exchange(record_.auto_off.off_at, time) == time || !is_burning()) {
    return;
  }
  const bool is_held = time && record_.auto_off.burn->kept_until == time;
  const std::string note =
      time ? "It switches off at " + base::iso_time(*time, config_.time_zone) + "."
           : "No rule switches it off any more.";
  base::log::info(config_.id + ": " + note);
  memory_.store().append(
      {.time = clock_.wall_time(),
       .projector = config_.id,
       .kind = "off_at",
       .cause = is_held ? "keep_on" : std::string(deadline_ ? deadline_->rule : ""),
       .note = note});
}

void Countdown::show_values() {
  const auto text_of = [this](std::optional<WallTime> time) {
    return time ? base::iso_time(*time, config_.time_zone) : protocol::Value{};
  };
  const AutoOffRecord& kept = record_.auto_off;
  projector_.show(Role::off_at, text_of(kept.off_at));
  projector_.show(Role::keep_on,
                  text_of(shows_hold_ && kept.burn ? kept.burn->kept_until : std::nullopt));
  for (const config::AutoOffKey& key : config::auto_off_keys()) {
    projector_.show(key.role, key.show(rules_));
  }
}

}  // namespace bridge
