#include "bridge/fleet/auto_off/auto_off.hpp"

#include <fmt/core.h>

#include <utility>

#include "base/bad_input.hpp"
#include "base/calendar.hpp"
#include "base/text.hpp"

namespace bridge {
namespace {

using namespace std::chrono_literals;
using protocol::Done;
using protocol::Reason;

/// Longer than a warm-up, in which no projector can be switched off.
constexpr auto patience_before_alert = 4min;
constexpr auto pause_between_tries = 2s;
constexpr auto pause_after_alert = 1min;
/// Polls may be rare, and the wall clock may step at any moment.
constexpr auto longest_sleep = 10s;

}  // namespace

AutoOff::AutoOff(base::Scheduler& clock, Memory& memory, const config::Projector& config,
                 protocol::Projector& projector, Events events)
    : clock_(clock),
      config_(config),
      projector_(projector),
      record_(memory.record_of(config.id)),
      events_(std::move(events)),
      countdown_(clock, memory, config, projector),
      timer_(clock, [this] { act(); }),
      trusts_clock_from_(clock.now() - clock.uptime() + time_to_set_clock),
      is_still_on_(record_.attention.contains("still_on")) {}

void AutoOff::follow(const PowerTracker::Changes& changes) {
  if (stopped_because_) {
    return;
  }
  countdown_.follow(changes);
  const base::Time now = clock_.now();
  const base::WallTime wall_time = clock_.wall_time();
  if (changes.clock_step != 0s) {
    trusts_clock_from_ = now;
  }
  const std::optional<Deadline>& deadline = countdown_.deadline();
  if (!deadline || deadline->time > wall_time) {
    due_since_ = base::never;
    is_still_on_ = false;
    last_failure_.clear();
  } else if (due_since_ == base::never && now >= trusts_clock_from_) {
    due_since_ = now;
    // After a long absence, a lamp that does not answer may be that of the next morning's lesson.
    may_send_blind_ = wall_time - deadline->time <= patience_before_alert ||
                      wall_time - record_.power.last_seen <= longest_unseen_burn;
  }
  const Way open_way = way();
  if (open_way != Way::seen) {
    has_checked_signal_ = false;
    pause_ends_ = std::min(pause_ends_, now + pause_between_tries);
  }
  // A projector that answers again may have been lit anew, or have its signal back. Once the lamp
  // is out, the OFF may finish, as the engine learns the firmware's habits from that.
  if (sending_ != Way::none && countdown_.is_burning()) {
    if (open_way == Way::none || (sending_ == Way::blind && open_way == Way::seen)) {
      projector_.withdraw(origin_);
    } else {
      sending_ = open_way;
    }
  }
  schedule();
}

bool AutoOff::goes_by_signal() const {
  return countdown_.deadline().value_or(Deadline{}).rule == "no_signal";
}

AutoOff::Way AutoOff::way() const {
  if (due_since_ == base::never) {
    return Way::none;
  }
  const protocol::Engine& engine = projector_.engine();
  // A returning signal is just what makes a projector deaf or busy for a while.
  const protocol::Presence& presence = engine.presence();
  if (goes_by_signal() && (projector_.is_out_of_reach() || presence.unanswered_in_a_row() > 0 ||
                           presence.refusing_since() != base::never)) {
    return Way::none;
  }
  if (projector_.is_out_of_reach()) {
    return may_send_blind_ && !is_still_on_ ? Way::blind : Way::none;
  }
  return engine.online() && engine.state().phase() != protocol::Phase::warming_up ? Way::seen
                                                                                  : Way::none;
}

base::Time AutoOff::next_try() const {
  // Somebody else's power command goes first, and may start a new burn.
  const protocol::Engine& engine = projector_.engine();
  const bool must_wait = way() == Way::none || sending_ != Way::none || engine.power_is_pending() ||
                         (has_checked_signal_ && engine.refreshing());
  return must_wait ? base::never : pause_ends_;
}

void AutoOff::schedule() {
  const base::Time now = clock_.now();
  base::Time next = next_try();
  if (const std::optional<Deadline>& deadline = countdown_.deadline()) {
    const auto left = deadline->time - clock_.wall_time();
    next = std::min(next, now + (left > 0s ? std::min(left, longest_sleep) : longest_sleep));
  }
  if (due_since_ != base::never && !is_still_on_) {
    next = std::min(next, due_since_ + patience_before_alert);
  }
  if (waiting_hold_ && (countdown_.is_burning() || !projector_.engine().power_is_pending())) {
    next = std::min(next, countdown_.is_burning() ? now : hold_waits_until_);
  }
  if (next < wakes_at_) {
    timer_.at(wakes_at_ = next);
  }
}

/// Only the timer calls this, as the projector must not be given a command from its own events.
void AutoOff::act() {
  events_.changed();
  const base::Time now = clock_.now();
  if (waiting_hold_ && countdown_.is_burning()) {
    carry_out(*std::exchange(waiting_hold_, std::nullopt));
  } else if (now >= hold_waits_until_ && !projector_.engine().power_is_pending()) {
    end_waiting_hold(Reason::projector_off,
                     "keep_on ends when the lamp goes out, so the projector must be on. "
                     "Switch it on first, or send power ON in the same scene.");
  }
  if (!is_still_on_ && due_since_ <= now - patience_before_alert) {
    raise_alert();
  }
  if (now >= next_try()) {
    try_to_switch_off();
  }
  wakes_at_ = base::never;
  schedule();
}

void AutoOff::try_to_switch_off() {
  const protocol::Model& model = *config_.model;
  const std::string_view rule = countdown_.deadline().value_or(Deadline{}).rule;
  // The signal may have returned since its last poll.
  if (goes_by_signal() && !std::exchange(has_checked_signal_, true)) {
    projector_.refresh(model.with_role(protocol::Role::signal));
    return;
  }
  sending_ = way();
  origin_ = std::string(auto_off_origin) + std::string(rule);
  projector_.submit({{.setting = &model.power(), .value = "OFF", .origin = origin_}});
}

void AutoOff::on_result(const protocol::Result& result) {
  sending_ = Way::none;
  has_checked_signal_ = false;
  if (result.status != protocol::Status::superseded) {
    last_failure_ = result.error;
    pause_ends_ = clock_.now() + (is_still_on_ ? pause_after_alert : pause_between_tries);
  }
  if (!stopped_because_) {
    schedule();
  }
}

void AutoOff::raise_alert() {
  is_still_on_ = true;
  const std::string problem = projector_.problem();
  const std::string error = fmt::format(
      "The projector was due to be switched off at {}, but nothing shows that its lamp is out. {}",
      base::iso_time(countdown_.deadline().value_or(Deadline{}).time, config_.time_zone),
      problem.empty() ? last_failure_ : problem);
  events_.result({.name = config_.model->power().name,
                  .status = protocol::Status::failed,
                  .error = std::string(base::trim(error)),
                  .reason = Reason::still_on});
  events_.changed();
}

void AutoOff::take(protocol::Command command) {
  if (stopped_because_) {
    answer(command, Done::because(Reason::stopped, *stopped_because_));
    return;
  }
  // The command counts from the clock as it is now, which may have stepped since the last poll.
  events_.changed();
  if (command.setting->role == protocol::Role::keep_on) {
    end_waiting_hold(Reason::replaced, "A later command for keep_on replaced it.");
    if (!countdown_.is_burning() && !config::means_never(protocol::to_text(command.value))) {
      waiting_hold_ = std::move(command);
      hold_waits_until_ = clock_.now() + config_.timings.scene_wait;
      schedule();
      return;
    }
  }
  carry_out(std::move(command));
}

void AutoOff::carry_out(protocol::Command command) {
  try {
    command.value = countdown_.take(command);
    events_.changed();
    answer(command, {});
  } catch (const base::BadInput& error) {
    answer(command, Done::because(Reason::bad_value, error.what()));
  }
}

void AutoOff::end_waiting_hold(Reason reason, const std::string& error) {
  if (const auto hold = std::exchange(waiting_hold_, std::nullopt)) {
    answer(*hold, Done::because(reason, error));
  }
}

void AutoOff::answer(const protocol::Command& command, Done done) {
  projector_.count_result(done.status);
  events_.result(command.result(std::move(done)));
}

void AutoOff::stop(const std::string& reason) {
  stopped_because_ = reason;
  timer_.at(base::never);
  end_waiting_hold(Reason::stopped, reason);
}

}  // namespace bridge
