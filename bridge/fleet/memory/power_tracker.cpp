#include "bridge/fleet/memory/power_tracker.hpp"

#include <utility>

#include "base/text.hpp"

namespace bridge {
namespace {

using namespace std::chrono_literals;

/// How often the store is told that a lamp still burns.
constexpr auto sighting_interval = 5min;
/// After this long out of sight, nothing says that it has burned all the while.
constexpr auto longest_unseen_burn = 1h;
/// A projector that still shows the old status after this long has not obeyed.
constexpr auto time_to_obey = 15s;
/// Longer than a warm-up in which the projector does not answer.
constexpr auto time_to_obey_unheard = 2min;

PowerRecord::Stage stage_of(protocol::Phase phase) {
  using enum PowerRecord::Stage;
  return protocol::is_off(phase)                ? off
         : phase == protocol::Phase::warming_up ? warming_up
         : phase == protocol::Phase::on         ? on
                                                : unknown;
}

}  // namespace

std::optional<Event> PowerTracker::follow(const protocol::Engine& engine, base::Time now,
                                          base::WallTime wall_time) {
  using enum PowerRecord::Stage;
  follow_clock(now, wall_time);
  follow_frames(engine, wall_time);
  const PowerRecord::Stage stage = stage_of(engine.state().shown_phase());
  if (stage == unknown) {
    was_in_sight_ = false;
    return std::nullopt;
  }
  const bool is_lit = stage != off;
  const bool burns_on = record_.is_lit() && stage >= record_.stage &&
                        wall_time - record_.last_seen <= longest_unseen_burn;
  std::optional<Event> change;
  if (is_lit ? !burns_on : record_.is_lit()) {
    change = describe_change(stage);
    record_.cause = change->cause;
    record_.lit_since = record_.last_seen = wall_time;
    record_.sent.reset();
  } else if (is_lit && wall_time - record_.last_seen >= sighting_interval) {
    record_.last_seen = wall_time;
  } else if (record_.sent && engine.online() && wall_time - record_.sent->time > time_to_obey) {
    record_.sent.reset();
  }
  record_.stage = stage;
  was_in_sight_ = true;
  return change;
}

/// A Raspberry Pi has no clock of its own, and learns the time only once it is running.
void PowerTracker::follow_clock(base::Time now, base::WallTime wall_time) {
  const base::WallTime boot_time =
      wall_time - std::chrono::floor<std::chrono::seconds>(now.time_since_epoch());
  const auto step = boot_time - std::exchange(boot_time_, boot_time).value_or(boot_time);
  if (std::chrono::abs(step) <= 2s) {
    return;
  }
  record_.lit_since += step;
  record_.last_seen += step;
  if (record_.sent) {
    record_.sent->time += step;
  }
}

void PowerTracker::follow_frames(const protocol::Engine& engine, base::WallTime now) {
  auto& sent = record_.sent;
  const protocol::Engine::PowerFrame& frame = engine.last_power_frame();
  if (std::exchange(frames_seen_, frame.number) != frame.number) {
    const bool repeats_accepted = sent && sent->is_on == frame.is_on && sent->was_accepted;
    sent = {frame.is_on, frame.was_accepted || repeats_accepted, now, frame.transaction,
            frame.origin};
  } else if (sent && !sent->was_accepted && now - sent->time > time_to_obey_unheard) {
    sent.reset();
  }
}

Event PowerTracker::describe_change(PowerRecord::Stage stage) const {
  using enum PowerRecord::Stage;
  const bool is_lit = stage != off;
  Event change{.kind = "power", .power = is_lit ? "ON" : "OFF"};
  if (record_.sent && record_.sent->is_on == is_lit) {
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
