#include "simulator/power_cycle.hpp"

namespace simulator {

PowerCycle::PowerCycle(const Quirks& quirks, bool on, std::function<void()> entered)
    : quirks_(quirks), entered_(std::move(entered)), phase_(on ? Phase::on : Phase::standby) {}

void PowerCycle::enter(Phase phase, Time now) {
  const bool warms = phase == Phase::warming_up;
  const bool cools = phase == Phase::cooling;
  phase_ = phase;
  phase_ends_ = warms ? now + quirks_.warm_up : cools ? now + quirks_.cooling : base::never;
  shows_on_until_ = cools ? now + quirks_.cooling_shows_after : base::long_ago;
  deaf_until_ = warms ? now + quirks_.deaf_in_warm_up : base::long_ago;
  prompt_until_ = base::long_ago;
  entered_();
}

void PowerCycle::advance(Time now) {
  if (now >= phase_ends_) {
    enter(phase_ == Phase::warming_up ? Phase::on : Phase::standby, phase_ends_);
  }
}

bool PowerCycle::command(bool on, Time now) {
  if (phase_ == Phase::warming_up || phase_ == Phase::cooling) {
    return false;
  }
  if (on) {
    if (phase_ != Phase::on) {
      enter(Phase::warming_up, now);
    } else if (quirks_.power_toggles) {
      enter(Phase::cooling, now);
    }
  } else if (phase_ == Phase::on && quirks_.power_off_prompts && now >= prompt_until_) {
    prompt_until_ = now + on_screen_time;
  } else if (phase_ != Phase::standby) {
    enter(phase_ == Phase::on ? Phase::cooling : Phase::standby, now);
  }
  return true;
}

void PowerCycle::use_remote(bool on, Time now) {
  if (on && (phase_ == Phase::standby || phase_ == Phase::power_saving)) {
    enter(Phase::warming_up, now);
  } else if (!on && phase_ == Phase::on) {
    enter(Phase::cooling, now);
  }
}

void PowerCycle::set_mains(bool present, Time now) {
  if (!present) {
    enter(Phase::standby, now);
  } else if (!mains_) {
    deaf_until_ = now + quirks_.boot_time;
  }
  mains_ = present;
}

void PowerCycle::doze(Time now) {
  if (phase_ == Phase::on) {
    enter(Phase::power_saving, now);
  }
}

}  // namespace simulator
