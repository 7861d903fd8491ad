#include "tests/simulation/night_judge.hpp"

#include <cstdlib>
#include <ctime>
#include <utility>

#include "base/calendar.hpp"
#include "tests/simulation/promises.hpp"
#include "tests/simulation/witness.hpp"

namespace tests {
namespace {

using protocol::Phase;

/// The bridge counts in whole seconds, and believes only a second reading.
constexpr Duration rounding = 5s;
/// Polls may be half a minute apart, and a prompt takes several tries.
constexpr Duration time_to_switch_off = 90s;
constexpr std::int64_t minutes_a_day = 1440;

std::int64_t local_minute(std::time_t time) {
  std::tm parts{};
  localtime_r(&time, &parts);
  return (time + parts.tm_gmtoff) / 60;
}

}  // namespace

NightJudge::NightJudge(Household& house, NightRules rules)
    : house_(house), rules_(std::move(rules)) {
  setenv("TZ", rules_.zone.c_str(), 1);
  tzset();
}

/// Watches the local clock minute by minute, until it first shows or passes one of the times.
Time NightJudge::first_time_of_day_after(Time start) const {
  if (!rules_.weekday_minute && !rules_.weekend_minute) {
    return base::never;
  }
  const std::time_t now = house_.runtime.wall_time().time_since_epoch().count();
  const std::time_t from = now + (start - house_.now()) / 1s;
  std::int64_t reached = local_minute(from - 7200);
  for (std::time_t time = (from - 7200) / 60 * 60;; time += 60) {
    while (reached < local_minute(time)) {
      // 1 January 1970 was a Thursday.
      const bool is_weekend = (++reached / minutes_a_day + 3) % 7 >= 5;
      if ((is_weekend ? rules_.weekend_minute : rules_.weekday_minute) == reached % minutes_a_day &&
          time > from) {
        return house_.now() + (time - now) * 1s;
      }
    }
  }
}

Time NightJudge::due(bool is_late) const {
  if (!lit_) {
    return base::never;
  }
  Time time = time_of_day_.at(is_late);
  if (rules_.after) {
    time = std::min(time, lit_->at(is_late) + *rules_.after);
  }
  if (rules_.no_signal && signal_lost_) {
    time = std::min(
        time, std::max(signal_lost_->at(is_late), lit_->at(is_late) + (is_late ? 3min : 0min)) +
                  *rules_.no_signal);
  }
  return held_until_ ? std::max(time, held_until_->at(is_late)) : time;
}

void NightJudge::light(bool is_certain) {
  const Time now = house_.now();
  if (held_until_ && (seen_ == Phase::warming_up || asked_ == power_on_code)) {
    // A new burn may end the hold.
    held_until_->early = now;
  }
  if (is_certain || !lit_) {
    lit_ = {now - rounding};
    time_of_day_.early = first_time_of_day_after(lit_->early);
  }
  // The time of a warm-up counts from when the bridge has seen it begin.
  lit_->late = now + rounding;
  time_of_day_.late = first_time_of_day_after(lit_->late);
}

void NightJudge::on_sighting(Phase phase) {
  const Duration gap = house_.now() - std::exchange(last_seen_, house_.now());
  const Phase before = std::exchange(seen_, phase);
  in_sight_since_ = gap > 1min || phase != before ? house_.now() : in_sight_since_;
  if (signal_lost_ && phase == Phase::on && before != Phase::on) {
    signal_lost_->late = house_.now() + 3min;
  }
  if (!protocol::is_lit(phase)) {
    lit_.reset();
    held_until_.reset();
  } else if (!lit_ || gap > 62min || (phase == Phase::warming_up && before == Phase::on)) {
    light(true);
  } else if (gap > 54min || before == Phase::unknown) {
    // After a kill, the bridge knows only to five minutes when it last saw the lamp. After
    // a Power On without an answer, it counts from now.
    light(false);
  }
}

void NightJudge::on_frame(protocol::Code code, bool is_carried) {
  const Time now = house_.now();
  house_.device.advance(now);
  asked_ = code;
  if (code == power_on_code) {
    light(false);
    // An accepted Power On counts as a warm-up, even if the projector is deaf from then on.
    last_seen_ = house_.cable.carries_replies() ? now : last_seen_;
    seen_ = Phase::unknown;
  }
  // The second of a pair follows from the first.
  if (code != power_off_code || !is_carried || house_.device.phase() != Phase::on ||
      now - std::exchange(last_power_off_, now) < 4s) {
    return;
  }
  ++switched_off_;
  require(promise::never_early, now + rounding >= due(false) || now - last_return_of_signal_ < 3s,
          "a rule puts the lamp out before it is due");
  require(promise::never_early, now + rounding >= published_off_at().value_or(now),
          "a rule puts the lamp out before off_at");
}

void NightJudge::on_output(protocol::ByteView bytes) {
  const Time now = house_.now();
  const protocol::Model& model = *house_.model;
  const std::optional<protocol::Code> asked = std::exchange(asked_, std::nullopt);
  if (bytes.front() != static_cast<protocol::Byte>(protocol::Answer::accepted)) {
    return;
  }
  // A model that cools in silence gives no other sign than its acknowledgement.
  if (asked == power_off_code && model.silent_in_cooling &&
      house_.device.phase() == Phase::cooling) {
    on_sighting(Phase::cooling);
  }
  if (!asked || asked != model.status().read) {
    return;
  }
  const Phase phase = house_.device.shown_phase(now);
  // The bridge asks again at once for a change, unless it took the reply for a late one.
  const bool is_prompt = now - std::exchange(last_read_, now) < 3s;
  if (std::exchange(last_reading_, phase) == phase &&
      (is_prompt || (phase == seen_ && now - last_seen_ < 1min))) {
    on_sighting(phase);
  }
}

void NightJudge::on_signal(bool is_present) {
  if (std::exchange(has_signal_, is_present) == is_present) {
    return;
  }
  signal_lost_ = is_present ? std::nullopt : std::optional(Span{house_.now(), house_.now() + 3min});
  last_return_of_signal_ = is_present ? house_.now() : last_return_of_signal_;
}

void NightJudge::on_hold(Duration length) {
  held_until_ = {house_.now() + length, house_.now() + length + rounding};
}

void NightJudge::on_step(Duration length, bool follows_boot, const std::function<void()>& step) {
  step();
  if (!lit_) {
    return;
  }
  const Time now = house_.now();
  const Time next = first_time_of_day_after(now);
  const Span before = time_of_day_;
  time_of_day_ = {first_time_of_day_after(lit_->early), first_time_of_day_after(lit_->late)};
  if (time_of_day_.early <= now && !follows_boot) {
    time_of_day_.early = std::min(std::max(before.early, time_of_day_.early), next);
  }
  if (time_of_day_.late <= now + 1min) {
    time_of_day_.late = std::min(std::max(before.late, now) + std::chrono::abs(length),
                                 first_time_of_day_after(now + 1min));
  }
}

std::optional<Time> NightJudge::published_off_at() const {
  if (house_.retained("projector/bridge/pi/availability") != "online" ||
      !house_.broker.is_running() || house_.now() < may_wait_until_) {
    return std::nullopt;
  }
  const auto time = base::parse_iso_time(house_.retained(house_.topic("state/off_at")), {});
  return time ? std::optional(house_.now() + (*time - house_.runtime.wall_time())) : std::nullopt;
}

void NightJudge::check() {
  const Time now = house_.now();
  house_.device.advance(now);
  if (house_.device.phase() != Phase::on || seen_ != Phase::on || now - last_seen_ > 30s ||
      std::max(in_sight_since_, may_wait_until_) > now - time_to_switch_off) {
    return;
  }
  require(promise::out_on_time, now - time_to_switch_off < due(true),
          "a lamp that can be reached burns on although it is due");
  require(promise::out_on_time, now - time_to_switch_off < published_off_at().value_or(now),
          "a lamp that can be reached burns on after off_at");
}

}  // namespace tests
