#include "bridge/fleet/memory/power_tracker.hpp"

#include <utility>

#include "base/text.hpp"

namespace bridge {
namespace {

using namespace std::chrono_literals;

/// How often the store is told that a lamp still burns.
constexpr auto sighting_interval = 5min;
/// A projector that still shows the old status after this long has not obeyed.
constexpr auto time_to_obey = 15s;
/// Longer than a warm-up in which the projector does not answer.
constexpr auto time_to_obey_unheard = 2min;
/// A later step is no first answer of a time server, not even after a power cut in the whole house.
constexpr auto latest_first_step = 15min;

PowerRecord::Stage stage_of(protocol::Phase phase) {
  using enum PowerRecord::Stage;
  return protocol::is_off(phase)                ? off
         : phase == protocol::Phase::warming_up ? warming_up
         : phase == protocol::Phase::on         ? on
                                                : unknown;
}

}  // namespace

PowerTracker::PowerTracker(PowerRecord& record, const base::Scheduler& clock)
    : record_(record), first_step_by_(clock.now() + latest_first_step) {
  if (record.is_lit() && clock.uptime() < time_to_set_clock) {
    last_seen_before_boot_ = record.last_seen;
  }
}

std::optional<Event> PowerTracker::follow(const protocol::Engine& engine, base::Time now,
                                          base::WallTime wall_time) {
  using enum PowerRecord::Stage;
  follow_clock(now, wall_time);
  follow_frames(engine, wall_time);
  const PowerRecord::Stage stage = stage_of(engine.state().shown_phase());
  if (stage == unknown) {
    if (std::exchange(was_in_sight_, false) && record_.is_lit()) {
      record_.last_seen = wall_time;
    }
    return std::nullopt;
  }
  first_sight_ = std::min(first_sight_, now);
  const bool is_lit = stage != off;
  const bool burns_on = record_.is_lit() && stage >= record_.stage && !record_.lit_blind &&
                        std::chrono::abs(wall_time - record_.last_seen) <= longest_unseen_burn;
  std::optional<Event> change;
  if (is_lit ? !burns_on : record_.is_lit()) {
    change = describe_change(stage);
    record_.cause = change->cause;
    record_.lit_since = record_.last_seen = wall_time;
    record_.sent.reset();
    changes_.is_newly_lit = is_lit;
    last_seen_before_boot_.reset();
  } else if (is_lit && wall_time - record_.last_seen >= sighting_interval) {
    record_.last_seen = wall_time;
  } else if (record_.sent && engine.online() && wall_time - record_.sent->time > time_to_obey) {
    record_.sent.reset();
  }
  record_.stage = stage;
  record_.lit_blind.reset();
  was_in_sight_ = true;
  return change;
}

/// The times that were taken from a wrong clock move along when that is set.
void PowerTracker::follow_clock(base::Time now, base::WallTime wall_time) {
  const base::WallTime boot_time =
      wall_time - std::chrono::floor<std::chrono::seconds>(now.time_since_epoch());
  const auto step = boot_time - std::exchange(boot_time_, boot_time).value_or(boot_time);
  if (std::chrono::abs(step) <= 2s) {
    return;
  }
  changes_.clock_step += step;
  const auto last_seen = std::exchange(last_seen_before_boot_, std::nullopt);
  if (last_seen && step > 0s && now < first_step_by_) {
    changes_.step_follows_boot = true;
    // Only now does it show for how long the machine was off.
    const bool was_soon_seen_again =
        first_sight_ != base::never &&
        wall_time - *last_seen <= longest_unseen_burn + (now - first_sight_);
    record_.last_seen = was_soon_seen_again ? record_.last_seen + step : *last_seen;
  } else {
    record_.lit_since += step;
    record_.last_seen += step;
  }
  if (record_.sent) {
    record_.sent->time += step;
  }
  if (record_.lit_blind) {
    *record_.lit_blind += step;
  }
}

void PowerTracker::follow_frames(const protocol::Engine& engine, base::WallTime now) {
  auto& sent = record_.sent;
  const protocol::Engine::PowerFrame& frame = engine.last_power_frame();
  if (std::exchange(frames_seen_, frame.number) != frame.number) {
    const bool repeats_accepted = sent && sent->is_on == frame.is_on && sent->was_accepted;
    sent = {frame.is_on, frame.was_accepted || repeats_accepted, now, frame.transaction,
            frame.origin};
    if (frame.is_on && !frame.was_accepted) {
      record_.lit_blind = now;
      changes_.is_newly_lit = true;
    }
  } else if (sent && !sent->was_accepted && now - sent->time > time_to_obey_unheard) {
    sent.reset();
  }
}

Event PowerTracker::describe_change(PowerRecord::Stage stage) const {
  using enum PowerRecord::Stage;
  const bool is_lit = stage != off;
  Event change{.kind = "power", .power = is_lit ? "ON" : "OFF"};
  if (record_.sent && !is_lit && is_auto_off(record_.sent->origin)) {
    change.cause = "auto_off";
    change.note = "The rule " + record_.sent->origin + " was due.";
  } else if (record_.sent && record_.sent->is_on == is_lit) {
    change.cause = "command";
    change.transaction = record_.sent->transaction;
    change.note = "The command came from " + base::quote(record_.sent->origin) + ".";
  } else if (stage == on && record_.stage != off) {
    change.note = "It was on already when the bridge reached it.";
  } else {
    change.cause = "projector";
    change.note = was_in_sight_ ? "" : "It happened while the bridge could not see the projector.";
  }
  return change;
}

}  // namespace bridge
